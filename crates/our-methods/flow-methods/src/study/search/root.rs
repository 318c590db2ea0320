//! The first plans and the first bound.

use certificate::Part;
use index_vec::index_vec;
use lagrangian::{Ascent, Bounded, Branching, ByState, Effort, Gains, Pool, Relaxation};

use super::Shared;
use super::designs::Goal;
use super::worker::Worker;
use crate::study::problem::{Domain, SitePeriod};

/// A rough ascent shows where good plans lie, and those give the later ones a target.
const ROUNDS: [Effort; 5] = [
    Effort::new(0.2, 25, 0.05, 2),
    Effort::new(0.2, 30, 0.05, 5),
    Effort::new(0.1, 60, 0.02, 6),
    Effort::new(0.05, 100, 0.02, 8),
    Effort::new(0.05, 100, 0.01, 20),
];

/// The relaxation of the whole problem.
pub(crate) struct Root {
    pub bound: f64,
    pub prices: Vec<f64>,
    pub proof: Part,
    /// On the plans that have each state.
    pub bounds: ByState,
    pub branching: Branching<SitePeriod>,
}

/// `None` if the study has no plan.
pub(crate) fn bound_root<'a>(shared: &'a Shared<'a>, pool: &'a Pool) -> Option<Root> {
    let (mut worker, mut domain) = (Worker::new(shared, pool, 0), shared.problem.full_domain());
    worker.dual.may_have_plan().then_some(())?;
    let mut planner = Worker::new(shared, pool, 1);
    let mut best = Bounded::new(
        f64::NEG_INFINITY,
        worker.dual.relaxation.first_prices(),
        ByState::new(),
    );
    let mut bounds = index_vec![f64::NEG_INFINITY; shared.problem.timelines.levels.len()];
    // Whatever has left the domain has this bound or more.
    let (mut discarded, mut proof) = (f64::INFINITY, Part::WHOLE);
    let is_over = |bound: f64| bound >= shared.cutoff() || shared.stop().is_due();
    for (round, effort) in ROUNDS.into_iter().enumerate() {
        let look = || planner.look(&domain, &best, round);
        let mut bounded = pool.beside(look, || {
            worker.climb(&domain, &best.prices, effort, discarded)
        });
        bounded.bound = bounded.bound.max(best.bound).min(discarded);
        (bounded.bound < f64::INFINITY).then_some(())?;
        if let Some(recorder) = &shared.recorder {
            proof = recorder.bound(proof, &domain, &bounded.prices);
        }
        shared.prove(bounded.bound);
        best = bounded;
        if is_over(best.bound) {
            break;
        }
        let own = worker.dual.bounds_by_state(&best.prices, f64::NEG_INFINITY);
        for (state, bound) in bounds
            .iter_mut_enumerated()
            .filter(|it| domain.allows(it.0))
        {
            *bound = bound.max(own[state].min(discarded));
        }
        if let Some(recorder) = &shared.recorder {
            recorder.note_root(proof, &domain, &own);
            recorder.drop_at_root(shared.improvement());
        }
        discarded = discarded.min(domain.remove_beyond(&bounds, shared.improvement()));
    }
    let (relaxation, is_over) = (&worker.dual.relaxation, is_over(best.bound));
    let gains = |id| {
        if is_over {
            Gains::new()
        } else {
            relaxation.gains(id)
        }
    };
    let look = || planner.look(&domain, &best, ROUNDS.len());
    let branching = pool.beside(look, || Branching::new(&domain, relaxation.scale(), gains));
    Some(Root {
        bound: best.bound,
        prices: best.prices,
        proof,
        bounds,
        branching,
    })
}

impl Worker<'_> {
    fn climb(
        &mut self,
        domain: &Domain,
        prices: &[f64],
        effort: Effort,
        discarded: f64,
    ) -> Bounded {
        let (shared, before) = (self.shared, self.dual.iterations());
        self.dual.restrict(domain);
        let mut ascent = Ascent::new(&mut self.dual, prices, effort);
        let cutoff_at = |bound: f64| {
            shared.prove(bound.min(discarded));
            shared.cutoff()
        };
        while ascent.climb_towards(&mut self.dual, cutoff_at, shared.stop()) {}
        shared
            .tally
            .add(|counts| counts.iterations += self.dual.iterations() - before);
        ascent.bounded()
    }

    /// After so many rounds. A dive is worth its time only from good prices.
    fn look(&mut self, domain: &Domain, bounded: &Bounded, rounds: usize) {
        let shared = self.shared;
        let is_wanted = || rounds > 0 && bounded.bound < shared.cutoff() && !shared.stop().is_due();
        let lacks_plan = || shared.monitor.incumbent().is_none();
        if is_wanted() && (rounds != 3 || lacks_plan()) {
            self.round(domain, bounded);
            self.round_up(domain, bounded);
        }
        if let Some(design) = domain.largest().filter(|_| is_wanted() && lacks_plan()) {
            self.settle(&design, &bounded.prices, Goal::Plan);
        }
        if is_wanted() && (matches!(rounds, 3 | 5) || lacks_plan()) {
            self.dive(domain.clone(), bounded);
        }
    }
}

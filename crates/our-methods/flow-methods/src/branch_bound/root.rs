//! The first plans and the first bound, and the choice of how nodes get their prices.

use certificate::Part;
use flow::SiteId;
use index_vec::index_vec;
use lagrangian::{Ascent, Bounded, Branching, ByState, Effort, Gains, Pool, Relaxation};

use super::heuristics::{Planner, SiteInterchange};
use super::problem::Domain;
use super::restricted::Goal;
use super::shared::{NoPlan, Shared};
use super::worker::{Pricing, Worker};

/// A rough ascent shows where good plans lie, and those give the later ones a target.
const ROUGH: Effort = Effort::new(0.2, 30, 0.05, 10);
const FINE: Effort = Effort::new(0.1, 60, 0.02, 10);
const FINEST: Effort = Effort::new(0.05, 100, 0.01, 20);
/// Tolls double the work of a step. They stay if a round with them closes this share of the gap,
/// which counts as at most so much of the bound, as the plan may still be poor.
const TOLLS_PAY: f64 = 0.15;
const WIDEST_GAP: f64 = 0.01;

/// The relaxation of the whole problem.
pub(crate) struct Root<'a> {
    pub bound: f64,
    pub prices: Vec<f64>,
    pub proof: Part,
    /// On the plans that make each choice.
    pub bounds: ByState,
    pub branching: Branching<SiteId>,
    pub pricing: Pricing,
    pub interchange: Option<SiteInterchange<'a>>,
}

impl Root<'_> {
    /// The choices that could be part of a plan below `cutoff`, and a bound on the plans with any other.
    pub fn domain(&self, mut full: Domain, cutoff: f64) -> (Domain, f64) {
        let discarded = full.remove_beyond(&self.bounds, cutoff);
        (full, discarded)
    }
}

/// The root between two rounds.
struct Rounds<'a> {
    worker: Worker<'a>,
    planner: Planner<'a>,
    pool: &'a Pool,
    domain: Domain,
    best: Bounded,
    bounds: ByState,
    /// Whatever has left the domain has this bound or more.
    discarded: f64,
    proof: Part,
}

pub(super) fn bound_root<'a>(shared: &'a Shared<'a>, pool: &'a Pool) -> Result<Root<'a>, NoPlan> {
    let mut rounds = Rounds::new(shared, pool)?;
    rounds.climb(ROUGH)?;
    rounds.climb(FINE)?;
    if !rounds.try_lp()? {
        if rounds.try_tolls()? {
            rounds.climb(FINE)?;
        }
        rounds.climb(FINEST)?;
    }
    Ok(rounds.finish())
}

impl<'a> Rounds<'a> {
    fn new(shared: &'a Shared<'a>, pool: &'a Pool) -> Result<Self, NoPlan> {
        let (mut worker, problem) = (Worker::new(shared, pool, 0), shared.problem());
        let domain = Domain::full(&problem.resources);
        Ok(Self {
            best: Bounded::new(0.0, worker.first_prices(&domain)?, ByState::new()),
            planner: Planner::new(shared, pool),
            bounds: index_vec![0.0; problem.choices.len()],
            discarded: f64::INFINITY,
            proof: Part::WHOLE,
            worker,
            pool,
            domain,
        })
    }

    fn is_over(&self) -> bool {
        self.best.bound >= self.worker.shared.cutoff() || self.worker.shared.stop().is_due()
    }

    /// One ascent, while another thread looks for plans near the last one's solution.
    fn climb(&mut self, effort: Effort) -> Result<(), NoPlan> {
        if self.is_over() {
            return Ok(());
        }
        let Self {
            worker,
            planner,
            domain,
            best,
            discarded,
            ..
        } = self;
        let (shared, pricing, before) = (worker.shared, worker.pricing(), worker.dual.iterations());
        let climb = || {
            worker.dual.restrict(domain);
            let mut ascent = Ascent::new(&mut worker.dual, &best.prices, effort);
            let cutoff_at = |bound: f64| {
                shared.prove(bound.min(*discarded));
                shared.cutoff()
            };
            while ascent.climb_towards(&mut worker.dual, cutoff_at, shared.stop()) {}
            shared
                .tally
                .add(|counts| counts.iterations += worker.dual.iterations() - before);
            ascent.bounded()
        };
        let bounded = self
            .pool
            .beside(|| planner.follow(domain, best, pricing), climb);
        self.take(bounded)
    }

    /// Reports a round's bound, and fixes by it.
    fn take(&mut self, mut bounded: Bounded) -> Result<(), NoPlan> {
        let shared = self.worker.shared;
        bounded.bound = bounded.bound.max(self.best.bound).min(self.discarded);
        if bounded.bound == f64::INFINITY {
            return Err(NoPlan);
        }
        if let Some(recorder) = &shared.recorder {
            self.proof = recorder.bound(self.proof, &self.domain, &bounded.prices);
        }
        shared.prove(bounded.bound);
        self.best = bounded;
        if !self.is_over() {
            let own = (self.worker.dual).bounds_by_state(&self.best.prices, f64::NEG_INFINITY);
            for (id, bound) in self
                .bounds
                .iter_mut_enumerated()
                .filter(|it| self.domain.allows(it.0))
            {
                *bound = bound.max(own[id].min(self.discarded));
            }
            if let Some(recorder) = &shared.recorder {
                recorder.note_root(self.proof, &self.domain, &own);
                recorder.drop_at_root(shared.improvement());
            }
            let dropped = self
                .domain
                .remove_beyond(&self.bounds, shared.improvement());
            self.discarded = self.discarded.min(dropped);
        }
        Ok(())
    }

    /// Tells whether the network's LP is small, and gives better prices than the ascent has.
    fn try_lp(&mut self) -> Result<bool, NoPlan> {
        if !self.is_over() && self.worker.adopt(Pricing::Lp) {
            self.worker.dual.restrict(&self.domain);
            if let Some(bounded) = self
                .worker
                .bound_by_lp()
                .filter(|it| it.bound > self.best.bound)
            {
                return self.take(bounded).map(|()| true);
            }
        }
        self.worker.adopt(Pricing::Plain);
        Ok(false)
    }

    /// Tells whether tolls pay for their work.
    fn try_tolls(&mut self) -> Result<bool, NoPlan> {
        if self.is_over() || !self.worker.adopt(Pricing::Tolls) {
            return Ok(false);
        }
        let plain = self.best.clone();
        self.climb(ROUGH)?;
        let gap = (self.worker.shared.cutoff() - plain.bound).min(WIDEST_GAP * plain.bound);
        let pays = self.best.bound - plain.bound >= TOLLS_PAY * gap;
        if !pays {
            self.worker.adopt(Pricing::Plain);
            self.best.prices = plain.prices;
        }
        Ok(pays)
    }

    fn finish(mut self) -> Root<'a> {
        let (relaxation, pricing, is_over) = (
            &self.worker.dual.relaxation,
            self.worker.pricing(),
            self.is_over(),
        );
        let gains = |site| {
            if is_over {
                Gains::new()
            } else {
                relaxation.gains(site)
            }
        };
        let branching = self.pool.beside(
            || self.planner.conclude(&self.domain, &self.best, pricing),
            || Branching::new(&self.domain, relaxation.scale(), gains),
        );
        Root {
            bound: self.best.bound,
            prices: self.best.prices,
            proof: self.proof,
            bounds: self.bounds,
            branching,
            pricing,
            interchange: self.planner.into_interchange(),
        }
    }
}

impl Worker<'_> {
    /// With every site at its largest, the LP is feasible if any plan is. Its duals already hold
    /// the price of a shortage, however high, which an ascent would take long to reach.
    fn first_prices(&mut self, full: &Domain) -> Result<Vec<f64>, NoPlan> {
        let (shared, problem) = (self.shared, self.shared.problem());
        let largest = full
            .largest()
            .filter(|_| self.dual.restrict(full))
            .ok_or(NoPlan)?;
        let mut prices = vec![0.0; shared.structure.rows.len()];
        self.price_bundles(&mut prices);
        shared
            .least_running_cost
            .get_or_init(|| prices.iter().sum());
        shared.prove(self.dual.evaluate(&prices));
        self.dual
            .restrict(&Domain::of_design(&problem.resources, &largest));
        match self.solve_flows(&prices, Goal::Prices) {
            Some(priced) if priced.bound == f64::INFINITY => Err(NoPlan),
            priced => Ok(priced.map_or(prices, |priced| priced.prices)),
        }
    }
}

//! The first plans and the first bound.

use flow::SiteId;
use index_vec::index_vec;
use lagrangian::{Ascent, Bounded, Branching, ByState, Effort, Relaxation};

use super::heuristics::SiteInterchange;
use super::problem::Domain;
use super::restricted::{Goal, NodeLp};
use super::shared::NoPlan;
use super::worker::Worker;

/// A rough ascent shows where good plans lie, and those give the later ones a target.
const ROUNDS: [Effort; 3] = [
    Effort::new(0.2, 30, 0.05, 10),
    Effort::new(0.1, 60, 0.02, 10),
    Effort::new(0.05, 100, 0.01, 20),
];

/// The relaxation of the whole problem.
pub(crate) struct Root<'a> {
    pub bound: f64,
    pub prices: Vec<f64>,
    /// On the plans that make each choice.
    pub bounds: ByState,
    pub branching: Branching<SiteId>,
    /// Whether an LP found better prices than the ascent did.
    pub prefers_lp: bool,
    pub interchange: Option<SiteInterchange<'a>>,
}

impl Root<'_> {
    /// The choices that could be part of a plan below `cutoff`, and a bound on the plans with any other.
    pub fn domain(&self, mut full: Domain, cutoff: f64) -> (Domain, f64) {
        let discarded = full.remove_beyond(&self.bounds, cutoff);
        (full, discarded)
    }
}

impl<'a> Worker<'a> {
    pub fn bound_root(&mut self) -> Result<Root<'a>, NoPlan> {
        let (shared, problem) = (self.shared, self.shared.problem());
        let mut domain = Domain::full(&problem.resources);
        let mut best = Bounded::new(0.0, self.first_prices(&domain)?, ByState::new());
        // Whatever leaves the domain has a bound of `discarded` or more.
        let (mut bounds, mut discarded) =
            (index_vec![0.0_f64; problem.choices.len()], f64::INFINITY);
        let mut prefers_lp = false;
        self.dual.restrict(&domain);
        self.dual.relaxation.update_routes(&best.prices);
        let mut interchange = SiteInterchange::if_suited(self);
        if let Some(interchange) = &mut interchange {
            interchange.search(self, &best.prices);
        }
        for (round, effort) in ROUNDS.into_iter().enumerate() {
            self.dual.restrict(&domain);
            let mut bounded = self.climb_root(&best.prices, effort, discarded);
            if round + 1 == ROUNDS.len() && bounded.bound < shared.cutoff() {
                self.node_lp = NodeLp::if_small(shared);
                let by_lp = self
                    .bound_by_lp()
                    .filter(|by_lp| by_lp.bound > bounded.bound);
                prefers_lp = by_lp.is_some();
                self.node_lp.take_if(|_| !prefers_lp);
                bounded = by_lp.unwrap_or(bounded);
            }
            if bounded.bound.min(discarded) == f64::INFINITY {
                return Err(NoPlan);
            }
            bounded.bound = bounded.bound.max(best.bound).min(discarded);
            shared.prove(bounded.bound);
            self.round(&domain, &bounded);
            match &mut interchange {
                _ if bounded.bound >= shared.cutoff() => {}
                Some(interchange) => interchange.descend(self, &bounded.shares, &bounded.prices),
                None => self.dive(domain.clone(), &bounded),
            }
            self.dual.restrict(&domain);
            let own = self
                .dual
                .bounds_by_state(&bounded.prices, f64::NEG_INFINITY);
            for (id, bound) in bounds
                .iter_mut_enumerated()
                .filter(|it| domain.allows(it.0))
            {
                *bound = bound.max(own[id].min(discarded));
            }
            discarded = discarded.min(domain.remove_beyond(&bounds, shared.improvement()));
            best = bounded;
        }
        let relaxation = &self.dual.relaxation;
        Ok(Root {
            branching: Branching::new(&domain, relaxation.scale(), |site| relaxation.gains(site)),
            bound: best.bound,
            prices: best.prices,
            bounds,
            prefers_lp,
            interchange,
        })
    }

    /// An ascent that reports its bound as it goes.
    fn climb_root(&mut self, prices: &[f64], effort: Effort, discarded: f64) -> Bounded {
        let (shared, before) = (self.shared, self.dual.iterations());
        let mut ascent = Ascent::new(&mut self.dual, prices, effort);
        while ascent.climb(&mut self.dual, shared.cutoff(), shared.stop()) {
            shared.prove(ascent.bound().min(discarded));
        }
        shared.tally(|counts| counts.iterations += self.dual.iterations() - before);
        ascent.bounded()
    }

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
        let priced = self.solve_flows(&prices, Goal::Prices)?;
        Ok(priced.map_or(prices, |priced| priced.prices))
    }
}

//! Whole assignments for one design: by annealing, and then by ever longer MIP solves.

use lagrangian::Effort;
use solver::MipStatus;

use super::candidates::Candidates;
use super::design::{Goal, Priced, Settled};
use crate::branch_bound::problem::Design;
use crate::branch_bound::worker::Worker;

/// Whole bundles in the sites' knapsacks can lift the bound above the LP's.
const BEYOND_THE_LP: Effort = Effort::new(0.05, 40, 0.03, 20);
/// The annealing has this many offers beyond each bundle's best, and a MIP that only looks for a
/// plan has this many.
const ANNEALING_CORE: usize = 600;
const MIP_CORE: usize = 150;
/// With more bundles, a core is taken from the offers that cost at most twice a bundle's best.
const MANY_BUNDLES: usize = 2000;
/// A design is worth such a MIP if its bound is below this share of the best plan.
const PROMISING: f64 = 0.97;
const FIRST_NODES: u64 = 200;

impl Worker<'_> {
    /// The first try at a proof calls no MIP solver, so that the tree can look at other designs first.
    pub(super) fn assign(
        &mut self,
        design: &Design,
        priced: &Priced,
        goal: Goal,
        settled: &mut Settled,
    ) {
        let shared = self.shared;
        let tries = match goal {
            Goal::Prices | Goal::Plan => None,
            Goal::Proof(tries) => Some(tries),
        };
        let core = self.core(&priced.prices, ANNEALING_CORE);
        let length = tries.map_or(1, |tries| 3 << tries.min(4));
        let has_plan = self.anneal(design, &priced.prices, core, length);
        // Limits upstream or on lanes, which the annealing sees only as prices, may be in the way.
        if !has_plan
            && settled.bound < PROMISING * shared.cutoff()
            && tries.is_none_or(|tries| tries == 0)
        {
            let core = self.core(&priced.prices, MIP_CORE);
            self.solve_restricted(&core, settled.bound, shared.improvement(), FIRST_NODES / 10);
        }
        let cutoff = shared.cutoff();
        let Some(tries) = tries.filter(|_| settled.bound < cutoff) else {
            return;
        };
        let ascent = self.ascend(&priced.prices, cutoff, BEYOND_THE_LP);
        settled.take(Priced {
            bound: ascent.bound,
            prices: ascent.prices.clone(),
        });
        settled.is_unfinished = settled.bound < cutoff;
        if settled.is_unfinished && tries > 0 {
            let [mut usable, others] = [&ascent.prices, &priced.prices].map(|prices| {
                let room = shared
                    .problem()
                    .by_site(cutoff - self.dual.evaluate(prices));
                self.usable_offers(prices, (&room, cutoff), usize::MAX)
                    .expect("there is no limit")
            });
            for (offers, kept) in usable.iter_mut().zip(others) {
                offers.retain(|offer| kept.iter().any(|other| other.site == offer.site));
            }
            let nodes = FIRST_NODES << (3 * (tries - 1)).min(40);
            let outcome = self.solve_restricted(&usable, settled.bound, cutoff, nodes);
            settled.bound = settled.bound.max(outcome.bound.min(cutoff));
            settled.is_unfinished = outcome.status == MipStatus::Stopped;
        }
    }

    /// Each bundle's best offer, and about `size` more that add the least, in all or by weight.
    fn core(&mut self, prices: &[f64], size: usize) -> Candidates {
        let (problem, handling) = (self.shared.problem(), self.handling_at(prices));
        let margin = if problem.demands.bundles.len() > MANY_BUNDLES {
            1.0
        } else {
            f64::INFINITY
        };
        let (mut core, mut others) = Self::best_and_others(self.near_offers(&handling, margin));
        for is_by_weight in [true, false] {
            self.take_alternatives(&mut others, size / 2, is_by_weight, &mut core);
        }
        core
    }
}

//! Whole assignments for one design: by annealing, and then by ever longer MIP solves.

use flow::SiteId;
use solver::MipStatus;

use super::design::{Effort, Priced, Settled};
use super::model::Candidates;
use crate::branch_bound::bounds::{Offer, Patience, Structure};
use crate::branch_bound::domain::Design;
use crate::branch_bound::problem::BundleId;
use crate::branch_bound::worker::Worker;

/// Whole bundles in the sites' knapsacks can lift the bound above the LP's.
const BEYOND_THE_LP: Patience = Patience {
    step: 0.05,
    window: 40,
    least_progress: 0.03,
    most_windows: 20,
};
/// The annealing has this many offers beyond each bundle's best, and a MIP that only looks for a
/// plan has this many.
const ANNEALING_CORE: usize = 600;
const MIP_CORE: usize = 150;
/// A design is worth such a MIP if its bound is below this share of the best plan.
const PROMISING: f64 = 0.97;
const FIRST_NODES: u64 = 200;

impl Worker<'_> {
    /// The first try at a proof calls no MIP solver, so that the tree can look at other designs first.
    pub(super) fn assign(
        &mut self,
        design: &Design,
        priced: &Priced,
        effort: Effort,
        settled: &mut Settled,
    ) {
        let search = self.search;
        let tries = match effort {
            Effort::Quick => None,
            Effort::Proof(tries) => Some(tries),
        };
        let usable = self.usable_offers(&priced.prices, |_| f64::INFINITY);
        let core = self.core(&priced.prices, &usable, ANNEALING_CORE);
        let length = tries.map_or(1, |tries| 3 << tries.min(4));
        let has_plan = self.anneal(design, &priced.prices, core, length);
        // Limits upstream or on lanes, which the annealing sees only as prices, may be in the way.
        if !has_plan
            && settled.bound < PROMISING * search.cutoff()
            && tries.is_none_or(|tries| tries == 0)
        {
            let core = self.core(&priced.prices, &usable, MIP_CORE);
            self.solve_restricted(&core, settled.bound, search.improvement(), FIRST_NODES / 10);
        }
        let cutoff = search.cutoff();
        let Some(tries) = tries.filter(|_| settled.bound < cutoff) else {
            return;
        };
        let ascent = self.ascend(&priced.prices, cutoff, BEYOND_THE_LP);
        settled.bound = settled.bound.max(ascent.bound);
        settled.is_unfinished = settled.bound < cutoff;
        if settled.is_unfinished && tries > 0 {
            let mut usable = usable;
            for prices in [&ascent.prices, &priced.prices] {
                let room = cutoff - self.relaxation.evaluate(prices);
                for (offers, kept) in usable.iter_mut().zip(self.usable_offers(prices, |_| room)) {
                    offers.retain(|offer| kept.iter().any(|other| other.link == offer.link));
                }
            }
            let nodes = FIRST_NODES << (3 * (tries - 1)).min(40);
            let outcome = self.solve_restricted(&usable, settled.bound, cutoff, nodes);
            settled.bound = settled.bound.max(outcome.bound.min(cutoff));
            settled.is_unfinished = outcome.status == MipStatus::Stopped;
        }
    }

    /// The offers whose use adds less to the bound at these prices than their site has `room` for.
    /// A share of a demand adds only a share, so where demand may split all are usable.
    pub(super) fn usable_offers(&self, prices: &[f64], room: impl Fn(SiteId) -> f64) -> Candidates {
        let Structure { problem, rows, .. } = &self.search.structure;
        let free = problem.sites().map(|_| 0.0).collect();
        let usable = |id: BundleId| {
            let fits = |(offer, cost): &(Offer, f64)| {
                !problem.is_single_sourced || cost - prices[rows.bundle(id)] < room(offer.site)
            };
            self.offer_costs(id, &free)
                .filter(fits)
                .map(|pair| pair.0)
                .collect()
        };
        problem.bundles.indices().map(usable).collect()
    }

    /// Each bundle's best offer, and about `size` more that add the least, in all or by weight.
    fn core(&self, prices: &[f64], usable: &Candidates, size: usize) -> Candidates {
        let (problem, handling) = (self.search.problem(), self.handling_at(prices));
        let (mut core, mut others) = (Candidates::new(), Vec::new());
        for (id, offers) in usable.iter_enumerated() {
            let is_usable =
                |pair: &(Offer, f64)| offers.iter().any(|offer| offer.link == pair.0.link);
            let mut costs: Vec<_> = self.offer_costs(id, &handling).filter(is_usable).collect();
            costs.sort_by(|one, other| one.1.total_cmp(&other.1));
            core.push(costs.first().map(|pair| pair.0).into_iter().collect());
            others.extend(
                costs
                    .iter()
                    .skip(1)
                    .map(|&(offer, cost)| (cost - costs[0].1, id, offer)),
            );
        }
        for by_weight in [true, false] {
            let regret = |entry: &(f64, BundleId, Offer)| {
                entry.0
                    / if by_weight {
                        problem.bundles[entry.1].weight.max(f64::MIN_POSITIVE)
                    } else {
                        1.0
                    }
            };
            others.sort_by(|one, other| regret(one).total_cmp(&regret(other)));
            for (_, id, offer) in others.drain(..others.len().min(size / 2)) {
                core[id].push(offer);
            }
        }
        for (id, offers) in core.iter_mut_enumerated() {
            let cost = |offer: &Offer| {
                self.relaxation.routes.bundle_cost(
                    problem,
                    &problem.bundles[id],
                    offer,
                    handling[offer.site],
                )
            };
            offers.sort_by(|one, other| cost(one).total_cmp(&cost(other)));
        }
        core
    }
}

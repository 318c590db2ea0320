//! The best plan of one design: an LP whose offers are priced in, and then whole assignments
//! if demand may not split.

use flow::SiteId;
use index_vec::IndexVec;

use super::model::{Candidates, RestrictedModel};
use crate::branch_bound::bounds::{Offer, Patience, Structure};
use crate::branch_bound::domain::{Design, Domain};
use crate::branch_bound::problem::BundleId;
use crate::branch_bound::search::NoPlan;
use crate::branch_bound::worker::Worker;
use crate::solving::{self, LpOutcome};

/// Most designs are shown to be too dear by this alone.
const SCREENING: Patience = Patience {
    step: 0.2,
    window: 15,
    least_progress: 0.15,
    most_windows: 12,
};
/// The first LP has each bundle's offers within this share of its best, and if that is infeasible
/// those within the next.
const MARGINS: [f64; 3] = [0.03, 0.3, f64::INFINITY];
const MOST_PRICING_ROUNDS: usize = 50;

/// How hard to work on the assignments of a design.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// A good plan is enough.
    Quick,
    /// A proof is wanted, and this many tries have fallen short.
    Proof(u32),
}

pub(crate) struct Settled {
    /// On every plan of the design.
    pub bound: f64,
    /// Whether more effort could raise it.
    pub is_unfinished: bool,
}

/// The relaxation at the duals of a design's LP.
pub(crate) struct Priced {
    pub bound: f64,
    pub prices: Vec<f64>,
}

impl<'a> Worker<'a> {
    /// Offers the design's best plan, unless it cannot beat the best one known.
    pub fn settle(&mut self, design: &Design, prices: &[f64], effort: Effort) -> Settled {
        let search = self.search;
        let known = search.design_bound(design);
        let cutoff = if effort == Effort::Quick {
            search.improvement()
        } else {
            search.cutoff()
        };
        let mut settled = Settled {
            bound: known.unwrap_or(0.0),
            is_unfinished: false,
        };
        if settled.bound >= cutoff || (known.is_some() && effort == Effort::Quick) {
            return settled;
        }
        self.relaxation
            .restrict(&Domain::of_design(search.problem(), design));
        let screened = self.ascend(prices, cutoff, SCREENING);
        settled.bound = settled.bound.max(screened.bound);
        match (settled.bound < cutoff).then(|| self.solve_flows(&screened.prices)) {
            Some(Ok(Some(priced))) => {
                settled.bound = settled.bound.max(priced.bound);
                if search.problem().is_single_sourced && settled.bound < search.improvement() {
                    self.assign(design, &priced, effort, &mut settled);
                }
            }
            Some(Err(NoPlan)) => settled.bound = f64::INFINITY,
            Some(Ok(None)) | None => {}
        }
        search.note_design(design, settled.bound);
        settled
    }

    /// Solves the LP of the design to which the relaxation is restricted, and offers its plan. The
    /// bound comes from the relaxation, so it holds however inexact the duals are. `None` if the
    /// solver gives no answer.
    pub fn solve_flows(&mut self, prices: &[f64]) -> Result<Option<Priced>, NoPlan> {
        let search = self.search;
        let Structure { problem, rows, .. } = &search.structure;
        let handling = match self.relaxation.evaluate(prices) {
            f64::INFINITY => problem.sites().map(|_| 0.0).collect(),
            _ => self.relaxation.capacity_prices(),
        };
        let within = |worker: &Self, margin: f64| -> Candidates {
            let near = |bundle: BundleId| {
                let costs: Vec<_> = worker.offer_costs(bundle, &handling).collect();
                let best = costs
                    .iter()
                    .map(|pair| pair.1)
                    .fold(f64::INFINITY, f64::min);
                let is_near =
                    |pair: &(Offer, f64)| margin.is_infinite() || pair.1 <= best * (1.0 + margin);
                costs
                    .into_iter()
                    .filter(is_near)
                    .map(|pair| pair.0)
                    .collect()
            };
            problem.bundles.indices().map(near).collect()
        };
        let mut margins = MARGINS.into_iter().skip(1);
        let mut candidates = within(self, MARGINS[0]);
        let mut found = None;
        for _ in 0..MOST_PRICING_ROUNDS {
            match self.solve_lp(&candidates) {
                (model, LpOutcome::Optimal { values, duals }) => {
                    let mut prices = model.prices(rows, &duals);
                    let is_complete = !self.price_offers(&mut prices, &mut candidates);
                    let bound = self.relaxation.evaluate(&prices).max(0.0);
                    search.offer(model.plan(&values));
                    found = Some(Priced { bound, prices });
                    if is_complete || (bound.is_finite() && bound >= search.improvement()) {
                        break;
                    }
                }
                (_, LpOutcome::Infeasible) if found.is_none() => match margins.next() {
                    Some(margin) => candidates = within(self, margin),
                    None => return Err(NoPlan),
                },
                _ => break,
            }
        }
        Ok(found)
    }

    /// The offers that can serve a bundle, and their costs if each site charges this for handling.
    pub(super) fn offer_costs(
        &self,
        id: BundleId,
        handling: &IndexVec<SiteId, f64>,
    ) -> impl Iterator<Item = (Offer, f64)> {
        let (problem, relaxation) = (self.search.problem(), &self.relaxation);
        let offers = relaxation
            .offers
            .of(id)
            .iter()
            .filter(|offer| relaxation.may_open[offer.site]);
        let priced = offers.map(move |offer| {
            let cost = relaxation.routes.bundle_cost(
                problem,
                &problem.bundles[id],
                offer,
                handling[offer.site],
            );
            (*offer, cost)
        });
        priced.filter(|pair| pair.1.is_finite())
    }

    /// At an LP's duals, a site's price for transfers is that of all its throughput.
    pub fn handling_at(&self, prices: &[f64]) -> IndexVec<SiteId, f64> {
        let Structure { problem, rows, .. } = &self.search.structure;
        problem
            .sites()
            .map(|site| prices[rows.transfer(site)])
            .collect()
    }

    /// Sets each bundle's price to its best offer's, and takes in the offers that beat its
    /// candidates. Tells whether there were any.
    fn price_offers(&mut self, prices: &mut [f64], candidates: &mut Candidates) -> bool {
        let Structure { problem, rows, .. } = &self.search.structure;
        self.relaxation
            .routes
            .update(problem, rows, prices, &self.relaxation.may_open);
        let (handling, mut has_grown) = (self.handling_at(prices), false);
        for (id, held) in candidates.iter_mut_enumerated() {
            let mut costs: Vec<_> = self.offer_costs(id, &handling).collect();
            costs.sort_by(|one, other| one.1.total_cmp(&other.1));
            let is_held = |pair: &&(Offer, f64)| held.iter().any(|offer| offer.link == pair.0.link);
            let loss = problem.bundles[id].loss;
            let paid = costs
                .iter()
                .find(is_held)
                .map_or(loss, |pair| pair.1.min(loss));
            let best = costs.first().map_or(paid, |pair| pair.1.min(paid));
            prices[rows.bundle(id)] = if best.is_finite() { best } else { 0.0 };
            for (offer, _) in costs
                .iter()
                .take(3)
                .filter(|pair| pair.1 < paid * (1.0 - 1e-11))
            {
                held.push(*offer);
                has_grown = true;
            }
        }
        has_grown
    }

    /// Offers the best flows for bundles that have one offer each. Tells whether there are any.
    pub fn solve_assigned(&mut self, candidates: &Candidates) -> bool {
        match self.solve_lp(candidates) {
            (model, LpOutcome::Optimal { values, .. }) => self.search.offer(model.plan(&values)),
            _ => false,
        }
    }

    fn solve_lp(&mut self, candidates: &Candidates) -> (RestrictedModel<'a>, LpOutcome) {
        let search = self.search;
        let Structure { problem, rows, .. } = &search.structure;
        let model = RestrictedModel::new(problem, rows, &self.relaxation.domain, candidates);
        self.relaxation.work += 1e6 + 5000.0 * model.sized.model.columns.len() as f64;
        search.tally(|counts| counts.lps += 1);
        let outcome = solving::lp(&model.sized, search.least_running_cost, search.stop());
        (model, outcome.unwrap_or(LpOutcome::Unknown))
    }
}

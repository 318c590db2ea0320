//! The best plan of one design: an LP whose offers are priced in, and a MIP if demand may not split.

use flow::SiteId;
use index_vec::IndexVec;
use solver::{MipOptions, MipStatus, Solver};

use super::model::{Candidates, RestrictedModel};
use crate::branch_bound::bounds::{Offer, Patience, Structure};
use crate::branch_bound::domain::{Design, Domain};
use crate::branch_bound::problem::BundleId;
use crate::branch_bound::search::NoPlan;
use crate::branch_bound::worker::Worker;
use crate::solving::{self, Listener, LpOutcome, MipOutcome};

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
/// A quick MIP has this many offers beyond each bundle's best, or the next number if it is infeasible.
const CORE_SIZES: [usize; 2] = [120, 1000];
const QUICK_NODES: u64 = 60;
const FIRST_NODES: u64 = 500;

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

impl Worker<'_> {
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
                    self.assign(&priced, effort, &mut settled);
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
            let model = RestrictedModel::new(problem, rows, &self.relaxation.domain, &candidates);
            self.relaxation.work += 5e5 + 3000.0 * model.sized.model.columns.len() as f64;
            search.tally(|counts| counts.lps += 1);
            match solving::lp(&model.sized, search.least_running_cost, search.stop()) {
                Ok(LpOutcome::Optimal { values, duals }) => {
                    let mut prices = model.prices(rows, &duals);
                    let is_complete = !self.price_offers(&mut prices, &mut candidates);
                    let bound = self.relaxation.evaluate(&prices).max(0.0);
                    search.offer(model.plan(&values));
                    found = Some(Priced { bound, prices });
                    if is_complete || (bound.is_finite() && bound >= search.improvement()) {
                        break;
                    }
                }
                Ok(LpOutcome::Infeasible) if found.is_none() => match margins.next() {
                    Some(margin) => candidates = within(self, margin),
                    None => return Err(NoPlan),
                },
                _ => break,
            }
        }
        Ok(found)
    }

    /// The offers that can serve a bundle, and their costs if each site charges this for handling.
    fn offer_costs(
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
    fn handling_at(&self, prices: &[f64]) -> IndexVec<SiteId, f64> {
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

    /// Finds whole assignments: over the offers nearest to the LP's, and for a proof over all that
    /// could be part of a better plan.
    fn assign(&mut self, priced: &Priced, effort: Effort, settled: &mut Settled) {
        let search = self.search;
        let room = search.cutoff() - priced.bound;
        let usable = self.usable_offers(&priced.prices, |_| room);
        let spare = usable
            .iter()
            .map(|offers| offers.len().saturating_sub(1))
            .sum::<usize>();
        let is_first = matches!(effort, Effort::Quick | Effort::Proof(0));
        for size in CORE_SIZES
            .into_iter()
            .filter(|&size| is_first && size < spare)
        {
            let core = self.core(&priced.prices, &usable, size);
            let outcome =
                self.solve_restricted(&core, settled.bound, search.improvement(), QUICK_NODES);
            if search.cutoff().is_finite() || outcome.status != MipStatus::Infeasible {
                break;
            }
        }
        let nodes = match effort {
            Effort::Quick if spare > CORE_SIZES[0] => return,
            Effort::Quick => QUICK_NODES,
            Effort::Proof(tries) => FIRST_NODES << (3 * tries).min(40),
        };
        let cutoff = search.cutoff();
        if settled.bound < cutoff {
            let usable = self.usable_offers(&priced.prices, |_| cutoff - priced.bound);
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
        core
    }

    /// A MIP over these offers, within the relaxation's domain. Its plans go to the monitor.
    pub(super) fn solve_restricted(
        &mut self,
        candidates: &Candidates,
        known_bound: f64,
        cutoff: f64,
        nodes: u64,
    ) -> MipOutcome {
        let search = self.search;
        let Structure { problem, rows, .. } = &search.structure;
        let model = RestrictedModel::new(problem, rows, &self.relaxation.domain, candidates);
        let options = MipOptions {
            stop: search.stop().clone(),
            gap: 0.5 * search.settings.gap.min(1e-4),
            seed: search.settings.seed,
            cutoff,
            node_limit: Some(nodes),
            ..MipOptions::default()
        };
        let mut listener = Offering(|values: &[f64]| search.offer(model.plan(values)));
        let outcome = solving::mip(
            Solver::Highs,
            &model.sized,
            known_bound,
            &options,
            &mut listener,
        );
        let outcome = outcome.unwrap_or(MipOutcome {
            status: MipStatus::Failed,
            bound: 0.0,
            nodes: 0,
        });
        search.tally(|counts| counts.mips += 1);
        self.relaxation.work += mip_work(size_of(self, candidates), outcome.nodes);
        outcome
    }
}

/// About the number of columns that a MIP over these offers has after presolve.
pub(super) fn size_of(worker: &Worker, candidates: &Candidates) -> usize {
    let (problem, may_open) = (worker.search.problem(), &worker.relaxation.may_open);
    let transfers = problem
        .sites()
        .filter(|&site| may_open[site])
        .flat_map(|site| &problem.transfers[site]);
    let transfers =
        transfers.filter(|pair| may_open[pair.1]).count() * problem.network.products.len();
    transfers
        + candidates
            .iter()
            .map(Vec::len)
            .filter(|&count| count > 1)
            .sum::<usize>()
}

/// A guess at a MIP's time, in the units of the relaxation's work.
pub(super) fn mip_work(columns: usize, nodes: u64) -> f64 {
    let columns = columns as f64 + 500.0;
    4000.0 * columns.powf(1.5) + 800.0 * columns * nodes as f64
}

struct Offering<F>(F);

impl<F: FnMut(&[f64]) -> bool + Send> Listener for Offering<F> {
    fn point(&mut self, values: &[f64]) -> bool {
        self.0(values)
    }
}

//! The Lagrangian relaxation of "each customer has one source".
//!
//! Each customer pays a price to every DC that takes it. The problem then falls apart into a
//! knapsack per DC, and a choice of DCs that the engine makes. Its value bounds every plan,
//! whatever the prices.

mod audit;
mod block;
mod fixing;
mod knapsack;
mod pairs;
mod start;

use std::ops::Range;

use index_vec::{IndexSlice, IndexVec, index_vec};
use instance::{CustomerId, DcId};
use lagrangian::{Auditor, ByState, Relaxation, StateId, Volume};

use crate::audit::AuditedPlan;
use crate::layout::Layout;
use crate::model::Core;
use crate::sites::{Design, Sites, opened, state};
use crate::tracker::Tracker;
pub(crate) use audit::audited_in;
use block::{Block, Link};
use knapsack::Knapsack;
pub(crate) use pairs::Pairs;
pub(crate) use start::{first_prices, first_sites, first_verifiable_sites};

/// What rounding may add to the bound, as a share of the size of its terms, which can far exceed it.
const SUM_ERROR: f64 = 1e-14;
/// An ascent aims at least this share of the best cost above its bound.
const LEAST_AIM: f64 = 1e-4;
/// But at most this many times its gap, or no step would be short enough to close a tiny one.
const MOST_OVERSHOOT: f64 = 30.0;
/// The share of the gap that all knapsacks together may leave unproven.
const KNAPSACK_TOLERANCE: f64 = 0.05;

/// The multipliers. None may exceed its customer's cost of staying unserved.
pub(crate) type Prices = IndexSlice<CustomerId, [f64]>;

pub(crate) type Part = lagrangian::Part<DcId, Pairs>;

pub(crate) struct AssignmentRelaxation<'a> {
    pub core: &'a Core,
    /// What the next restriction takes. They must have been propagated.
    pub pairs: Pairs,
    pub blocks: Vec<Block>,
    pub links: Vec<Link>,
    /// Of an exact method: it gives an ascent its target, and takes the plans met on the way.
    tracker: Option<&'a Tracker<'a>>,
    /// How fast each price moves.
    scales: &'a [f64],
    /// The audited plan, while the pairs and the DCs hold it.
    audited: Option<&'a AuditedPlan<'a>>,
    block_of: IndexVec<DcId, usize>,
    /// The customers who are not settled.
    customers: Vec<CustomerId>,
    /// The states of the DCs that may close.
    closable: Vec<StateId>,
    knapsack: Knapsack,
    /// How far below its optimum each DC's value may stay.
    tolerance: f64,
    answer: Answer,
    /// How far the mean solution uses each link, times `mass`. Growing that fades old answers for free.
    shares: Vec<f64>,
    mass: f64,
    scanned: usize,
}

/// The solution that gave the last subgradient.
#[derive(Default)]
struct Answer {
    blocks: Vec<usize>,
    /// The highest value of any answer since the restriction.
    best_value: f64,
    /// About what it costs as a plan; infinite if it is none.
    cost: f64,
}

impl<'a> AssignmentRelaxation<'a> {
    pub fn new(core: &'a Core) -> Self {
        Self {
            core,
            pairs: Pairs::all(core),
            blocks: Vec::new(),
            links: Vec::new(),
            tracker: None,
            scales: &[],
            audited: None,
            block_of: index_vec![0; core.dcs.len()],
            customers: Vec::new(),
            closable: Vec::new(),
            knapsack: Knapsack::default(),
            tolerance: 0.0,
            answer: Answer::default(),
            shares: Vec::new(),
            mass: 0.0,
            scanned: 0,
        }
    }

    /// For the engine's ascents.
    pub fn tracked(core: &'a Core, tracker: &'a Tracker<'a>, scales: &'a [f64]) -> Self {
        Self {
            tracker: Some(tracker),
            scales,
            ..Self::new(core)
        }
    }

    /// The DCs that the last answer opened.
    pub fn chosen(&self) -> impl Iterator<Item = &Block> {
        self.answer.blocks.iter().map(|&index| &self.blocks[index])
    }

    fn picks(&self, block: &Block) -> impl Iterator<Item = CustomerId> {
        (block.picks.iter()).map(|&link| self.links[link as usize].customer)
    }

    /// How far this link is used in the mean solution.
    pub fn share(&self, link: usize) -> f64 {
        self.shares[link] / self.mass.max(1.0)
    }

    /// The DCs that took each customer in the last answer.
    pub fn takers(&self) -> IndexVec<CustomerId, Vec<DcId>> {
        let mut takers = index_vec![Vec::new(); self.core.customers.len()];
        for block in self.chosen() {
            self.picks(block).for_each(|id| takers[id].push(block.dc));
        }
        takers
    }

    /// The last answer as a plan. A customer whom several DCs took goes to the cheapest, and one
    /// whom none took is unserved.
    pub fn layout(&self) -> Layout<'a> {
        let mut layout = self.pairs.layout(self.core);
        for block in self.chosen() {
            layout.open(block.dc);
            for customer in self.picks(block) {
                let (here, there) = (Some(block.dc), layout.source(customer));
                if self.core.cost(here, customer) < self.core.cost(there, customer) {
                    layout.assign(customer, here);
                }
            }
        }
        layout
    }

    fn add_to_mean(&mut self, share: f64) {
        if share >= 1.0 {
            self.shares.fill(0.0);
            self.mass = 0.0;
        } else if self.mass > 1e100 {
            self.shares.iter_mut().for_each(|total| *total /= self.mass);
            self.mass = 1.0;
        }
        let added = if self.mass == 0.0 {
            1.0
        } else {
            self.mass * share / (1.0 - share)
        };
        self.mass += added;
        for &index in &self.answer.blocks {
            for &link in &self.blocks[index].picks {
                self.shares[link as usize] += added;
            }
        }
    }
}

impl Relaxation for AssignmentRelaxation<'_> {
    type Resource = DcId;

    fn rows(&self) -> usize {
        self.core.customers.len()
    }

    fn describe(&mut self, rows: Range<usize>, volume: &mut Volume) {
        for row in rows {
            let most = self.core.customers[row].unserved_cost;
            volume.describe(row, self.scales[row], f64::NEG_INFINITY..=most);
        }
    }

    fn scale(&self) -> f64 {
        self.tracker.map_or(1.0, |tracker| tracker.range.scale)
    }

    fn aim(&self, bound: f64) -> Option<f64> {
        let (tracker, best) = self.tracker.map(|it| (it, it.best()))?;
        Some(if best.is_finite() {
            // A vast cost that every plan pays must not lengthen the steps.
            let size = best.abs().min(100.0 * (best - tracker.range.floor));
            (best - bound).max((LEAST_AIM * size).min(MOST_OVERSHOOT * (best - bound)))
        } else {
            0.1 * bound.abs().max(1e-3 * (tracker.cutoff() - bound))
        })
    }

    fn restrict(&mut self, sites: &Sites) -> bool {
        let (core, settled) = (self.core, self.pairs.layout(self.core));
        let (mut pairs, mut reach) = (self.pairs.free().peekable(), Vec::new());
        self.blocks.clear();
        self.links.clear();
        for dc in core.dcs.indices() {
            reach.clear();
            while let Some((_, customer)) = pairs.next_if(|pair| pair.0 == dc) {
                reach.push(customer);
            }
            if sites.may_open(dc) {
                self.block_of[dc] = self.blocks.len();
                self.blocks
                    .push(Block::new(&settled, dc, &reach, &mut self.links));
            }
        }
        let is_free = |&customer: &CustomerId| self.pairs.settled[customer].is_none();
        self.customers = core.customers.indices().filter(is_free).collect();
        let closable = core.dcs.indices().filter(|&dc| sites.may_close(dc));
        self.closable = closable.map(|dc| state(dc, false)).collect();
        self.audited = (self.tracker.and_then(|tracker| tracker.audited.as_ref()))
            .filter(|plan| sites.contains(plan.design.design()) && self.pairs.holds(plan));
        self.shares.clear();
        self.shares.resize(self.links.len(), 0.0);
        self.answer.blocks.clear();
        (self.tolerance, self.answer.best_value) = (0.0, f64::NEG_INFINITY);
        self.scanned += 10 * self.links.len();
        true
    }

    /// A DC's knapsack is solved only once its quick bound gets it chosen.
    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        let prices = Prices::from_slice(prices);
        let (mut paid, mut size) = (0.0, 0.0);
        for &id in &self.customers {
            debug_assert!(
                prices[id].is_finite() && prices[id] <= self.core.customers[id].unserved_cost
            );
            (paid, size) = (paid + prices[id], size + prices[id].abs());
        }
        self.scanned += self.links.len();
        self.closable
            .iter()
            .for_each(|&closed| values[closed] = 0.0);
        for index in 0..self.blocks.len() {
            let block = &mut self.blocks[index];
            (block.value, block.is_solved) =
                (block.quick_bound(self.core, &self.links, prices), false);
            values[state(block.dc, true)] = block.value;
            size += block.constant.abs();
            self.audit(index, prices);
        }
        paid - SUM_ERROR * size
    }

    fn refine(&mut self, prices: &[f64], states: &[StateId], values: &mut ByState) -> bool {
        let (prices, mut has_changed) = (Prices::from_slice(prices), false);
        for (&id, dc) in states.iter().filter_map(|id| Some((id, opened(*id)?))) {
            let index = self.block_of[dc];
            let block = &mut self.blocks[index];
            if !block.is_solved {
                block.solve(
                    self.core,
                    &self.links,
                    prices,
                    &mut self.knapsack,
                    self.tolerance,
                );
                has_changed |= block.value > std::mem::replace(&mut values[id], block.value);
                self.audit(index, prices);
            }
        }
        has_changed
    }

    /// One less the number of sources that took each free customer.
    fn subgradient(&mut self, prices: &[f64], design: &Design, slopes: &mut Vec<f64>) {
        let open = design.iter().filter_map(|&id| opened(id));
        self.answer.blocks.clear();
        self.answer.blocks.extend(open.map(|dc| self.block_of[dc]));
        slopes.clear();
        slopes.resize(prices.len(), 0.0);
        let (mut value, mut completion) = (0.0, 0.0);
        for block in self.chosen() {
            value += block.value;
            self.picks(block).for_each(|id| slopes[id.index()] -= 1.0);
        }
        for &id in &self.customers {
            let (slope, price) = (&mut slopes[id.index()], prices[id.index()]);
            let loss = self.core.customers[id].unserved_cost - price;
            (value, *slope) = (value + price, *slope + 1.0);
            if *slope < 0.0 {
                completion = f64::INFINITY;
            } else if *slope > 0.0 {
                (completion, *slope) = (completion + loss, f64::from(loss > 0.0));
            }
        }
        self.answer.best_value = self.answer.best_value.max(value);
        self.answer.cost = value + completion;
    }

    fn absorb(&mut self, share: f64, _: &ByState, _: &mut Volume) {
        self.add_to_mean(share);
        let bound = self.answer.best_value;
        if let Some((tracker, aim)) = self.tracker.zip(self.aim(bound)) {
            if self.answer.cost < tracker.best() {
                tracker.offer(&self.layout());
            }
            let gap = aim.min(tracker.cutoff() - bound).max(0.0);
            self.tolerance = KNAPSACK_TOLERANCE * gap / self.answer.blocks.len().max(1) as f64;
        }
    }

    fn work(&self) -> f64 {
        self.scanned as f64 + self.knapsack.work as f64
    }

    fn auditor(&self) -> Option<&dyn Auditor<DcId>> {
        Some(&self.tracker?.audited.as_ref()?.design)
    }

    fn holds_audited_plan(&self) -> bool {
        self.audited.is_some()
    }
}

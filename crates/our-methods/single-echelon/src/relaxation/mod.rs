//! The Lagrangian relaxation of "each customer has one source".
//!
//! Each customer pays a price to every DC that takes it. The problem then falls apart into a
//! knapsack per DC and a choice of DCs, and its value bounds every plan, whatever the prices.

mod audit;
mod cover;
mod domain;
mod knapsack;
mod selection;

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};

use crate::layout::Layout;
use crate::model::{CAPACITY_SLACK, Core, Status};
use crate::tracker::Tracker;
use cover::Candidate;
pub(crate) use domain::{Domain, Quota};
use knapsack::{Item, Knapsack, Sack, chord_slope};
use selection::Selection;

/// What rounding may add to the bound, as a share of the size of its terms, which can far exceed it.
const SUM_ERROR: f64 = 1e-14;

/// The multipliers. None may exceed its customer's cost of staying unserved.
pub(crate) type Prices = IndexVec<CustomerId, f64>;

/// A pair that is still free.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub customer: CustomerId,
    load: f64,
    /// The linear cost, plus the chords under both roots.
    floor: f64,
}

/// A DC that may still open.
pub(crate) struct Block {
    pub dc: DcId,
    pub links: Range<usize>,
    /// The links of its best set, where that was solved for.
    pub picks: Vec<u32>,
    sack: Sack,
    /// Its fixed cost, and the linear cost of its settled customers.
    constant: f64,
    /// The last knapsack's price of room, net of the chord: it gives a quick bound on the next.
    room_price: f64,
    is_solved: bool,
}

pub(crate) struct AssignmentRelaxation<'a> {
    pub core: &'a Core,
    pub blocks: Vec<Block>,
    pub links: Vec<Link>,
    /// The customers who are not settled.
    pub customers: Vec<CustomerId>,
    /// How far below its optimum each DC's value may stay.
    pub tolerance: f64,
    selection: Selection,
    knapsack: Knapsack,
    scanned: u64,
}

impl<'a> AssignmentRelaxation<'a> {
    /// The domain must have been propagated.
    pub fn new(core: &'a Core, domain: &Domain) -> Self {
        let mut blocks = Vec::new();
        let mut links = Vec::with_capacity(domain.pair_count());
        let mut pairs = domain.pairs().peekable();
        let settled = settled_layout(core, domain);
        let mut reach = Vec::new();
        for dc in (core.dcs.indices()).filter(|&dc| domain.status[dc] != Status::Closed) {
            reach.clear();
            while let Some((_, customer)) = pairs.next_if(|pair| pair.0 == dc) {
                reach.push(customer);
            }
            blocks.push(Block::new(&settled, dc, &reach, &mut links));
        }
        let candidate = |block: &Block| Candidate {
            status: domain.status[block.dc],
            value: 0.0,
            capacity: block.sack.load + block.sack.room,
        };
        let required = (core.customers.iter().zip(&domain.settled))
            .filter(|(client, source)| client.must_be_served() || source.is_some());
        let dcs: Vec<usize> = blocks.iter().map(|block| block.dc.index()).collect();
        let candidates = blocks.iter().map(candidate).collect();
        let demand = required.map(|(client, _)| client.load).sum();
        let is_free = |&customer: &CustomerId| domain.settled[customer].is_none();
        Self {
            core,
            customers: core.customers.indices().filter(is_free).collect(),
            tolerance: 0.0,
            selection: Selection::new(candidates, &dcs, &domain.quotas, demand),
            knapsack: Knapsack::default(),
            scanned: 10 * links.len() as u64,
            blocks,
            links,
        }
    }

    /// Elementary steps so far: a measure of time that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.scanned + self.knapsack.work + self.selection.work()
    }

    fn paid(&self, prices: &Prices) -> f64 {
        self.customers.iter().map(|&id| prices[id]).sum()
    }

    /// What the bound gives up so that rounding cannot lift it above a plan.
    fn rounding_error(&self, prices: &Prices) -> f64 {
        let blocks = self.blocks.iter().zip(&self.selection.candidates);
        let sizes = blocks.map(|(block, it)| block.constant.abs() + it.value.abs());
        let prices = self.customers.iter().map(|&id| prices[id].abs());
        SUM_ERROR * sizes.chain(prices).sum::<f64>()
    }

    /// The bound at these prices; infinite if the domain holds no plan.
    ///
    /// A DC's knapsack is solved only once its quick bound gets it chosen.
    pub fn solve(&mut self, prices: &Prices) -> f64 {
        debug_assert!(self.customers.iter().all(|&id| {
            prices[id].is_finite() && prices[id] <= self.core.customers[id].unserved_cost
        }));
        let paid = self.paid(prices);
        self.scanned += (self.links.len() + 8 * self.customers.len()) as u64;
        for index in 0..self.blocks.len() {
            if self.selection.chosen.get(index) == Some(&Status::Open) {
                self.solve_block(index, prices);
            } else {
                let block = &mut self.blocks[index];
                block.is_solved = false;
                self.selection.candidates[index].value =
                    block.quick_bound(self.core, &self.links, prices);
            }
        }
        loop {
            let value = paid + self.selection.solve();
            let mut is_final = true;
            for index in 0..self.blocks.len() {
                if self.selection.chosen[index] == Status::Open && !self.blocks[index].is_solved {
                    self.solve_block(index, prices);
                    is_final = false;
                }
            }
            if value == f64::INFINITY {
                return value;
            } else if is_final {
                return value - self.rounding_error(prices);
            }
        }
    }

    fn solve_block(&mut self, index: usize, prices: &Prices) {
        let block = &mut self.blocks[index];
        self.knapsack.items.clear();
        for id in block.links.clone() {
            let Link { customer, load, .. } = self.links[id];
            let pair = self.core.pair(block.dc, customer);
            if pair.cost < prices[customer] {
                self.knapsack.items.push(Item {
                    id: id as u32,
                    cost: pair.cost - prices[customer],
                    load,
                    spread: pair.spread,
                });
            }
        }
        let packing = (self.knapsack).solve(block.sack, self.tolerance, &mut block.picks);
        block.room_price = (packing.room_price - block.load_slope()).max(0.0);
        block.is_solved = true;
        debug_assert!(packing.bound.is_finite() && block.room_price.is_finite());
        self.selection.candidates[index].value = block.constant + packing.bound;
    }

    /// The load that has to be served.
    pub fn demand(&self) -> f64 {
        self.selection.demand
    }

    /// The DCs that the last solve opened, each with its position.
    pub fn chosen(&self) -> impl Iterator<Item = (usize, &Block)> {
        let blocks = self.blocks.iter().enumerate();
        blocks.filter(|&(index, _)| self.selection.chosen[index] == Status::Open)
    }

    pub fn picks(&self, block: &Block) -> impl Iterator<Item = CustomerId> {
        (block.picks.iter()).map(|&link| self.links[link as usize].customer)
    }

    /// One less the number of DCs that took each free customer in the last solve.
    pub fn subgradient(&self, slopes: &mut Prices) {
        for &customer in &self.customers {
            slopes[customer] = 1.0;
        }
        for (_, block) in self.chosen() {
            self.picks(block).for_each(|id| slopes[id] -= 1.0);
        }
    }

    /// The DCs that took each customer in the last solve.
    pub fn takers(&self) -> IndexVec<CustomerId, Vec<DcId>> {
        let mut takers = index_vec![Vec::new(); self.core.customers.len()];
        for (_, block) in self.chosen() {
            self.picks(block).for_each(|id| takers[id].push(block.dc));
        }
        takers
    }

    /// The last solve as a plan. A customer whom several DCs took goes to the cheapest, and one
    /// whom none took is unserved.
    pub fn layout(&self, domain: &Domain) -> Layout<'a> {
        let mut layout = settled_layout(self.core, domain);
        for (_, block) in self.chosen() {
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

    /// Solves at these prices, then gives for each DC the bounds with it open and with it closed.
    pub fn bounds_by_status(&mut self, prices: &Prices) -> Vec<[f64; 2]> {
        for index in 0..self.blocks.len() {
            self.solve_block(index, prices);
        }
        let paid = self.paid(prices) - self.rounding_error(prices);
        let value = paid + self.selection.solve();
        let chosen = self.selection.chosen.clone();
        let mut bound_with = |index: usize, status| match self.selection.candidates[index].status {
            _ if chosen[index] == status => value,
            Status::Free => value.max(paid + self.selection.solve_with(index, status)),
            _ => f64::INFINITY,
        };
        let bounds = (0..chosen.len())
            .map(|index| [Status::Open, Status::Closed].map(|status| bound_with(index, status)))
            .collect();
        self.selection.chosen = chosen;
        bounds
    }

    /// Rules out each decision that would lift the bound at these prices to the cut-off.
    pub fn tighten(&mut self, prices: &Prices, domain: &mut Domain, tracker: &Tracker) {
        let bounds = self.bounds_by_status(prices);
        let is_audited = tracker.audited.as_ref().is_some_and(|it| domain.holds(it));
        for (index, [if_open, if_closed]) in bounds.into_iter().enumerate() {
            let dc = self.blocks[index].dc;
            match tracker.audited.as_ref().filter(|_| is_audited) {
                Some(plan) if plan.open[dc] => plan.audit.check_bound("closing a DC", if_open),
                Some(plan) => plan.audit.check_bound("fixing a DC open", if_closed),
                None => {}
            }
            if domain.status[dc] == Status::Free {
                if tracker.drops(if_open) {
                    domain.close(dc);
                    continue;
                } else if tracker.drops(if_closed) {
                    domain.status[dc] = Status::Open;
                }
            }
            let (block, value) = (&self.blocks[index], self.selection.candidates[index].value);
            let quick = block.quick_bound(self.core, &self.links, prices);
            let others = if_open - value;
            for link in &self.links[block.links.clone()] {
                let price = prices[link.customer];
                let by_removal = value + self.core.pair(dc, link.customer).cost - price;
                let by_rate = quick + link.floor + block.room_price * link.load - price;
                let if_used = others + by_removal.max(by_rate);
                if let Some(plan) = tracker.audited.as_ref().filter(|_| is_audited)
                    && plan.sources[link.customer] == Some(dc)
                {
                    plan.audit.check_bound("forbidding a pair", if_used);
                }
                if tracker.drops(if_used) {
                    domain.forbid(dc, link.customer);
                }
            }
        }
    }
}

pub(crate) fn settled_layout<'a>(core: &'a Core, domain: &Domain) -> Layout<'a> {
    let mut layout = Layout::empty(core);
    for (customer, &source) in domain.settled.iter_enumerated() {
        layout.assign(customer, source);
    }
    layout
}

impl Block {
    fn new(settled: &Layout, dc: DcId, reach: &[CustomerId], links: &mut Vec<Link>) -> Self {
        let (core, depot) = (settled.core, &settled.core.dcs[dc]);
        let members = settled.members(Some(dc)).iter();
        let pairs = members.map(|&customer| core.pair(dc, customer));
        let (mut load, mut spread, mut spread_rate) = (0.0, 0.0, 0.0_f64);
        for &customer in reach {
            let (own_load, pair) = (core.customers[customer].load, core.pair(dc, customer));
            (load, spread) = (load + own_load, spread + pair.spread);
            spread_rate = spread_rate.max(pair.spread / own_load);
        }
        let room = settled
            .room(Some(dc))
            .clamp(0.0, load * (1.0 + CAPACITY_SLACK));
        let block = Self {
            dc,
            links: links.len()..links.len() + reach.len(),
            picks: Vec::new(),
            sack: Sack {
                room,
                cycle: depot.cycle,
                load: settled.load(dc),
                spread: pairs.clone().map(|pair| pair.spread).sum(),
                spread_room: f64::min(spread, room * spread_rate),
            },
            constant: depot.fixed_cost + pairs.map(|pair| pair.cost).sum::<f64>(),
            room_price: 0.0,
            is_solved: false,
        };
        let (sack, load_slope) = (block.sack, block.load_slope());
        let spread_slope = chord_slope(sack.spread, sack.spread + sack.spread_room);
        links.extend(reach.iter().map(|&customer| {
            let (load, pair) = (core.customers[customer].load, core.pair(dc, customer));
            Link {
                customer,
                load,
                floor: pair.cost + load_slope * load + spread_slope * pair.spread,
            }
        }));
        block
    }

    fn load_slope(&self) -> f64 {
        self.sack.cycle * chord_slope(self.sack.load, self.sack.load + self.sack.room)
    }

    /// A bound on the DC's value with its roots replaced by chords and its room by a price.
    fn quick_bound(&self, core: &Core, links: &[Link], prices: &Prices) -> f64 {
        let gain = |link: &Link| {
            let net = link.floor + self.room_price * link.load - prices[link.customer];
            if net < 0.0 { net } else { 0.0 }
        };
        let gains: f64 = links[self.links.clone()].iter().map(gain).sum();
        let stock = core.dcs[self.dc].stock_cost(self.sack.load, self.sack.spread);
        self.constant + stock + gains - self.room_price * self.sack.room
    }
}

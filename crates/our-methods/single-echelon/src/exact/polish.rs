//! Turns a rough layout into a good plan by local search.
//!
//! DCs may be overfull at a price. Each DC's price rises while it is, and all fall once the layout
//! fits, so the search swings across the edge of feasibility, where the best plans lie.

use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};

use crate::layout::Layout;
use crate::model::Source;
use crate::tracker::Tracker;

pub(super) struct Polish<'a> {
    layout: Layout<'a>,
    /// The price of a unit of overload.
    penalties: IndexVec<DcId, f64>,
    /// A move must gain more than this, which rounding cannot.
    least_gain: f64,
    clock: u64,
    changed_at: IndexVec<DcId, u64>,
    unserved_changed_at: u64,
    tried_at: IndexVec<CustomerId, u64>,
    /// The cost of the best feasible layout that this search has seen.
    pub best: f64,
    pub work: u64,
}

impl<'a> Polish<'a> {
    /// `penalty` is a first guess at what a unit of capacity is worth.
    pub fn new(layout: Layout<'a>, penalty: f64) -> Self {
        let core = layout.core;
        let mut polish = Self {
            layout,
            penalties: index_vec![penalty; core.dcs.len()],
            least_gain: 0.0,
            clock: 1,
            changed_at: index_vec![1; core.dcs.len()],
            unserved_changed_at: 1,
            tried_at: index_vec![0; core.customers.len()],
            best: f64::INFINITY,
            work: 20 * core.customers.len() as u64,
        };
        polish.serve_required_customers();
        let size = |id| core.cost(polish.layout.source(id), id).abs();
        let size = polish.layout.cost().abs() + core.customers.indices().map(size).sum::<f64>();
        polish.least_gain = 1e-11 * size + f64::MIN_POSITIVE;
        polish
    }

    /// Searches until `patience` local optima in a row bring no better plan.
    pub fn run(&mut self, patience: u32, tracker: &Tracker) {
        let mut idle = 0;
        while idle < patience && self.least_gain.is_finite() && !tracker.is_stopped() {
            self.descend();
            idle += 1;
            let open = self.layout.open_dcs().to_vec();
            let is_overfull = |layout: &Layout, dc| layout.room(Some(dc)) < 0.0;
            let fits = !open.iter().any(|&dc| is_overfull(&self.layout, dc));
            if fits {
                self.layout.close_idle_dcs();
                let value = self.layout.value();
                if value < self.best - self.least_gain {
                    (self.best, idle) = (value, 0);
                    tracker.offer(&self.layout);
                }
                if self.relocate() || self.resize() {
                    continue;
                } else if !self.layout.core.has_capacities() {
                    return;
                }
            }
            if idle == patience && self.best.is_infinite() && self.open_spare() {
                idle = 0;
            }
            for dc in open {
                if fits || is_overfull(&self.layout, dc) {
                    self.penalties[dc] *= if fits { 0.6 } else { 1.3 };
                    self.touch(Some(dc));
                }
            }
        }
    }

    /// Largest first. A closed DC opens only for a customer whom no open one reaches.
    fn serve_required_customers(&mut self) {
        for customer in self.layout.waiting_customers() {
            let cheapest = |dcs: &mut dyn Iterator<Item = DcId>| {
                let rises = dcs.map(|dc| (dc, self.rise(Some(dc), Some(customer), None)));
                let reaching = rises.filter(|(_, rise)| rise.is_finite());
                reaching.min_by(|left, right| left.1.total_cmp(&right.1))
            };
            let choice = cheapest(&mut self.layout.open_dcs().iter().copied())
                .or_else(|| cheapest(&mut self.layout.closed_dcs()));
            self.layout.assign(customer, choice.map(|(dc, _)| dc));
        }
    }

    /// The rise in a source's cost and penalty when one customer joins it and one leaves.
    #[inline]
    fn rise(&self, source: Source, joins: Option<CustomerId>, leaves: Option<CustomerId>) -> f64 {
        let load =
            |id: Option<_>| id.map_or(0.0, |id: CustomerId| self.layout.core.customers[id].load);
        self.layout.change(source, joins, leaves)
            + self.penalty_rise(source, load(joins) - load(leaves))
    }

    #[inline]
    fn penalty_rise(&self, source: Source, added: f64) -> f64 {
        let room = self.layout.room(source);
        source.map_or(0.0, |dc| {
            self.penalties[dc] * ((added - room).max(0.0) - (-room).max(0.0))
        })
    }

    fn changed_at(&self, source: Source) -> u64 {
        source.map_or(self.unserved_changed_at, |dc| self.changed_at[dc])
    }

    fn touch(&mut self, source: Source) {
        self.clock += 1;
        match source {
            Some(dc) => self.changed_at[dc] = self.clock,
            None => self.unserved_changed_at = self.clock,
        }
    }

    fn descend(&mut self) {
        // Rounding under huge penalties could make moves cycle, hence a limit on passes.
        for _ in 0..100 {
            let before = self.clock;
            for customer in self.layout.core.customers.indices() {
                self.move_customer(customer);
            }
            if self.clock == before {
                return;
            }
        }
    }

    /// Makes the best move of this customer to another source, alone or in exchange for another.
    fn move_customer(&mut self, customer: CustomerId) {
        let (core, from) = (self.layout.core, self.layout.source(customer));
        let tried_at = std::mem::replace(&mut self.tried_at[customer], self.clock);
        let is_stale = self.changed_at(from) > tried_at;
        let leaving = self.rise(from, None, Some(customer));
        let mut best = (-self.least_gain, None);
        let mut work = 4;
        for to in self
            .layout
            .open_dcs()
            .iter()
            .copied()
            .map(Some)
            .chain([None])
        {
            work += 1;
            // An exchange that gains does so for one of its two customers, before any penalty.
            let is_news = is_stale || self.changed_at(to) > tried_at;
            if to == from || !is_news || leaving + core.cost(to, customer) >= 0.0 {
                continue;
            }
            let shift = leaving + self.rise(to, Some(customer), None);
            if shift < best.0 {
                best = (shift, Some((to, None)));
            }
            if self.layout.takes(to, customer) && self.layout.room(from) >= 0.0 {
                continue;
            }
            work += 4 * self.layout.members(to).len() as u64;
            for &other in self.layout.members(to) {
                let exchange = self.rise(from, Some(other), Some(customer))
                    + self.rise(to, Some(customer), Some(other));
                if exchange < best.0 {
                    best = (exchange, Some((to, Some(other))));
                }
            }
        }
        self.work += work;
        if let Some((to, other)) = best.1 {
            self.layout.assign(customer, to);
            if let Some(other) = other {
                self.layout.assign(other, from);
            }
            self.touch(from);
            self.touch(to);
        }
    }

    /// Each closed DC with a guess at the rise in cost if it opened, the least first.
    fn openings(&mut self) -> Vec<(DcId, f64)> {
        let (layout, core) = (&self.layout, self.layout.core);
        self.work += (core.dcs.len() * core.customers.len()) as u64;
        let saving = |id| -layout.change(layout.source(id), None, Some(id));
        let savings: IndexVec<CustomerId, f64> = core.customers.indices().map(saving).collect();
        let rise = |dc: DcId| {
            let (mut gain, mut load) = (0.0, 0.0);
            for (customer, saving) in savings.iter_enumerated() {
                if core.pair(dc, customer).cost < *saving {
                    gain += saving - core.pair(dc, customer).cost;
                    load += core.customers[customer].load;
                }
            }
            let depot = &core.dcs[dc];
            let taken = load.min(depot.capacity);
            let share = if taken < load { taken / load } else { 1.0 };
            (
                dc,
                depot.fixed_cost + depot.stock_cost(taken, 0.0) - share * gain,
            )
        };
        let mut openings: Vec<_> = layout.closed_dcs().map(rise).collect();
        openings.sort_by(|left, right| left.1.total_cmp(&right.1));
        openings
    }

    /// Opens one more DC, for a layout that cannot be made to fit.
    fn open_spare(&mut self) -> bool {
        if !self.layout.may_grow() {
            return false;
        }
        let Some(&(dc, _)) = self.openings().first() else {
            return false;
        };
        self.layout.open(dc);
        self.touch(Some(dc));
        true
    }

    /// Closes each DC whose customers fit elsewhere for less; failing that, opens one that gains.
    fn resize(&mut self) -> bool {
        if self.layout.core.open_dcs.is_some() {
            return false;
        }
        let mut has_closed = false;
        for dc in self.layout.open_dcs().to_vec() {
            has_closed |= self.try_closing(dc);
        }
        has_closed
            || self.layout.may_grow()
                && (self.openings().first())
                    .is_some_and(|&(dc, rise)| rise < 0.0 && self.try_opening(dc))
    }

    fn try_closing(&mut self, dc: DcId) -> bool {
        let members = self.layout.members(Some(dc)).to_vec();
        self.work += 2 * (members.len() * (self.layout.open_dcs().len() - 1)) as u64;
        let gains = self.layout.close_if_it_gains(dc, self.least_gain);
        if gains {
            for customer in members {
                self.touch(self.layout.source(customer));
            }
        }
        gains
    }

    fn try_opening(&mut self, dc: DcId) -> bool {
        let mut trial = self.layout.clone();
        for customer in trial.core.customers.indices() {
            let leaving = trial.change(trial.source(customer), None, Some(customer));
            if trial.takes(Some(dc), customer) && leaving + trial.core.pair(dc, customer).cost < 0.0
            {
                trial.assign(customer, Some(dc));
            }
        }
        let gains = trial.cost() < self.layout.cost() - self.least_gain;
        if gains {
            self.layout = trial;
            self.tried_at.iter_mut().for_each(|time| *time = 0);
        }
        gains
    }

    /// Hands each DC's customers to the closed DC that serves them for least, if that gains.
    fn relocate(&mut self) -> bool {
        let (core, mut moved) = (self.layout.core, false);
        self.work += (core.dcs.len() * core.customers.len()) as u64;
        let open = self.layout.open_dcs().to_vec();
        for from in open.into_iter().filter(|&dc| core.is_free(dc)) {
            let members = self.layout.members(Some(from)).to_vec();
            let cost_at = |dc| self.layout.cost_of_serving(dc, &members);
            let roomy = (self.layout.closed_dcs())
                .filter(|&dc| core.dcs[dc].capacity >= self.layout.load(from));
            let cheapest = roomy
                .map(|dc| (dc, cost_at(dc)))
                .min_by(|left, right| left.1.total_cmp(&right.1));
            if let Some((to, _)) =
                cheapest.filter(|&(_, cost)| cost < cost_at(from) - self.least_gain)
            {
                self.layout.relocate(from, to);
                self.penalties[to] = self.penalties[from];
                self.touch(Some(to));
                moved = true;
            }
        }
        moved
    }
}

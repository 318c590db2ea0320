//! A plan under construction, with the running totals that price a move in constant time.

use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};
use plan::location::LocationPlan;

use crate::model::{Core, Source, Status};

#[derive(Clone)]
pub(crate) struct Layout<'a> {
    pub core: &'a Core,
    open: Vec<DcId>,
    stocks: IndexVec<DcId, Stock>,
    unserved: Vec<CustomerId>,
    sources: IndexVec<CustomerId, Source>,
    /// Each customer's position among its source's members.
    positions: IndexVec<CustomerId, usize>,
}

#[derive(Clone, Default)]
struct Stock {
    is_open: bool,
    members: Vec<CustomerId>,
    load: f64,
    spread: f64,
    cost: f64,
}

impl<'a> Layout<'a> {
    /// Only the DCs that must be are open, and nobody is served.
    pub fn empty(core: &'a Core) -> Self {
        let mut layout = Self {
            core,
            open: Vec::new(),
            stocks: index_vec![Stock::default(); core.dcs.len()],
            unserved: core.customers.indices().collect(),
            sources: index_vec![None; core.customers.len()],
            positions: (0..core.customers.len()).collect(),
        };
        core.dcs_with(Status::Open).for_each(|dc| layout.open(dc));
        layout
    }

    pub fn to_plan(&self) -> LocationPlan {
        LocationPlan {
            open: self.stocks.iter().map(|stock| stock.is_open).collect(),
            assignment: self.sources.clone(),
            routes: Vec::new(),
        }
    }

    pub fn open_dcs(&self) -> &[DcId] {
        &self.open
    }

    /// Those that may open.
    pub fn closed_dcs(&self) -> impl Iterator<Item = DcId> {
        self.core
            .dcs_with(Status::Free)
            .filter(|&dc| !self.is_open(dc))
    }

    /// Whether one more DC may open, with none closing in return.
    pub fn may_grow(&self) -> bool {
        self.core.open_dcs.is_none() && self.open.len() < *self.core.open_range.end()
    }

    /// Whether this DC may close, with none opening in return.
    pub fn may_close(&self, dc: DcId) -> bool {
        let core = self.core;
        core.open_dcs.is_none() && core.is_free(dc) && self.open.len() > *core.open_range.start()
    }

    pub fn is_open(&self, dc: DcId) -> bool {
        self.stocks[dc].is_open
    }

    #[inline]
    pub fn source(&self, customer: CustomerId) -> Source {
        self.sources[customer]
    }

    #[inline]
    pub fn members(&self, source: Source) -> &[CustomerId] {
        source.map_or(&self.unserved, |dc| &self.stocks[dc].members)
    }

    /// The unserved customers who must be served, largest first.
    pub fn waiting_customers(&self) -> Vec<CustomerId> {
        let clients = &self.core.customers;
        let mut waiting = self.unserved.clone();
        waiting.retain(|&customer| clients[customer].must_be_served());
        waiting.sort_by(|&left, &right| clients[right].load.total_cmp(&clients[left].load));
        waiting
    }

    #[inline]
    pub fn load(&self, dc: DcId) -> f64 {
        self.stocks[dc].load
    }

    /// The load that a source can still take; negative where it is overfull.
    #[inline]
    pub fn room(&self, source: Source) -> f64 {
        source.map_or(f64::INFINITY, |dc| {
            self.core.dcs[dc].capacity - self.stocks[dc].load
        })
    }

    /// Whether the source may serve this customer on top of its own.
    pub fn takes(&self, source: Source, customer: CustomerId) -> bool {
        self.core.cost(source, customer).is_finite()
            && self.core.customers[customer].load <= self.room(source)
    }

    pub fn open(&mut self, dc: DcId) {
        if !std::mem::replace(&mut self.stocks[dc].is_open, true) {
            self.open.push(dc);
        }
    }

    /// Its customers become unserved.
    pub fn close(&mut self, dc: DcId) {
        while let Some(&customer) = self.stocks[dc].members.last() {
            self.assign(customer, None);
        }
        self.stocks[dc].is_open = false;
        self.open.retain(|&other| other != dc);
    }

    /// Closes one DC and opens another, which takes over its customers. Capacity is not checked.
    pub fn relocate(&mut self, from: DcId, to: DcId) {
        self.open(to);
        while let Some(&customer) = self.stocks[from].members.last() {
            self.assign(customer, Some(to));
        }
        self.close(from);
    }

    /// Closes the DCs that serve nobody, the dearest first, as far as they may close.
    pub fn close_idle_dcs(&mut self) {
        let (dcs, mut idle) = (&self.core.dcs, self.open.clone());
        idle.retain(|&dc| self.stocks[dc].members.is_empty());
        idle.sort_by(|&left, &right| dcs[right].fixed_cost.total_cmp(&dcs[left].fixed_cost));
        for dc in idle {
            if self.may_close(dc) {
                self.close(dc);
            }
        }
    }

    /// Opens the DC if need be. Capacity is not checked.
    pub fn assign(&mut self, customer: CustomerId, to: Source) {
        let (from, position) = (self.sources[customer], self.positions[customer]);
        if from == to {
            return;
        }
        let members = self.members_mut(from);
        members.swap_remove(position);
        if let Some(&moved) = members.get(position) {
            self.positions[moved] = position;
        }
        self.positions[customer] = self.members(to).len();
        self.members_mut(to).push(customer);
        self.sources[customer] = to;
        if let Some(dc) = from {
            self.restock(dc, customer, -1.0);
        }
        if let Some(dc) = to {
            self.open(dc);
            self.restock(dc, customer, 1.0);
        }
    }

    /// Closes a DC if its customers fit elsewhere for less, by more than `least_gain`.
    pub fn close_if_it_gains(&mut self, dc: DcId, least_gain: f64) -> bool {
        if !self.may_close(dc) {
            return false;
        }
        let members = self.members(Some(dc)).to_vec();
        let mut rise = -self.cost_of_serving(dc, &members);
        self.close(dc);
        for &customer in &members {
            let to = self.cheapest_source(customer, self.open.iter().copied());
            rise += self.change(to, Some(customer), None);
            self.assign(customer, to);
        }
        let gains = rise < -least_gain;
        if !gains {
            self.open(dc);
            for customer in members {
                self.assign(customer, Some(dc));
            }
        }
        gains
    }

    fn members_mut(&mut self, source: Source) -> &mut Vec<CustomerId> {
        match source {
            Some(dc) => &mut self.stocks[dc].members,
            None => &mut self.unserved,
        }
    }

    fn restock(&mut self, dc: DcId, customer: CustomerId, sign: f64) {
        let stock = &mut self.stocks[dc];
        stock.load += sign * self.core.customers[customer].load;
        stock.spread += sign * self.core.pair(dc, customer).spread;
        if stock.members.is_empty() {
            (stock.load, stock.spread) = (0.0, 0.0);
        }
        stock.cost = self.core.dcs[dc].stock_cost(stock.load, stock.spread);
    }

    /// The rise in a source's cost when one customer joins it and one leaves.
    #[inline]
    pub fn change(
        &self,
        source: Source,
        joins: Option<CustomerId>,
        leaves: Option<CustomerId>,
    ) -> f64 {
        let core = self.core;
        let linear = |customer: Option<_>| customer.map_or(0.0, |id| core.cost(source, id));
        let Some(dc) = source else {
            return linear(joins) - linear(leaves);
        };
        let weights = |customer: Option<CustomerId>| {
            customer.map_or((0.0, 0.0), |id| {
                (core.customers[id].load, core.pair(dc, id).spread)
            })
        };
        let (stock, more, less) = (&self.stocks[dc], weights(joins), weights(leaves));
        let (load, spread) = (stock.load + more.0 - less.0, stock.spread + more.1 - less.1);
        linear(joins) - linear(leaves) + core.dcs[dc].stock_cost(load, spread) - stock.cost
    }

    /// The source that takes a customer at the least extra cost, among these DCs and none.
    pub fn cheapest_source(
        &self,
        customer: CustomerId,
        dcs: impl IntoIterator<Item = DcId>,
    ) -> Source {
        let mut best = (None, self.core.cost(None, customer));
        for source in dcs.into_iter().map(Some) {
            if self.takes(source, customer) {
                let rise = self.change(source, Some(customer), None);
                if rise < best.1 {
                    best = (source, rise);
                }
            }
        }
        best.0
    }

    /// What `dc` would cost, fixed cost included, if it served just these customers.
    pub fn cost_of_serving(&self, dc: DcId, customers: &[CustomerId]) -> f64 {
        let depot = &self.core.dcs[dc];
        let (mut cost, mut load, mut spread) = (depot.fixed_cost, 0.0, 0.0);
        for &customer in customers {
            let pair = self.core.pair(dc, customer);
            cost += pair.cost;
            spread += pair.spread;
            load += self.core.customers[customer].load;
        }
        cost + depot.stock_cost(load, spread)
    }

    /// The cost as if there were no capacities; infinite while a customer lacks a valid source.
    pub fn cost(&self) -> f64 {
        let served = |&dc: &DcId| self.cost_of_serving(dc, &self.stocks[dc].members);
        let unserved = (self.unserved.iter()).map(|&customer| self.core.cost(None, customer));
        self.open.iter().map(served).chain(unserved).sum()
    }

    /// The cost of a feasible plan, and infinity for any other.
    pub fn value(&self) -> f64 {
        let core = self.core;
        let is_allowed = core.open_range.contains(&self.open.len())
            && core.dcs_with(Status::Open).all(|dc| self.is_open(dc))
            && !core.dcs_with(Status::Closed).any(|dc| self.is_open(dc));
        if is_allowed && self.open.iter().all(|&dc| self.room(Some(dc)) >= 0.0) {
            self.cost()
        } else {
            f64::INFINITY
        }
    }
}

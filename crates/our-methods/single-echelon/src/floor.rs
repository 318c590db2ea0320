//! What every plan pays, and how much each choice adds to that.
//!
//! A choice is a pair, a customer left unserved, or a DC opened. Its excess is the least by which
//! a plan that makes it exceeds the floor, so it tells a prohibitive choice from an ordinary one.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};

use crate::model::{Client, Core, Pair, Status};

pub(crate) struct Floor<'a> {
    core: &'a Core,
    /// No plan costs less.
    pub total: f64,
    /// The linear cost of each customer's cheapest source.
    customers: IndexVec<CustomerId, f64>,
    /// The largest fixed cost that `total` counts for a DC that need not open.
    fixed_cost: f64,
}

impl<'a> Floor<'a> {
    pub fn of(core: &'a Core) -> Self {
        let cheapest = |customer| core.costs_of(customer).first().copied().unwrap_or(0.0);
        let customers: IndexVec<_, _> = core.customers.indices().map(cheapest).collect();
        let fixed_costs = |status| core.dcs_with(status).map(|dc| core.dcs[dc].fixed_cost);
        let needs_a_dc = core.customers.iter().any(Client::must_be_served);
        let fewest = usize::from(needs_a_dc).max(*core.open_range.start());
        let mut chosen: Vec<f64> = fixed_costs(Status::Free).collect();
        chosen.sort_by(f64::total_cmp);
        let missing = fewest.saturating_sub(fixed_costs(Status::Open).count());
        chosen.truncate(missing.max(chosen.partition_point(|&cost| cost < 0.0)));
        let parts = customers.iter().chain(&chosen).copied();
        Self {
            core,
            total: parts.chain(fixed_costs(Status::Open)).sum(),
            fixed_cost: chosen.last().map_or(0.0, |cost| cost.max(0.0)),
            customers,
        }
    }

    pub fn least_excess_above(&self, limit: f64) -> Option<f64> {
        let above = self.excesses().filter(|&it| it > limit && it.is_finite());
        above.reduce(f64::min)
    }

    pub fn excesses(&self) -> impl Iterator<Item = f64> {
        let (dcs, customers) = (|| self.core.dcs.indices(), || self.core.customers.indices());
        let pairs = dcs().flat_map(move |dc| customers().map(move |id| (dc, id)));
        (pairs.map(|(dc, customer)| self.pair_excess(dc, customer)))
            .chain(customers().map(|id| self.unserved_excess(id)))
            .chain(dcs().map(|dc| self.opening_excess(dc)))
    }

    fn pair_excess(&self, dc: DcId, customer: CustomerId) -> f64 {
        let (pair, load) = (
            self.core.pair(dc, customer),
            self.core.customers[customer].load,
        );
        pair.cost - self.customers[customer] + self.core.dcs[dc].stock_cost(load, pair.spread)
    }

    fn unserved_excess(&self, customer: CustomerId) -> f64 {
        self.core.customers[customer].unserved_cost - self.customers[customer]
    }

    fn opening_excess(&self, dc: DcId) -> f64 {
        match self.core.is_free(dc) {
            true => self.core.dcs[dc].fixed_cost - self.fixed_cost,
            false => 0.0,
        }
    }

    /// The same plans, none at a higher cost, and those below `total + cap` at their own.
    pub fn capped(&self, cap: f64) -> Core {
        let lower = |cost: &mut f64, most: f64| {
            if cost.is_finite() {
                *cost = cost.min(most);
            }
        };
        let mut core = self.core.clone();
        for dc in core.dcs.indices() {
            for (customer, cheapest) in self.customers.iter_enumerated() {
                let pair = core.pair_mut(dc, customer);
                lower(&mut pair.cost, cheapest + cap);
                pair.spread = pair.spread.min(cap * cap);
            }
            let loads = core.reach(dc).map(|id| core.customers[id].load);
            let lightest = loads.filter(|&load| load > 0.0).reduce(f64::min);
            let depot = &mut core.dcs[dc];
            depot.cycle = lightest.map_or(0.0, |load| depot.cycle.min(cap / load.sqrt()));
            if depot.status != Status::Open {
                lower(&mut depot.fixed_cost, self.fixed_cost + cap);
            }
        }
        for (client, cheapest) in core.customers.iter_mut().zip(&self.customers) {
            lower(&mut client.unserved_cost, cheapest + cap);
        }
        core
    }

    /// Only the choices whose excess is at most `limit`.
    pub fn restricted(&self, limit: f64) -> Core {
        let mut core = self.core.clone();
        for dc in core.dcs.indices() {
            let is_closed = self.opening_excess(dc) > limit;
            if is_closed {
                core.dcs[dc].status = Status::Closed;
            }
            for customer in core.customers.indices() {
                if is_closed || self.pair_excess(dc, customer) > limit {
                    *core.pair_mut(dc, customer) = Pair::FORBIDDEN;
                }
            }
        }
        for (customer, client) in core.customers.iter_mut_enumerated() {
            if self.unserved_excess(customer) > limit {
                client.unserved_cost = f64::INFINITY;
            }
        }
        core
    }
}

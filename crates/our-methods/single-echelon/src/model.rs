//! The form that all four models share.
//!
//! DCs open at a fixed cost. Each customer goes to one DC at a linear cost, or stays unserved at a
//! price. Each DC pays `cycle·√load + √spread` on what it serves, within its capacity.

use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};
use instance::location::{Model, Territory};
use instance::{CustomerId, DcId};
use method::MethodError;
use plan::Plan;
use plan::location::{DcCost, LocationPlan, delivery_cost, lost_sale_cost, revenue};

/// Relative room on each capacity, so that the order of a sum cannot decide whether a load fits.
pub(crate) const CAPACITY_SLACK: f64 = 1e-10;

/// Where a customer's goods come from; `None` leaves it unserved.
pub(crate) type Source = Option<DcId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Free,
    Open,
    Closed,
}

#[derive(Clone)]
pub(crate) struct Core {
    pub dcs: IndexVec<DcId, Depot>,
    pub customers: IndexVec<CustomerId, Client>,
    pub open_range: RangeInclusive<usize>,
    /// The number of open DCs, where only one is allowed.
    pub open_dcs: Option<usize>,
    pairs: Vec<Pair>,
}

#[derive(Clone)]
pub(crate) struct Depot {
    /// As the what-if rules leave it.
    pub status: Status,
    pub fixed_cost: f64,
    /// Infinite where all the customers in reach fit together.
    pub capacity: f64,
    /// Without the slack, which would hide whole coefficients from a solver.
    pub stated_capacity: f64,
    pub cycle: f64,
}

#[derive(Clone)]
pub(crate) struct Client {
    pub load: f64,
    /// Infinite for a customer who must be served.
    pub unserved_cost: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Pair {
    /// Net of revenue. Infinite where there is no lane, a rule forbids the pair, the customer alone
    /// overfills the DC, or leaving it unserved costs no more.
    pub cost: f64,
    pub spread: f64,
}

impl Pair {
    pub const FORBIDDEN: Self = Self {
        cost: f64::INFINITY,
        spread: 0.0,
    };
}

impl Depot {
    #[inline]
    pub fn stock_cost(&self, load: f64, spread: f64) -> f64 {
        self.cycle * load.max(0.0).sqrt() + spread.max(0.0).sqrt()
    }
}

impl Status {
    pub fn of(territory: &Territory, dc: DcId) -> Self {
        match (territory.must_open(dc), territory.may_open(dc)) {
            (true, _) => Self::Open,
            (false, true) => Self::Free,
            (false, false) => Self::Closed,
        }
    }
}

impl Client {
    pub fn of(territory: &Territory, customer: CustomerId) -> Self {
        Self {
            load: territory.yearly_demand(customer),
            unserved_cost: lost_sale_cost(territory, customer)
                .filter(|_| !territory.must_serve(customer))
                .unwrap_or(f64::INFINITY),
        }
    }

    pub fn must_be_served(&self) -> bool {
        self.unserved_cost.is_infinite()
    }
}

impl Core {
    pub fn compile(territory: &Territory) -> Result<Self, MethodError> {
        if territory.model == Model::LocationRouting {
            let remedy = "this method plans no routes: use `search`, `exact` or `ga`";
            return Err(MethodError::Unsupported(remedy.into()));
        }
        let client = |customer| Client::of(territory, customer);
        let mut core = Self {
            dcs: IndexVec::new(),
            customers: territory.customers.indices().map(client).collect(),
            open_range: territory.open_range(),
            open_dcs: territory.exact_open_count(),
            pairs: Vec::with_capacity(territory.dcs.len() * territory.customers.len()),
        };
        for dc in territory.dcs.indices() {
            core.add_dc(territory, dc);
        }
        Ok(core)
    }

    fn add_dc(&mut self, territory: &Territory, dc: DcId) {
        let costs = DcCost::of(territory, dc);
        let capacity = territory.dcs[dc].capacity * (1.0 + CAPACITY_SLACK);
        // Where the spread is a multiple of the load, the two roots are one.
        let (cycle, safety) = if territory.model == Model::RandomYield {
            let per_load = costs.spread_per_demand / territory.days_per_year;
            (costs.cycle + costs.safety * per_load.sqrt(), 0.0)
        } else {
            (costs.cycle, costs.safety)
        };
        let mut reach = 0.0;
        for (customer, client) in self.customers.iter_enumerated() {
            let delivery = delivery_cost(territory, dc, customer)
                .filter(|_| territory.may_serve(dc, customer));
            let cost = delivery
                .map(|cost| cost + costs.supply * client.load - revenue(territory, customer))
                .filter(|&cost| client.load <= capacity && cost < client.unserved_cost);
            reach += cost.map_or(0.0, |_| client.load);
            self.pairs.push(Pair {
                cost: cost.unwrap_or(f64::INFINITY),
                spread: safety * safety * costs.spread(&territory.customers[customer]),
            });
        }
        self.dcs.push(Depot {
            status: Status::of(territory, dc),
            fixed_cost: territory.dcs[dc].fixed_cost,
            capacity: if reach <= capacity {
                f64::INFINITY
            } else {
                capacity
            },
            stated_capacity: territory.dcs[dc].capacity,
            cycle,
        });
    }

    #[inline]
    pub fn pair(&self, dc: DcId, customer: CustomerId) -> Pair {
        self.pairs[dc.index() * self.customers.len() + customer.index()]
    }

    pub fn pair_mut(&mut self, dc: DcId, customer: CustomerId) -> &mut Pair {
        &mut self.pairs[dc.index() * self.customers.len() + customer.index()]
    }

    /// The customers whom the DC may serve.
    pub fn reach(&self, dc: DcId) -> impl Iterator<Item = CustomerId> + Clone {
        (self.customers.indices()).filter(move |&id| self.pair(dc, id).cost.is_finite())
    }

    /// The linear part of what a customer costs from this source.
    #[inline]
    pub fn cost(&self, source: Source, customer: CustomerId) -> f64 {
        match source {
            Some(dc) => self.pair(dc, customer).cost,
            None => self.customers[customer].unserved_cost,
        }
    }

    /// The finite costs of a customer's sources, cheapest first.
    pub fn costs_of(&self, customer: CustomerId) -> Vec<f64> {
        let sources = self.dcs.indices().map(Some).chain([None]);
        let costs = sources.map(|source| self.cost(source, customer));
        let mut costs: Vec<f64> = costs.filter(|cost| cost.is_finite()).collect();
        costs.sort_by(f64::total_cmp);
        costs
    }

    pub fn dcs_with(&self, status: Status) -> impl Iterator<Item = DcId> {
        self.dcs
            .indices()
            .filter(move |&dc| self.dcs[dc].status == status)
    }

    /// Whether the rules leave it to a method to open or close the DC.
    pub fn is_free(&self, dc: DcId) -> bool {
        self.dcs[dc].status == Status::Free
    }

    /// The allowed number of open DCs that is nearest to this one.
    pub fn nearest_count(&self, count: usize) -> usize {
        count
            .min(*self.open_range.end())
            .max(*self.open_range.start())
    }

    /// The plan, unless it needs the checker's tolerance on a capacity. No bound is for such plans.
    pub fn covered<'p>(&self, plan: &'p Plan) -> Option<&'p LocationPlan> {
        let Plan::Location(plan) = plan else {
            return None;
        };
        let mut pairs = self.loads(&plan.assignment).into_iter().zip(&self.dcs);
        let fits =
            pairs.all(|(load, dc)| load <= dc.stated_capacity * (1.0 + CAPACITY_SLACK / 2.0));
        fits.then_some(plan)
    }

    /// The load on each DC, where customers have these sources.
    pub fn loads(&self, sources: &IndexVec<CustomerId, Source>) -> IndexVec<DcId, f64> {
        let mut loads = index_vec![0.0; self.dcs.len()];
        for (client, source) in self.customers.iter().zip(sources) {
            if let Some(dc) = *source {
                loads[dc] += client.load;
            }
        }
        loads
    }

    pub fn has_capacities(&self) -> bool {
        self.dcs.iter().any(|depot| depot.capacity.is_finite())
    }

    /// All DCs' capacity over the load of the customers who count; infinite if either sets no limit.
    pub fn capacity_per_demand(&self, counts: impl Fn(&Client) -> bool) -> f64 {
        let counted = self.customers.iter().filter(|client| counts(client));
        let demand: f64 = counted.map(|client| client.load).sum();
        let usable = self
            .dcs
            .iter()
            .filter(|depot| depot.status != Status::Closed);
        let capacity: f64 = usable.map(|depot| depot.capacity).sum();
        if demand > 0.0 {
            capacity / demand
        } else {
            f64::INFINITY
        }
    }

    pub fn is_linear(&self) -> bool {
        self.dcs.iter().all(|depot| depot.cycle == 0.0)
            && self.pairs.iter().all(|pair| pair.spread == 0.0)
    }

    /// Whether every plan's cost is a whole number.
    pub fn has_whole_costs(&self) -> bool {
        let fixed = self.dcs.iter().map(|depot| depot.fixed_cost);
        let unserved = self.customers.iter().map(|client| client.unserved_cost);
        let mut costs = (self.pairs.iter().map(|pair| pair.cost)).chain(fixed.chain(unserved));
        self.is_linear() && costs.all(|cost| cost == cost.round())
    }

    /// No plan costs more than this.
    pub fn highest_cost(&self) -> f64 {
        let usable = (self.dcs.iter_enumerated()).filter(|(_, it)| it.status != Status::Closed);
        let full = usable.map(|(dc, depot)| {
            let load = self.reach(dc).map(|id| self.customers[id].load);
            let spread = self.reach(dc).map(|id| self.pair(dc, id).spread);
            depot.fixed_cost.max(0.0) + depot.stock_cost(load.sum(), spread.sum())
        });
        let dearest = |customer| self.costs_of(customer).last().copied().unwrap_or(0.0);
        full.chain(self.customers.indices().map(dearest)).sum()
    }
}

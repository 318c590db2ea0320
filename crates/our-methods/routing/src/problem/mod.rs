//! An instance in the form that the methods work on, with every weight multiplied in.

mod dc_cost;
mod rules;
mod travel;

use index_vec::IndexVec;
use instance::location::{Model, Territory};
use instance::{CustomerId, DcId};
use method::MethodError;
use plan::Plan;
use plan::location::{LocationPlan, Route, shortage_price};

pub(crate) use dc_cost::{DcCost, Need, ServingCost, Totals};
use dc_cost::{excess, with_tolerance};
use rules::Rules;
pub(crate) use travel::{Node, Travel};

/// The table of travel costs grows with the square of this: 1.8 GB here.
const MOST_SITES: usize = 15_000;

/// What the order of a sum of demands may change, as a share of it.
const SUM_ROUNDING: f64 = 1e-12;

pub(crate) struct RoutingProblem {
    pub customers: IndexVec<CustomerId, Need>,
    /// The order in which a DC leaves its customers short.
    pub cheapest_first: Vec<Need>,
    pub dcs: IndexVec<DcId, DcCost>,
    pub travel: Travel,
    pub total: Totals,
    /// Includes the tolerance of the plan check.
    pub vehicle_capacity: f64,
    /// Never more than one for each customer.
    pub vehicles: usize,
    pub route_cost: f64,
    pub rules: Rules,
}

impl RoutingProblem {
    pub fn new(territory: &Territory) -> Result<Self, MethodError> {
        let fleet = territory
            .fleet
            .filter(|_| territory.model == Model::LocationRouting)
            .ok_or_else(|| {
                MethodError::Unsupported("this method needs a location-routing instance".into())
            })?;
        let sites = territory.customers.len() + territory.dcs.len();
        if sites > MOST_SITES {
            return Err(MethodError::Unsupported(format!(
                "the routing methods take up to {MOST_SITES} customers and DCs, and this instance \
                 has {sites}: merge customers that are close together, or split it by region"
            )));
        }
        let customers = needs(territory);
        let mut cheapest_first = customers.raw.clone();
        cheapest_first.sort_by_key(|need| need.rank);
        let total = customers.iter().map(Totals::from).sum();
        let dearest = cheapest_first
            .last()
            .map_or(0.0, |need| need.shortage_price);
        let dcs: IndexVec<DcId, DcCost> = (territory.dcs.indices())
            .map(|dc| DcCost::new(territory, dc, dearest > 0.0))
            .collect();
        let other_costs = fleet.route_cost * customers.len() as f64
            + (dcs.iter())
                .map(|dc| dc.fixed + dc.stock(total) + dearest * total.demand)
                .sum::<f64>();
        let weight = territory.transport_weight * fleet.trips_per_year;
        Ok(Self {
            travel: Travel::new(territory, weight, other_costs),
            vehicle_capacity: with_tolerance(fleet.vehicle_capacity),
            vehicles: fleet.vehicles.unwrap_or(usize::MAX).min(customers.len()),
            route_cost: fleet.route_cost,
            rules: Rules::of(territory),
            customers,
            cheapest_first,
            dcs,
            total,
        })
    }

    /// Why no plan exists, where the lanes or the counts show it at a glance.
    pub fn obstacle(&self, territory: &Territory) -> Option<String> {
        if self.rules.least.max(self.rules.forced_count()) > self.rules.most {
            return Some("more DCs have to open than may".into());
        }
        if !self.customers.is_empty() && (self.vehicles == 0 || self.rules.most == 0) {
            return Some("there are customers, but no DC or no vehicle to serve them".into());
        }
        let stranded = self.customers.indices().find(|&customer| {
            let reaches = |dc| {
                self.rules.may_serve(dc, customer)
                    && self.travel.exists(self.travel.round_trip(dc, customer))
            };
            !self.dcs.indices().any(reaches)
        })?;
        Some(format!(
            "no lanes lead to customer {} and back from a DC that may serve it",
            territory.customers[stranded].id
        ))
    }

    /// The DCs that it takes to hold all demand; all of them where even they cannot.
    pub fn fewest_dcs(&self) -> usize {
        let allowed = self.rules.allowed_dcs();
        let mut capacities: Vec<f64> = allowed.map(|dc| self.dcs[dc].capacity).collect();
        capacities.sort_by(|one, other| other.total_cmp(one));
        let mut held = 0.0;
        let last = capacities.iter().position(|capacity| {
            held += capacity;
            held >= self.total.demand * (1.0 - SUM_ROUNDING)
        });
        last.map_or(capacities.len(), |last| last + 1)
    }

    /// Shortages fall on the cheapest customers of a DC.
    pub fn typical_shortage_price(&self) -> f64 {
        self.cheapest_first[self.customers.len() / 8].shortage_price
    }

    /// The vehicles that it takes to carry this much to at least one customer.
    pub fn fewest_routes(&self, demand: f64) -> f64 {
        let loads = demand * (1.0 - SUM_ROUNDING) / self.vehicle_capacity;
        loads.ceil().max(1.0)
    }

    #[inline]
    pub fn overload(&self, load: f64) -> f64 {
        excess(load, self.vehicle_capacity)
    }

    /// The travel of a route. A stop that is pinned to another DC counts as a missing lane.
    #[inline]
    pub fn route_length(&self, dc: DcId, stops: &[CustomerId]) -> f64 {
        let length = self.travel.length(dc, stops);
        match self.rules.strays(dc, stops) {
            0 => length,
            strays => length + strays as f64 * self.travel.forbidden(),
        }
    }

    /// The DCs in use, those that must open, and the cheapest others where that is too few.
    pub fn dcs_to_open(&self, mut in_use: IndexVec<DcId, bool>) -> IndexVec<DcId, bool> {
        for (open, must) in in_use.iter_mut().zip(&self.rules.must_open) {
            *open |= must;
        }
        let mut idle: Vec<DcId> = self.rules.allowed_dcs().filter(|&dc| !in_use[dc]).collect();
        idle.sort_by(|&one, &other| self.dcs[one].fixed.total_cmp(&self.dcs[other].fixed));
        let open = in_use.iter().filter(|&&open| open).count();
        let missing = self.rules.least.saturating_sub(open);
        for &dc in idle.iter().take(missing) {
            in_use[dc] = true;
        }
        in_use
    }

    pub fn plan(&self, mut routes: Vec<Route>) -> Plan {
        routes.retain(|route| !route.stops.is_empty());
        routes.sort_by_key(|route| (route.dc, route.stops[0]));
        let mut in_use = index_vec::index_vec![false; self.dcs.len()];
        let mut assignment = index_vec::index_vec![None; self.customers.len()];
        for route in &routes {
            in_use[route.dc] = true;
            for &customer in &route.stops {
                assignment[customer] = Some(route.dc);
            }
        }
        Plan::Location(LocationPlan {
            open: self.dcs_to_open(in_use),
            assignment,
            routes,
        })
    }
}

fn needs(territory: &Territory) -> IndexVec<CustomerId, Need> {
    let mut needs: IndexVec<CustomerId, Need> = (territory.customers.iter_enumerated())
        .map(|(id, customer)| Need {
            demand: customer.demand,
            variance: customer.variance,
            shortage_price: territory.days_per_year * shortage_price(territory, id),
            rank: 0,
        })
        .collect();
    let mut order: Vec<CustomerId> = needs.indices().collect();
    order.sort_by(|&one, &other| {
        (needs[one].shortage_price).total_cmp(&needs[other].shortage_price)
    });
    for (rank, customer) in order.into_iter().enumerate() {
        needs[customer].rank = rank;
    }
    needs
}

/// By more than rounding, or a route and its mirror image would take turns as the best.
#[inline]
pub(crate) fn is_cheaper(cost: f64, other: f64) -> bool {
    cost * (1.0 + 1e-12) < other
}

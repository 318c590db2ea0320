//! The cost of a location plan, and the limits that it must keep.

use index_vec::{IndexVec, index_vec};
use instance::location::{Fleet, LaneCost, Model, Site, Territory};
use instance::{CustomerId, DcId, within};

use super::dc_cost::yearly_demand;
use super::{DcCost, LocationPlan, Route};
use crate::evaluation::{Violations, total};
use crate::rules::{self, Ruled};
use crate::{Evaluation, Sense};

/// The weighted cost of supplying a customer straight from a DC; `None` where there is no lane.
pub fn delivery_cost(territory: &Territory, dc: DcId, customer: CustomerId) -> Option<f64> {
    let units = match territory.lane_cost {
        LaneCost::PerUnit => territory.yearly_demand(customer),
        LaneCost::PerCustomer => 1.0,
    };
    let lane = territory.lane(Site::Dc(dc), Site::Customer(customer))?;
    Some(territory.transport_weight * lane * units)
}

/// The weighted cost of leaving a customer unserved; `None` where that is not allowed.
pub fn lost_sale_cost(territory: &Territory, customer: CustomerId) -> Option<f64> {
    match territory.model {
        Model::Disruption => Some(0.0),
        Model::LocationRouting => None,
        _ => (territory.customers[customer].lost_sale_cost)
            .map(|cost| territory.transport_weight * cost * territory.yearly_demand(customer)),
    }
}

/// What serving a customer earns in a year: nothing outside the disruption model.
pub fn revenue(territory: &Territory, customer: CustomerId) -> f64 {
    match territory.model {
        Model::Disruption => {
            territory.customers[customer].price * territory.yearly_demand(customer)
        }
        _ => 0.0,
    }
}

struct Audit<'a> {
    territory: &'a Territory,
    plan: &'a LocationPlan,
    broken: Violations,
    location: f64,
    delivery: f64,
    lost_sales: f64,
    supply_and_stock: f64,
    revenue: f64,
}

/// Prices a plan and lists every constraint that it breaks.
pub fn evaluate(territory: &Territory, plan: &LocationPlan) -> Evaluation {
    let sense = Sense::of_model(territory.model);
    if !plan.fits(territory) {
        return Evaluation::misshapen(sense);
    }
    let mut audit = Audit {
        territory,
        plan,
        broken: rules::check(&territory.rules, &(territory, plan)),
        location: 0.0,
        delivery: 0.0,
        lost_sales: 0.0,
        supply_and_stock: 0.0,
        revenue: 0.0,
    };
    audit.count_open_dcs();
    for (dc, customers) in plan.customers_by_dc().iter_enumerated() {
        audit.run_dc(dc, customers);
    }
    for customer in territory.customers.indices() {
        audit.serve(customer);
    }
    if let Some(fleet) = territory.fleet {
        audit.check_visits(fleet);
        for (number, route) in plan.driven_routes() {
            audit.drive(fleet, number, route);
        }
    }
    let costs = vec![
        ("location", audit.location),
        ("delivery", audit.delivery),
        ("lost_sales", audit.lost_sales),
        ("supply_and_stock", audit.supply_and_stock),
    ];
    let net_cost = total(costs.iter().map(|&(_, cost)| cost)) - audit.revenue;
    audit.broken.conclude(sense.orient(net_cost), costs)
}

impl Audit<'_> {
    fn count_open_dcs(&mut self) {
        let open = self.plan.open.iter().filter(|&&open| open).count();
        if let Some(wanted) = self.territory.open_dcs.filter(|&wanted| wanted != open) {
            let detail = format!("{open} DCs are open, and the instance asks for {wanted}");
            self.broken.add("open_count", detail);
        }
    }

    fn run_dc(&mut self, dc: DcId, customers: &[CustomerId]) {
        let site = &self.territory.dcs[dc];
        if !self.plan.open[dc] {
            for &customer in customers {
                let customer = &self.territory.customers[customer].id;
                let detail = format!("{} is closed but serves {customer}", site.id);
                self.broken.add("open_dc", detail);
            }
            return;
        }
        let demand = yearly_demand(self.territory, customers);
        if !within(demand, site.capacity) {
            let detail = format!("{} serves {demand} and takes {}", site.id, site.capacity);
            self.broken.add("dc_capacity", detail);
        }
        self.location += site.fixed_cost;
        self.supply_and_stock += DcCost::of(self.territory, dc).serving(self.territory, customers);
    }

    fn serve(&mut self, customer: CustomerId) {
        let Some(dc) = self.plan.assignment[customer] else {
            match lost_sale_cost(self.territory, customer) {
                Some(cost) => self.lost_sales += cost,
                None => {
                    let detail = format!("no DC serves {}", self.territory.customers[customer].id);
                    self.broken.add("single_assignment", detail);
                }
            }
            return;
        };
        self.revenue += revenue(self.territory, customer);
        if self.territory.fleet.is_none() {
            match delivery_cost(self.territory, dc, customer) {
                Some(cost) => self.delivery += cost,
                None => self.miss_lane(Site::Dc(dc), Site::Customer(customer)),
            }
        }
    }

    fn miss_lane(&mut self, from: Site, to: Site) {
        let (from, to) = (self.territory.id(from), self.territory.id(to));
        let detail = format!("there is no lane from {from} to {to}");
        self.broken.add("lane_exists", detail);
    }

    fn check_visits(&mut self, fleet: Fleet) {
        let mut visits: IndexVec<CustomerId, usize> = index_vec![0; self.plan.assignment.len()];
        for &stop in self.plan.routes.iter().flat_map(|route| &route.stops) {
            visits[stop] += 1;
        }
        for (customer, visits) in self.territory.customers.iter().zip(visits) {
            if visits != 1 {
                let detail = format!("{} is visited {visits} times", customer.id);
                self.broken.add("visit_once", detail);
            }
        }
        let routes = self.plan.driven_routes().count();
        if let Some(vehicles) = fleet.vehicles.filter(|&vehicles| routes > vehicles) {
            let detail = format!("{routes} routes are driven by {vehicles} vehicles");
            self.broken.add("fleet_size", detail);
        }
    }

    fn drive(&mut self, fleet: Fleet, number: usize, route: &Route) {
        let territory = self.territory;
        let name = || format!("route {number} from {}", territory.dcs[route.dc].id);
        for &stop in &route.stops {
            if self.plan.assignment[stop] != Some(route.dc) {
                let customer = &territory.customers[stop].id;
                let detail = format!("{} visits {customer}, which is not that DC's", name());
                self.broken.add("route_from_own_dc", detail);
            }
        }
        let (load, capacity) = (route.load(territory), fleet.vehicle_capacity);
        if !within(load, capacity) {
            let detail = format!("{} carries {load}, and a vehicle takes {capacity}", name());
            self.broken.add("vehicle_capacity", detail);
        }
        let mut length = 0.0;
        for (from, to) in route.legs() {
            match territory.lane(from, to) {
                Some(cost) => length += cost,
                None => self.miss_lane(from, to),
            }
        }
        self.delivery += route_cost(territory, fleet, length);
    }
}

pub(super) fn route_cost(territory: &Territory, fleet: Fleet, length: f64) -> f64 {
    fleet.route_cost + territory.transport_weight * fleet.trips_per_year * length
}

impl Ruled for (&Territory, &LocationPlan) {
    type Demand = CustomerId;

    fn is_open(&self, dc: DcId) -> bool {
        self.1.open[dc]
    }

    fn open_count(&self) -> usize {
        self.1.open.iter().filter(|&&open| open).count()
    }

    fn serving(&self, &customer: &CustomerId) -> Option<DcId> {
        self.1.assignment[customer]
    }

    fn dc_name(&self, dc: DcId) -> &str {
        &self.0.dcs[dc].id
    }

    fn demand_name(&self, &customer: &CustomerId) -> String {
        self.0.customers[customer].id.clone()
    }
}

//! A location plan as a report draws it, with yearly demand.

use instance::location::{Lanes, Model, Territory};
use instance::{CustomerId, DcId};

use super::dc_cost::{effective_holding_cost, order_cost, yearly_demand};
use super::pricing::route_cost;
use super::{DcCost, LocationPlan, delivery_cost};
use crate::description::{
    Caption, Description, Link, Load, Measure, Route, Site, SiteId, Stock, Tier,
};
use crate::evaluation::total;

const COST_NAMES: [(&str, &str); 1] = [("location", "Fixed cost of DCs")];

#[rustfmt::skip]
const CAPTIONS: [Caption; 8] = [
    Caption::new("open_dcs", "Open DCs", "The DCs that open."),
    Caption::new("assignment", "Assignment", "Which DC serves whom."),
    Caption::new("routes", "Route stops", "Each route's customers, in driving order."),
    Caption::new("utilisation", "Utilisation", "How much of each DC's capacity is used."),
    Caption::new("policies", "Ordering policies", "How much each DC orders at a time, and when."),
    Caption::new("unserved", "Not served", "The customers that no DC serves, and what that loses."),
    Caption::new("route_summary", "Routes", "Each route's load, length and cost."),
    Caption::new("shortages", "Shortages", "Who goes short in each scenario, and the cost if it occurs."),
];

/// The DCs come first, then the customers. The plan must fit the territory.
pub(crate) fn describe(territory: &Territory, plan: Option<&LocationPlan>) -> Description {
    let mut description = Description::new("customer", Measure::Demand);
    let dcs = territory.dcs.iter();
    let dcs = dcs.map(|dc| Site::new(&dc.id, Tier::Dc, dc.place));
    let customers = territory.customers.iter_enumerated();
    let customers = customers.map(|(customer, it)| Site {
        demand: territory.yearly_demand(customer),
        ..Site::new(&it.id, Tier::Customer, it.place)
    });
    description.sites = dcs.chain(customers).collect();
    // The scale is left out, since here it turns a distance into a cost.
    if let Lanes::Measured { distance, .. } = territory.lanes {
        description.units.distance = Some(distance);
    }
    description.cost_notes = cost_notes(territory);
    description.cost_names = &COST_NAMES;
    description.captions = &CAPTIONS;
    if let Some(plan) = plan {
        open_dcs(&mut description, territory, plan);
        serve(&mut description, territory, plan);
    }
    description
}

fn cost_notes(territory: &Territory) -> Vec<String> {
    let mut notes = Vec::new();
    let (transport, stock) = (territory.transport_weight, territory.inventory_weight);
    if (transport, stock) != (1.0, 1.0) {
        notes.push(format!(
            "Transport is weighted by {transport}, and stock by {stock}."
        ));
    }
    if !territory.scenarios.is_empty() {
        notes.push("Costs that depend on the scenario are expected values.".to_owned());
    }
    notes
}

fn open_dcs(description: &mut Description, territory: &Territory, plan: &LocationPlan) {
    let served = plan.customers_by_dc().into_iter_enumerated();
    for (dc, customers) in served.filter(|&(dc, _)| plan.open[dc]) {
        let (site, data) = (&mut description.sites[dc.index()], &territory.dcs[dc]);
        let demand = yearly_demand(territory, &customers);
        site.open = Some(true);
        site.fixed_cost = Some(data.fixed_cost);
        site.loads = vec![Load::new(demand, data.capacity)];
        if territory.model != Model::FacilityLocation {
            site.stock = vec![average_stock(territory, dc, &customers)];
        }
        if !territory.scenarios.is_empty() {
            let scenarios = territory.scenarios.iter();
            let lost = total(scenarios.map(|it| it.probability * it.lost[dc]));
            site.figures.push(("share_disrupted_on_average", lost));
        }
    }
}

/// Cycle stock is half a delivery, and none where holding it is free.
fn average_stock(territory: &Territory, dc: DcId, customers: &[CustomerId]) -> Stock {
    let ordering = order_cost(territory, &territory.dcs[dc]) * yearly_demand(territory, customers);
    let delivery = (2.0 * ordering / effective_holding_cost(territory, dc)).sqrt();
    let mut stock = Stock::default();
    if delivery.is_finite() {
        stock.cycle = delivery / 2.0;
    }
    if territory.model != Model::Disruption {
        let spread = DcCost::of(territory, dc).pooled_spread(territory, customers);
        stock.safety = territory.safety_factor * spread.sqrt();
    }
    stock
}

fn serve(description: &mut Description, territory: &Territory, plan: &LocationPlan) {
    let depot = |dc: DcId| SiteId::new(dc.index());
    let stop = |customer: CustomerId| SiteId::new(territory.dcs.len() + customer.index());
    for (customer, &dc) in plan.assignment.iter_enumerated() {
        let demand = territory.yearly_demand(customer);
        match dc {
            None => description.sites[stop(customer)].unmet = demand,
            Some(dc) if territory.fleet.is_none() => description.links.push(Link {
                cost: delivery_cost(territory, dc, customer),
                ..Link::new(depot(dc), stop(customer), demand)
            }),
            Some(_) => {}
        }
    }
    let Some(fleet) = territory.fleet else { return };
    let routes = plan.driven_routes().map(|(_, route)| {
        let legs = route.legs().map(|(from, to)| territory.lane(from, to));
        let length: Option<f64> = legs.sum();
        Route {
            dc: depot(route.dc),
            stops: route.stops.iter().copied().map(stop).collect(),
            load: Load::new(route.load(territory), fleet.vehicle_capacity),
            length,
            cost: length.map(|length| route_cost(territory, fleet, length)),
        }
    });
    description.routes = routes.collect();
}

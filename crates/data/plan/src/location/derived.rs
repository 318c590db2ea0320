//! The tables that follow from a location plan's decisions, for people to read.

use instance::location::{Fleet, Model, Territory};
use instance::table::{File, Writer};
use instance::{CustomerId, DcId, cells};

use super::dc_cost::{effective_holding_cost, mean_yield, order_cost, yearly_demand};
use super::pricing::route_cost;
use super::{DcCost, LocationPlan, lost_sale_cost, revenue, shortage_price};
use crate::files::utilisation;

/// An open DC and its customers.
type Depot = (DcId, Vec<CustomerId>);

pub(crate) fn derived_tables(territory: &Territory, plan: &LocationPlan) -> Vec<File> {
    let depots = plan.customers_by_dc().into_iter_enumerated();
    let depots: Vec<_> = depots.filter(|&(dc, _)| plan.open[dc]).collect();
    let mut files = vec![loads(territory, &depots)];
    if territory.model != Model::FacilityLocation {
        files.push(policies(territory, &depots));
    }
    match territory.fleet {
        Some(fleet) => files.extend([
            routes(territory, fleet, plan),
            shortages(territory, &depots),
        ]),
        None => files.push(unserved(territory, plan)),
    }
    files
}

fn loads(territory: &Territory, depots: &[Depot]) -> File {
    let header = "dc,customers,demand,capacity,utilisation,fixed_cost,supply_and_stock";
    let mut table = Writer::new("utilisation.csv", header.split(','));
    for (dc, customers) in depots {
        let (site, demand) = (&territory.dcs[*dc], yearly_demand(territory, customers));
        let cost = DcCost::of(territory, *dc).serving(territory, customers);
        table.row(cells![
            &site.id,
            customers.len(),
            demand,
            site.capacity,
            utilisation(demand, site.capacity),
            site.fixed_cost,
            cost
        ]);
    }
    table.finish()
}

/// A cell is empty where the model has no such figure, as when holding stock is free.
fn policies(territory: &Territory, depots: &[Depot]) -> File {
    let header = "dc,order_quantity,orders_per_year,safety_stock,reorder_point";
    let mut table = Writer::new("policies.csv", header.split(','));
    for (dc, customers) in depots {
        let (site, demand) = (&territory.dcs[*dc], yearly_demand(territory, customers));
        let holding = effective_holding_cost(territory, *dc);
        let delivered = (2.0 * order_cost(territory, site) * demand / holding).sqrt();
        let (arriving, demand_rate) = match territory.model {
            Model::RandomYield => (mean_yield(site), demand),
            _ => (1.0, demand / territory.days_per_year),
        };
        let spread = DcCost::of(territory, *dc).pooled_spread(territory, customers);
        let safety_stock =
            (territory.model != Model::Disruption).then(|| territory.safety_factor * spread.sqrt());
        let reorder_point = safety_stock.map(|stock| stock + site.lead_time * demand_rate);
        let orders = delivered.is_finite().then(|| demand / delivered);
        table.row(cells![
            &site.id,
            delivered / arriving,
            orders,
            safety_stock,
            reorder_point
        ]);
    }
    table.finish()
}

fn unserved(territory: &Territory, plan: &LocationPlan) -> File {
    let mut table = Writer::new(
        "unserved.csv",
        "customer,demand,lost_sales,lost_revenue".split(','),
    );
    for (customer, site) in territory.customers.iter_enumerated() {
        if plan.assignment[customer].is_none() {
            table.row(cells![
                &site.id,
                territory.yearly_demand(customer),
                lost_sale_cost(territory, customer),
                revenue(territory, customer)
            ]);
        }
    }
    table.finish()
}

fn routes(territory: &Territory, fleet: Fleet, plan: &LocationPlan) -> File {
    let mut table = Writer::new(
        "route_summary.csv",
        "dc,route,stops,load,utilisation,length,cost".split(','),
    );
    for (number, route) in plan.driven_routes() {
        let load = route.load(territory);
        let length: Option<f64> = route
            .legs()
            .map(|(from, to)| territory.lane(from, to))
            .sum();
        table.row(cells![
            &territory.dcs[route.dc].id,
            number,
            route.stops.len(),
            load,
            utilisation(load, fleet.vehicle_capacity),
            length,
            length.map(|length| route_cost(territory, fleet, length)),
        ]);
    }
    table.finish()
}

fn shortages(territory: &Territory, depots: &[Depot]) -> File {
    let header = "scenario,dc,customer,shortage,backordered,lost,cost";
    let mut table = Writer::new("shortages.csv", header.split(','));
    let backorder_share = territory.fleet.map_or(1.0, |fleet| fleet.backorder_share);
    for (dc, customers) in depots {
        DcCost::of(territory, *dc).for_each_shortage(
            territory,
            customers,
            |scenario, customer, units| {
                table.row(cells![
                    territory
                        .scenarios
                        .get(scenario)
                        .map(|scenario| &scenario.id),
                    &territory.dcs[*dc].id,
                    &territory.customers[customer].id,
                    units,
                    units * backorder_share,
                    units - units * backorder_share,
                    units * shortage_price(territory, customer),
                ]);
            },
        );
    }
    table.finish()
}

//! Reading and writing the decision tables of a location plan.

use instance::location::Territory;
use instance::table::{Column, File, Folder, Ids, Presence, Schema, Table, Writer};
use instance::{CustomerId, DcId, Faults, cells};

use super::{LocationPlan, Route};
use crate::files::ids;

const OPEN_DCS: Schema = Schema {
    name: "open_dcs",
    presence: Presence::Required,
    columns: &[Column::id("dc")],
};

const ASSIGNMENT: Schema = Schema {
    name: "assignment",
    presence: Presence::Required,
    columns: &[Column::id("customer"), Column::id("dc").or_blank()],
};

const ROUTES: Schema = Schema {
    name: "routes",
    presence: Presence::Required,
    columns: &[
        Column::id("dc"),
        Column::id("route"),
        Column::amount("stop"),
        Column::id("customer"),
    ],
};

pub(crate) fn decision_tables(territory: &Territory, plan: &LocationPlan) -> Vec<File> {
    let [mut open_dcs, mut assignment, mut routes] =
        [&OPEN_DCS, &ASSIGNMENT, &ROUTES].map(Writer::of);
    for (site, _) in territory
        .dcs
        .iter()
        .zip(&plan.open)
        .filter(|&(_, &open)| open)
    {
        open_dcs.row(cells![&site.id]);
    }
    for (customer, dc) in territory.customers.iter().zip(&plan.assignment) {
        assignment.row(cells![&customer.id, dc.map(|dc| &territory.dcs[dc].id)]);
    }
    for (number, route) in plan.driven_routes() {
        for (stop, &customer) in (1_usize..).zip(&route.stops) {
            routes.row(cells![
                &territory.dcs[route.dc].id,
                number,
                stop,
                &territory.customers[customer].id
            ]);
        }
    }
    let mut files = vec![open_dcs.finish(), assignment.finish()];
    files.extend(territory.fleet.map(|_| routes.finish()));
    files
}

pub(crate) fn read(territory: &Territory, folder: &Folder, faults: &mut Faults) -> LocationPlan {
    let dcs = ids("dcs", &territory.dcs, |dc| &dc.id);
    let customers = ids("customers", &territory.customers, |customer| &customer.id);
    let [open_dcs, assignment] = folder.tables([&OPEN_DCS, &ASSIGNMENT], faults);
    let mut plan = LocationPlan::empty(territory);
    let dc = dcs.resolve(&open_dcs, "dc", faults);
    for (dc, _) in open_dcs.keyed(&["dc"], faults, dc) {
        plan.open[dc] = true;
    }
    let customer = customers.resolve(&assignment, "customer", faults);
    let dc = dcs.resolve(&assignment, "dc", faults);
    for (customer, row) in assignment.keyed(&["customer"], faults, customer) {
        plan.assignment[customer] = dc(row);
    }
    if territory.fleet.is_some() {
        let [routes] = folder.tables([&ROUTES], faults);
        plan.routes = read_routes(&routes, &dcs, &customers, faults);
    }
    plan
}

fn read_routes(
    table: &Table,
    dcs: &Ids<DcId>,
    customers: &Ids<CustomerId>,
    faults: &mut Faults,
) -> Vec<Route> {
    let dc = dcs.resolve(table, "dc", faults);
    let customer = customers.resolve(table, "customer", faults);
    let stops = table.keyed(&["dc", "route", "stop"], faults, |row| {
        // Shorter labels first keeps numbered routes in order; stops are not negative, so they
        // sort by their bits.
        let label = row.id("route")?;
        Some(((label.len(), label, dc(row)?), row.number("stop").to_bits()))
    });
    let stops: Vec<_> = stops
        .map(|((route, _), row)| (route, customer(row)))
        .collect();
    let routes = stops.chunk_by(|(route, _), (next, _)| route == next);
    routes
        .map(|stops| {
            let ((.., dc), _) = stops[0];
            Route {
                dc,
                stops: stops.iter().filter_map(|&(_, customer)| customer).collect(),
            }
        })
        .collect()
}

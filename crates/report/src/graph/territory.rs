//! A location plan as a graph, with yearly demand.

use index_vec::IndexVec;
use instance::location::Territory;
use instance::{CustomerId, DcId};
use plan::location::{LocationPlan, delivery_cost};

use super::{Flow, Graph, Role, Site, SiteId, Tour};
use crate::table::{self, Table};

pub(super) fn sites(territory: &Territory) -> IndexVec<SiteId, Site<'_>> {
    let dcs = territory.dcs.iter();
    let dcs = dcs.map(|dc| Site::new(&dc.id, Role::ClosedDc, dc.place, 0.0));
    let customers = territory.customers.iter_enumerated().map(|(customer, it)| {
        let demand = territory.yearly_demand(customer);
        Site::new(&it.id, Role::Customer, it.place, demand)
    });
    dcs.chain(customers).collect()
}

pub(super) fn follow(
    graph: &mut Graph,
    territory: &Territory,
    plan: &LocationPlan,
    tables: &[Table],
) {
    let depot = |dc: DcId| SiteId::new(dc.index());
    let stop = |customer: CustomerId| SiteId::new(territory.dcs.len() + customer.index());
    for (dc, _) in plan.open.iter_enumerated().filter(|(_, open)| **open) {
        graph.sites[depot(dc)].role = Role::OpenDc;
    }
    for (customer, &dc) in plan.assignment.iter_enumerated() {
        let (to, amount) = (stop(customer), territory.yearly_demand(customer));
        let Some(dc) = dc else {
            graph.sites[to].role = Role::Unserved;
            continue;
        };
        let from = depot(dc);
        graph.sites[to].dc = Some(from);
        graph.sites[from].amount += amount;
        if territory.fleet.is_none() {
            graph.flows.push(Flow {
                from,
                to,
                amount,
                cost: delivery_cost(territory, dc, customer),
            });
        }
    }
    let Some(summary) = table::find(tables, "route_summary") else {
        return;
    };
    let driven = plan.routes.iter().filter(|route| !route.stops.is_empty());
    graph
        .tours
        .extend(driven.enumerate().map(|(row, route)| Tour {
            number: row + 1,
            dc: depot(route.dc),
            stops: route.stops.iter().copied().map(stop).collect(),
            load: summary.number("load", row),
            length: summary.number("length", row),
            cost: summary.number("cost", row),
        }));
}

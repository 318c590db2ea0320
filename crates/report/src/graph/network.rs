//! A multi-echelon plan as a graph, with weights over the whole horizon.

use std::collections::{BTreeMap, HashMap};

use index_vec::IndexVec;
use instance::location::Place;
use instance::multi_echelon::{Network, Retailer};
use instance::{ProductId, TOLERANCE};
use plan::multi_echelon::NetworkPlan;

use super::{Flow, Graph, Role, Site, SiteId};
use crate::table::{self, Table};

pub(super) fn sites(network: &Network) -> IndexVec<SiteId, Site<'_>> {
    let site = |id, role, position: Option<_>, amount| {
        Site::new(id, role, position.map(Place::Globe), amount)
    };
    let dcs = network.dcs.iter();
    let dcs = dcs.map(|dc| site(dc.id.as_str(), Role::ClosedDc, dc.position, 0.0));
    let retailers = network.retailers.iter().map(|retailer| {
        let need = weights(network, retailer).map(|(_, weight)| weight).sum();
        site(&retailer.id, Role::Customer, retailer.position, need)
    });
    let plants = network.plants.iter();
    let plants = plants.map(|plant| site(&plant.id, Role::Plant, plant.position, 0.0));
    dcs.chain(retailers).chain(plants).collect()
}

/// Of each product that a retailer has demand for.
fn weights(network: &Network, retailer: &Retailer) -> impl Iterator<Item = (ProductId, f64)> {
    let demands = retailer.demand.iter_enumerated();
    demands.filter_map(|(product, demand)| {
        let days = demand.as_ref()?.mean.iter().zip(&retailer.working_days);
        let units: f64 = days.map(|(mean, days)| mean * days).sum();
        Some((product, units * network.products[product].weight))
    })
}

pub(super) fn follow(graph: &mut Graph, network: &Network, plan: &NetworkPlan, tables: &[Table]) {
    let first_retailer = SiteId::new(network.dcs.len());
    let first_plant = first_retailer + network.retailers.len();
    for (site, level) in graph.sites.iter_mut().zip(&plan.design.levels) {
        if level.is_some() {
            site.role = Role::OpenDc;
        }
    }
    let mut lanes: BTreeMap<(SiteId, SiteId), f64> = BTreeMap::new();
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        let to = first_retailer + retailer.index();
        for (product, weight) in weights(network, buyer) {
            match plan.design.assignment[retailer][product] {
                Some(dc) => *lanes.entry((SiteId::new(dc.index()), to)).or_default() += weight,
                None => graph.sites[to].role = Role::Unserved,
            }
        }
    }
    for order in plan.orders.iter().filter(|it| it.quantity > TOLERANCE) {
        let ends = (
            first_plant + order.plant.index(),
            SiteId::new(order.dc.index()),
        );
        *lanes.entry(ends).or_default() += order.quantity * network.products[order.product].weight;
    }
    let freight = table::find(tables, "shipments")
        .map(freight)
        .unwrap_or_default();
    for (&(from, to), &amount) in &lanes {
        let ids = (graph.sites[from].id, graph.sites[to].id);
        graph.flows.push(Flow {
            from,
            to,
            amount,
            cost: freight.get(&ids).copied().flatten(),
        });
        graph.sites[from].amount += amount;
        let is_largest = graph.sites[to]
            .dc
            .is_none_or(|dc| lanes[&(dc, to)] < amount);
        if from < first_retailer && is_largest {
            graph.sites[to].dc = Some(from);
        }
    }
}

/// `None` for a lane with a load that its tariff cannot price.
fn freight(shipments: &Table) -> HashMap<(&str, &str), Option<f64>> {
    let mut costs = HashMap::new();
    for row in 0..shipments.height() {
        let lane = (shipments.text("from", row), shipments.text("to", row));
        let sum = costs.entry(lane).or_insert(Some(0.0));
        *sum = sum
            .zip(shipments.number("cost", row))
            .map(|(sum, cost)| sum + cost);
    }
    costs
}

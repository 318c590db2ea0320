//! A multi-echelon plan as a report draws it, with weights over the whole horizon.

use std::collections::{BTreeMap, HashMap};

use instance::location::Place;
use instance::multi_echelon::{Network, Retailer};
use instance::{DcId, Position, ProductId, counted};

use super::NetworkPlan;
use super::flows::Flows;
use crate::description::{Caption, Description, Link, Load, Measure, Site, SiteId, Stock, Tier};
use crate::evaluation::{Violations, total};

const COST_NAMES: [(&str, &str); 2] = [
    ("location", "Fixed cost of DCs"),
    ("security", "Cargo security"),
];

#[rustfmt::skip]
const CAPTIONS: [Caption; 8] = [
    Caption::new("open_dcs", "Open DCs", "The DCs that open."),
    Caption::new("assignment", "Assignment", "Which DC serves whom."),
    Caption::new("sourcing", "Sourcing", "The plant from which each DC gets each product."),
    Caption::new("orders", "Orders", "The units that each DC orders in each period."),
    Caption::new("stock", "Stock", "Units of each product at each DC, by period."),
    Caption::new("shipments", "Shipments", "Each lane's load by period, and the tariff segment that it pays."),
    Caption::new("production", "Production", "What each plant ships, against what it can make."),
    Caption::new("utilisation", "Utilisation", "How much of each DC's capacity is used."),
];

/// The DCs come first, then the retailers, then the plants. The plan must fit the network.
pub(crate) fn describe(network: &Network, plan: Option<&NetworkPlan>) -> Description {
    let mut description = Description::new("retailer", Measure::Weight);
    let site = |id: &str, tier, at: Option<Position>| Site::new(id, tier, at.map(Place::Globe));
    let dcs = network.dcs.iter();
    let dcs = dcs.map(|dc| site(&dc.id, Tier::Dc, dc.position));
    let retailers = network.retailers.iter().map(|retailer| Site {
        demand: total(weights(network, retailer).map(|(_, weight)| weight)),
        ..site(&retailer.id, Tier::Customer, retailer.position)
    });
    let plants = network.plants.iter();
    let plants = plants.map(|plant| site(&plant.id, Tier::Plant, plant.position));
    description.sites = dcs.chain(retailers).chain(plants).collect();
    description.periods = network.periods.iter().map(|it| it.id.clone()).collect();
    if let [first, .., last] = &description.periods[..] {
        let periods = counted(description.periods.len(), "period");
        description.cost_notes = vec![format!("They cover {periods}, {first} to {last}.")];
    }
    description.cost_names = &COST_NAMES;
    description.captions = &CAPTIONS;
    if let Some(plan) = plan {
        let flows = Flows::trace(network, plan, &mut Violations::default());
        open_dcs(&mut description, network, plan, &flows);
        link(&mut description, network, plan, &flows);
    }
    description
}

/// Of each product that a retailer has demand for.
fn weights(network: &Network, retailer: &Retailer) -> impl Iterator<Item = (ProductId, f64)> {
    let demands = retailer.demand.iter_enumerated();
    demands.filter_map(|(product, demand)| {
        let days = demand.as_ref()?.mean.iter().zip(&retailer.working_days);
        let units = total(days.map(|(mean, days)| mean * days));
        Some((product, units * network.products[product].weight))
    })
}

fn open_dcs(description: &mut Description, network: &Network, plan: &NetworkPlan, flows: &Flows) {
    // Where holding is free everywhere, the study is not about stock.
    let mut stocking = network
        .dcs
        .iter()
        .flat_map(|dc| dc.stocking.iter().flatten());
    let prices_stock = stocking.any(|it| it.holding_cost > 0.0);
    for (site, (dc, data)) in (description.sites.iter_mut()).zip(network.dcs.iter_enumerated()) {
        let Some(level) = plan.design.levels[dc].map(|level| &data.levels[level]) else {
            continue;
        };
        let volumes = flows.volumes(network, dc).into_iter();
        site.open = Some(true);
        site.level = (data.levels.len() > 1).then(|| level.id.clone());
        site.fixed_cost = Some(level.fixed_cost);
        site.loads = volumes.map(|it| Load::new(it, level.capacity)).collect();
        if prices_stock {
            site.stock = stock(network, flows, dc);
        }
    }
}

fn stock(network: &Network, flows: &Flows, dc: DcId) -> Vec<Stock> {
    let mut sums = vec![Stock::default(); network.periods.len()];
    let products = network.products.indices();
    for product in products.filter(|&product| flows.needs.serves(dc, product)) {
        for (sum, stock) in sums.iter_mut().zip(flows.stocks(dc, product)) {
            sum.safety += stock.need.safety_stock;
            sum.cycle += stock.need.cycle_stock;
            sum.anticipation += stock.without_noise(stock.anticipation()).max(0.0);
        }
    }
    sums
}

/// From the decisions, so that what an infeasible plan sends where it may not is drawn too.
fn link(description: &mut Description, network: &Network, plan: &NetworkPlan, flows: &Flows) {
    let depot = |dc: DcId| SiteId::new(dc.index());
    let first_retailer = SiteId::new(network.dcs.len());
    let first_plant = first_retailer + network.retailers.len();
    let mut lanes: BTreeMap<(SiteId, SiteId), f64> = BTreeMap::new();
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        let to = first_retailer + retailer.index();
        for (product, weight) in weights(network, buyer) {
            match plan.design.assignment[retailer][product] {
                Some(dc) => *lanes.entry((depot(dc), to)).or_default() += weight,
                None => description.sites[to].unmet += weight,
            }
        }
    }
    let orders = plan.orders.iter();
    for order in orders.filter(|it| it.quantity > flows.negligible.units(it.product)) {
        let ends = (first_plant + order.plant.index(), depot(order.dc));
        *lanes.entry(ends).or_default() += order.quantity * network.products[order.product].weight;
    }
    let mut freight = HashMap::new();
    flows.for_each_shipment(network, |shipment| {
        let lane = (shipment.from, shipment.to);
        let sum: &mut Option<f64> = freight.entry(lane).or_insert(Some(0.0));
        let charge = shipment.tariff.charge(shipment.load);
        *sum = sum.zip(charge).map(|(sum, charge)| sum + charge);
    });
    let id = |site: SiteId| description.sites[site].id.as_str();
    let links = lanes.into_iter().map(|((from, to), weight)| Link {
        cost: freight.get(&(id(from), id(to))).copied().flatten(),
        ..Link::new(from, to, weight)
    });
    description.links = links.collect();
}

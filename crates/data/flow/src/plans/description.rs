//! A plan as reports, summaries and experiments describe it.

use std::collections::BTreeSet;

use instance::location::Place;
use instance::{counted, grouped};
use plan::OpenSite;
use plan::description::{self, Caption, Description, Link, Load, Measure, Tier};

use super::{FlowPlan, Totals};
use crate::data::named;
use crate::{Destination, Network, SiteId};

const COST_NAMES: [(&str, &str); 2] = [
    ("location", "Fixed cost of sites"),
    ("closing", "Closing sites"),
];

#[rustfmt::skip]
const CAPTIONS: [Caption; 7] = [
    Caption::new("open_sites", "Open sites", "The plants and DCs that open, and at which level."),
    Caption::new("flows", "Flows", "The units of each product on each lane."),
    Caption::new("assignment", "Assignment", "The site that delivers the most of each demand."),
    Caption::new("utilisation", "Utilisation", "The weight that leaves each open site, beside its capacity."),
    Caption::new("production", "Production", "What each plant makes, and what that costs."),
    Caption::new("shipments", "Shipments", "Each lane's weight, freight and CO2."),
    Caption::new("unserved", "Lost sales", "The units that are not delivered, and what that costs."),
];

/// The sites come first, then the customers.
pub(crate) fn describe(network: &Network, plan: Option<&FlowPlan>) -> Description {
    let mut drawn = Description::new("customer", Measure::Weight).with_units(&network.units);
    (drawn.cost_names, drawn.captions) = (&COST_NAMES, &CAPTIONS);
    for site in &network.sites {
        let tier = if site.is_plant { Tier::Plant } else { Tier::Dc };
        let id = drawn.sites.push(description::Site::new(
            &site.id,
            tier,
            site.position.map(Place::Globe),
        ));
        (drawn.sites[id].group, drawn.sites[id].open) = (site.group.clone(), Some(false));
    }
    for customer in &network.customers {
        let id = drawn.sites.push(description::Site::new(
            &customer.id,
            Tier::Customer,
            customer.position.map(Place::Globe),
        ));
        drawn.sites[id].group.clone_from(&customer.group);
    }
    for demand in &network.demands {
        drawn.sites[place(network, Destination::Customer(demand.customer))].demand +=
            network.weight_of(demand);
    }
    if let Some(plan) = plan.filter(|plan| plan.fits(network)) {
        add_plan(&mut drawn, network, plan);
    }
    drawn
}

fn place(network: &Network, to: Destination) -> description::SiteId {
    description::SiteId::new(match to {
        Destination::Dc(site) => site.index(),
        Destination::Customer(customer) => network.sites.len() + customer.index(),
    })
}

fn add_plan(drawn: &mut Description, network: &Network, plan: &FlowPlan) {
    let totals = Totals::of(network, plan);
    for ((id, site), shown) in network.sites.iter_enumerated().zip(&mut drawn.sites) {
        if let Some(level) = plan.levels[id].map(|level| &site.levels[level]) {
            shown.open = Some(true);
            shown.level = named(&level.id).map(str::to_owned);
            shown.fixed_cost = Some(level.fixed_cost);
            shown.loads = vec![Load::new(totals.throughput[id], level.capacity)];
        }
    }
    for (demand, units) in totals.shortfalls(network) {
        let demand = &network.demands[demand];
        drawn.sites[place(network, Destination::Customer(demand.customer))].unmet +=
            units * network.products[demand.product].weight;
    }
    for &(lane, load) in &totals.loads {
        let mut link = Link::new(
            place(network, Destination::Dc(lane.from)),
            place(network, lane.to),
            load,
        );
        link.mode = named(&network.modes[lane.mode]).map(str::to_owned);
        (link.cost, link.distance) = (Some(load * lane.rate), lane.distance);
        drawn.links.push(link);
    }
    if network.has_emissions() {
        drawn.totals.push(("CO2", totals.co2()));
    }
}

pub(crate) fn measures(network: &Network, plan: &FlowPlan) -> Vec<(&'static str, f64)> {
    if !plan.fits(network) {
        return Vec::new();
    }
    let (totals, open_dcs) = (Totals::of(network, plan), plan.open_dcs(network));
    vec![
        ("open_dcs", open_dcs as f64),
        (
            "open_plants",
            (plan.levels.iter().flatten().count() - open_dcs) as f64,
        ),
        (
            "lost_units",
            totals
                .shortfalls(network)
                .fold(0.0, |sum, lost| sum + lost.1),
        ),
        ("co2", totals.co2()),
    ]
}

/// The open plants, or the open DCs.
pub(crate) fn open_sites(network: &Network, plan: &FlowPlan, of_plants: bool) -> Vec<OpenSite> {
    if !plan.fits(network) {
        return Vec::new();
    }
    let totals = Totals::of(network, plan);
    let line = |id: SiteId| {
        let site = &network.sites[id];
        let level = &site.levels[plan.levels[id].filter(|_| site.is_plant == of_plants)?];
        let ends: BTreeSet<_> = plan
            .flows
            .iter()
            .filter(|flow| flow.from == id)
            .map(|flow| flow.to)
            .collect();
        let dcs = ends
            .iter()
            .filter(|to| matches!(to, Destination::Dc(_)))
            .count();
        let served = [(dcs, "DC"), (ends.len() - dcs, "customer")]
            .into_iter()
            .filter(|pair| pair.0 > 0);
        let served: Vec<_> = served.map(|(count, noun)| counted(count, noun)).collect();
        let weight = grouped(
            totals.throughput[id],
            if totals.throughput[id] < 100.0 { 2 } else { 0 },
        );
        let work = match &network.units.weight {
            _ if served.is_empty() => "idle".to_owned(),
            Some(unit) => format!("{weight} {unit} to {}", served.join(" and ")),
            None => format!("{weight} to {}", served.join(" and ")),
        };
        let role = named(&level.id).map_or(work.clone(), |level| format!("level {level}, {work}"));
        Some(OpenSite::new(&site.id, role))
    };
    network.sites.indices().filter_map(line).collect()
}

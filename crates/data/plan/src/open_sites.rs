//! The DCs that a plan opens, and what each does.

use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{Instance, counted};

use crate::Plan;
use crate::location::LocationPlan;
use crate::multi_echelon::Design;

/// A line of a plan's summary.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenSite {
    pub id: String,
    /// What it does, such as "level large, 12 customers".
    pub role: String,
}

impl OpenSite {
    pub fn new(id: &str, role: String) -> Self {
        let id = id.to_owned();
        Self { id, role }
    }
}

pub(crate) fn open_dcs(instance: &Instance, plan: &Plan) -> Vec<OpenSite> {
    match (instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) if plan.fits(network) => {
            network_dcs(network, &plan.design)
        }
        (Instance::Location(territory), Plan::Location(plan)) if plan.fits(territory) => {
            territory_dcs(territory, plan)
        }
        _ => Vec::new(),
    }
}

fn network_dcs(network: &Network, design: &Design) -> Vec<OpenSite> {
    let open = design
        .levels
        .iter_enumerated()
        .filter_map(|(dc, level)| Some((dc, (*level)?)));
    open.map(|(dc, level)| {
        let served = design
            .assignment
            .iter()
            .filter(|products| products.iter().any(|by| *by == Some(dc)));
        let (site, served) = (&network.dcs[dc], counted(served.count(), "retailer"));
        let role = format!("level {}, {served}", site.levels[level].id);
        OpenSite::new(&site.id, role)
    })
    .collect()
}

fn territory_dcs(territory: &Territory, plan: &LocationPlan) -> Vec<OpenSite> {
    let open = plan.open.iter_enumerated().filter(|(_, open)| **open);
    open.map(|(dc, _)| {
        let served = plan.assignment.iter().filter(|by| **by == Some(dc));
        let mut role = counted(served.count(), "customer");
        if territory.fleet.is_some() {
            let routes = plan.routes.iter().filter(|route| route.dc == dc);
            role += &format!(", {}", counted(routes.count(), "route"));
        }
        OpenSite::new(&territory.dcs[dc].id, role)
    })
    .collect()
}

//! The limits that a location plan exceeds.

use instance::location::Territory;

use super::LocationPlan;
use super::dc_cost::yearly_demand;
use crate::{Limit, Raise};

pub(crate) fn raises(territory: &Territory, plan: &LocationPlan) -> Vec<Raise> {
    let mut raises = Vec::new();
    let mut compare = |limit, stated, used| raises.extend(Raise::to(used, limit, stated, None));
    for (site, customers) in territory.dcs.iter().zip(&plan.customers_by_dc()) {
        let limit = Limit::DcCapacity {
            dc: site.id.clone(),
            level: None,
        };
        compare(limit, site.capacity, yearly_demand(territory, customers));
    }
    if let Some(fleet) = territory.fleet {
        let loads = plan.routes.iter().map(|route| route.load(territory));
        compare(
            Limit::VehicleCapacity,
            fleet.vehicle_capacity,
            loads.fold(0.0, f64::max),
        );
        if let Some(vehicles) = fleet.vehicles {
            compare(
                Limit::FleetSize,
                vehicles as f64,
                plan.driven_routes().count() as f64,
            );
        }
    }
    raises
}

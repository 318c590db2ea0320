//! The settings of a location instance.

use super::{Dc, Fleet, Lanes, Model, Territory};
use crate::Code;
use crate::settings::Settings;
use crate::table::Table;

pub(super) fn read_settings(territory: &mut Territory, settings: &mut Settings) {
    let is_exposed = |dc: &Dc| dc.holding_cost > 0.0 && dc.lead_time + dc.lead_time_variance > 0.0;
    let has_safety_stock = !matches!(territory.model, Model::FacilityLocation | Model::Disruption);
    territory.safety_factor =
        settings.safety_factor(has_safety_stock && territory.dcs.iter().any(is_exposed));
    territory.lane_cost = settings.keyword("lane_cost").unwrap_or_default();
    territory.open_dcs = settings.count("open_dcs");
    let mut numbers = vec![
        ("transport_weight", &mut territory.transport_weight),
        ("inventory_weight", &mut territory.inventory_weight),
        ("days_per_year", &mut territory.days_per_year),
    ];
    if territory.model == Model::LocationRouting {
        settings.require(
            "vehicle_capacity",
            "the most demand that one route may serve",
        );
        let fleet = territory.fleet.insert(Fleet::new(0.0));
        fleet.vehicles = settings.count("vehicles");
        numbers.extend([
            ("vehicle_capacity", &mut fleet.vehicle_capacity),
            ("route_cost", &mut fleet.route_cost),
            ("trips_per_year", &mut fleet.trips_per_year),
            ("backorder_share", &mut fleet.backorder_share),
        ]);
    }
    for (key, value) in numbers {
        *value = settings.number(key).unwrap_or(*value);
    }
}

/// How costs follow from coordinates, unless a table lists them.
pub(super) fn measure(settings: &mut Settings, lanes: &Table) -> Option<Lanes> {
    let distance = settings.keyword("distance");
    let scale = settings.number("distance_scale").unwrap_or(1.0);
    if !lanes.is_empty() || !lanes.sound {
        for key in ["distance", "distance_scale"] {
            settings.refuse(
                Code::Ignored,
                key,
                &format!("is not used, as {} lists the costs", lanes.file),
                "remove one of the two",
            );
        }
        return None;
    }
    // Here `distance_scale` is a price, and no part of a distance.
    settings.units.distance = distance;
    settings.require(
        "distance",
        &format!(
            "\"great-circle-km\" or \"euclidean\", or list costs in {}",
            lanes.file
        ),
    );
    Some(Lanes::Measured {
        distance: distance?,
        scale,
    })
}

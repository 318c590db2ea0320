//! From a [`Territory`] to tables.

use std::collections::{BTreeMap, HashSet};

use super::{Fleet, Lanes, Model, Place, Site, Territory, schema};
use crate::cells;
use crate::settings::SettingsWriter;
use crate::table::{File, Writer};

pub(crate) fn files(territory: &Territory, settings: SettingsWriter) -> Vec<File> {
    let mut files = vec![
        write_settings(territory, settings),
        customers(territory),
        dcs(territory),
    ];
    if let Lanes::Listed(costs) = &territory.lanes {
        files.push(lanes(territory, costs));
    }
    if !territory.scenarios.is_empty() {
        files.extend(scenarios(territory));
    }
    files
}

fn write_settings(territory: &Territory, mut settings: SettingsWriter) -> File {
    if let Lanes::Measured { distance, scale } = territory.lanes {
        settings.set("distance", distance.to_string());
        settings.number("distance_scale", scale, 1.0);
    }
    settings.keyword("lane_cost", territory.lane_cost);
    match territory.model {
        Model::FacilityLocation | Model::Disruption => {
            settings.number("safety_factor", territory.safety_factor, 0.0)
        }
        _ => settings.set("safety_factor", territory.safety_factor),
    }
    settings.number("transport_weight", territory.transport_weight, 1.0);
    settings.number("inventory_weight", territory.inventory_weight, 1.0);
    settings.number("days_per_year", territory.days_per_year, 1.0);
    settings.count("open_dcs", territory.open_dcs);
    if let Some(fleet) = territory.fleet {
        let usual = Fleet::new(fleet.vehicle_capacity);
        settings.set("vehicle_capacity", fleet.vehicle_capacity);
        settings.count("vehicles", fleet.vehicles);
        settings.number("route_cost", fleet.route_cost, usual.route_cost);
        settings.number("trips_per_year", fleet.trips_per_year, usual.trips_per_year);
        settings.number(
            "backorder_share",
            fleet.backorder_share,
            usual.backorder_share,
        );
    }
    settings.finish()
}

fn coordinates(place: Option<Place>) -> [Option<f64>; 4] {
    match place {
        Some(Place::Globe(at)) => [Some(at.latitude), Some(at.longitude), None, None],
        Some(Place::Plane { x, y }) => [None, None, Some(x), Some(y)],
        None => [None; 4],
    }
}

fn customers(territory: &Territory) -> File {
    let rows = territory.customers.iter().map(|customer| {
        let [latitude, longitude, x, y] = coordinates(customer.place);
        cells![
            &customer.id,
            customer.demand,
            customer.variance,
            customer.price,
            customer.lost_sale_cost,
            customer.shortage_cost,
            latitude,
            longitude,
            x,
            y
        ]
    });
    let defining: &[&str] = match territory.model {
        Model::LeadTime => &["variance"],
        _ => &[],
    };
    Writer::compact(
        schema::customers(territory.model),
        &rows.collect::<Vec<_>>(),
        defining,
    )
}

fn dcs(territory: &Territory) -> File {
    let rows = territory.dcs.iter().map(|dc| {
        let [latitude, longitude, x, y] = coordinates(dc.place);
        cells![
            &dc.id,
            dc.fixed_cost,
            dc.capacity,
            dc.order_cost,
            dc.shipment_cost,
            dc.inbound_rate,
            dc.holding_cost,
            dc.lead_time,
            dc.lead_time_variance,
            dc.yields[0],
            dc.yields[1],
            dc.mode_rates[0],
            dc.mode_rates[1],
            dc.penalty,
            latitude,
            longitude,
            x,
            y
        ]
    });
    let defining: &[&str] = match territory.model {
        Model::RandomYield => &["yield_1", "yield_2", "mode_rate_1", "mode_rate_2"],
        Model::Disruption => &["penalty"],
        Model::LeadTime => &["lead_time_variance"],
        Model::FacilityLocation | Model::LocationRouting => &[],
    };
    Writer::compact(&schema::DCS, &rows.collect::<Vec<_>>(), defining)
}

fn lanes(territory: &Territory, costs: &BTreeMap<(Site, Site), f64>) -> File {
    let mut table = Writer::of(&schema::LANES);
    // Where a customer and a DC share an id, one row is several lanes.
    let mut written = HashSet::new();
    for (&(from, to), &cost) in costs {
        let (from, to) = (territory.id(from), territory.id(to));
        if written.insert((from, to)) {
            table.row(cells![from, to, cost]);
        }
    }
    table.finish()
}

fn scenarios(territory: &Territory) -> Vec<File> {
    let (mut scenarios, mut disruptions) = (
        Writer::of(&schema::SCENARIOS),
        Writer::of(&schema::DISRUPTIONS),
    );
    for scenario in &territory.scenarios {
        scenarios.row(cells![&scenario.id, scenario.probability]);
        for (dc, &share) in territory.dcs.iter().zip(&scenario.lost) {
            if share > 0.0 {
                disruptions.row(cells![&scenario.id, &dc.id, share]);
            }
        }
    }
    let mut shares = territory
        .scenarios
        .iter()
        .flat_map(|scenario| &scenario.lost);
    let mut files = vec![scenarios.finish()];
    files.extend(
        shares
            .any(|&share| share > 0.0)
            .then(|| disruptions.finish()),
    );
    files
}

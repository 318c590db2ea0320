//! Location instances, with each paper's own ranges.

use std::collections::BTreeMap;

use super::dice::{Dice, Topic, rounded};
use super::{Recipe, RecipeError, check_range, check_size, cities, scenarios};
use crate::limits::{COMBINATIONS, ROWS};
use crate::location::{Customer, Dc, Distance, Fleet, Lanes, Model, Place, Site, Territory};
use crate::table::Range;

/// The most that a DC is filled in the plan that shows an instance to be feasible.
const FILL: f64 = 0.8;
const EUCLIDEAN: Lanes = Lanes::Measured {
    distance: Distance::Euclidean,
    scale: 1.0,
};

pub(super) fn territory(model: Model, recipe: &Recipe) -> Result<Territory, RecipeError> {
    let (customers, dcs) = sizes(model, recipe)?;
    let seed = recipe.seed;
    let mut territory = match model {
        Model::FacilityLocation => facility_location(customers, dcs, seed),
        Model::LeadTime => lead_time(customers, dcs, seed),
        Model::LocationRouting => location_routing(customers, dcs, recipe.vehicles, seed),
        Model::RandomYield | Model::Disruption => {
            cities::territory(&cities::stand_ins(customers, seed), dcs, model, seed)
        }
    };
    territory.open_dcs = recipe.open_dcs.or(territory.open_dcs);
    if matches!(model, Model::Disruption | Model::LocationRouting) {
        scenarios::draw(&mut territory, recipe.scenarios, None, seed);
    }
    while !packs(&territory) {
        for dc in &mut territory.dcs {
            dc.capacity = rounded(1.05 * dc.capacity, 4);
        }
    }
    Ok(territory)
}

fn sizes(model: Model, recipe: &Recipe) -> Result<(usize, usize), RecipeError> {
    let customers = recipe.customers.unwrap_or(match model {
        Model::FacilityLocation => 50,
        Model::RandomYield | Model::Disruption => 49,
        Model::LeadTime => 60,
        Model::LocationRouting => 15,
    });
    let dcs = recipe.dcs.unwrap_or(match model {
        Model::FacilityLocation | Model::LeadTime => customers / 4 + 2,
        Model::RandomYield | Model::Disruption => customers,
        Model::LocationRouting => customers.div_ceil(4).clamp(2, 15),
    });
    if matches!(model, Model::RandomYield | Model::Disruption) && dcs > customers {
        return Err(RecipeError(format!(
            "dcs is {dcs}, and must be at most customers, {customers}, as DCs stand in the customers' cities"
        )));
    }
    check_range(
        "open_dcs",
        recipe.open_dcs.map(|open| open as f64),
        Range::Between(1.0, dcs as f64),
    )?;
    check_size(
        "DCs × (customers + scenarios)",
        &[dcs, customers + recipe.scenarios.unwrap_or(20)],
        // Only this model lists its lanes.
        if model == Model::LeadTime {
            ROWS
        } else {
            COMBINATIONS
        },
    )?;
    Ok((customers, dcs))
}

fn point(dice: &mut Dice, side: f64) -> Option<Place> {
    let mut coordinate = || (10.0 * dice.between(0.0, side)).round() / 10.0;
    Some(Place::Plane {
        x: coordinate(),
        y: coordinate(),
    })
}

fn total_demand(territory: &Territory) -> f64 {
    territory
        .customers
        .indices()
        .map(|customer| territory.yearly_demand(customer))
        .sum()
}

/// DCs that hold three times the demand together, with economies of scale in their fixed cost.
fn facility_location(customers: usize, dcs: usize, seed: u64) -> Territory {
    let mut territory = Territory::new(Model::FacilityLocation, EUCLIDEAN);
    let mut dice = Dice::new(seed, Topic::Customers);
    territory
        .customers
        .extend((1..=customers).map(|number| Customer {
            place: point(&mut dice, 100.0),
            demand: dice.between(5.0, 35.0).round(),
            ..Customer::numbered(number)
        }));
    let typical = 3.0 * total_demand(&territory) / dcs as f64;
    let mut dice = Dice::new(seed, Topic::Dcs);
    territory.dcs.extend((1..=dcs).map(|number| {
        let capacity = (typical * dice.between(0.4, 1.6)).ceil();
        Dc {
            place: point(&mut dice, 100.0),
            fixed_cost: (dice.between(200.0, 300.0) * capacity.sqrt()).round(),
            capacity,
            ..Dc::numbered(number)
        }
    }));
    territory
}

/// Jabal Ameli et al. (2009), section 4. They give no fixed costs or capacities.
fn lead_time(customers: usize, dcs: usize, seed: u64) -> Territory {
    let mut territory = Territory::new(Model::LeadTime, EUCLIDEAN);
    (territory.days_per_year, territory.safety_factor) = (250.0, 1.96);
    let mut dice = Dice::new(seed, Topic::Customers);
    territory
        .customers
        .extend((1..=customers).map(|number| Customer {
            demand: dice.figure(3.0, 7.0),
            variance: dice.figure(1.0, 3.0),
            ..Customer::numbered(number)
        }));
    let typical = 3.0 * total_demand(&territory) / dcs as f64;
    let mut dice = Dice::new(seed, Topic::Dcs);
    territory.dcs.extend((1..=dcs).map(|number| Dc {
        fixed_cost: dice.figure(8_000.0, 13_000.0),
        capacity: dice.figure(0.75 * typical, 1.25 * typical),
        order_cost: dice.figure(15.0, 20.0),
        shipment_cost: dice.figure(15.0, 20.0),
        inbound_rate: dice.figure(2.0, 5.0),
        holding_cost: dice.figure(2.0, 4.0),
        lead_time: dice.figure(6.0, 10.0),
        lead_time_variance: dice.figure(1.0, 3.0),
        ..Dc::numbered(number)
    }));
    let mut costs = BTreeMap::new();
    for dc in territory.dcs.indices() {
        let mut dice = Dice::for_item(seed, Topic::Lanes, dc.index());
        for customer in territory.customers.indices() {
            costs.insert(
                (Site::Dc(dc), Site::Customer(customer)),
                dice.figure(2.0, 5.0),
            );
        }
    }
    territory.lanes = Lanes::Listed(costs);
    territory
}

/// Seyedhosseini et al. (2014), Table 2, on a square whose diagonal is their longest distance.
fn location_routing(customers: usize, dcs: usize, vehicles: Option<usize>, seed: u64) -> Territory {
    const SIDE: f64 = 212.0;
    let mut territory = Territory::new(Model::LocationRouting, EUCLIDEAN);
    (territory.transport_weight, territory.inventory_weight) = (0.003, 0.7);
    territory.safety_factor = 1.96;
    let mut dice = Dice::new(seed, Topic::Customers);
    territory
        .customers
        .extend((1..=customers).map(|number| Customer {
            place: point(&mut dice, SIDE),
            demand: dice.between(400.0, 1500.0).round(),
            variance: dice.figure(10.0, 30.0),
            shortage_cost: dice.figure(500.0, 1000.0),
            lost_sale_cost: Some(dice.figure(100.0, 300.0)),
            ..Customer::numbered(number)
        }));
    let mut dice = Dice::new(seed, Topic::Dcs);
    territory.dcs.extend((1..=dcs).map(|number| Dc {
        place: point(&mut dice, SIDE),
        fixed_cost: dice.figure(250.0, 750.0),
        capacity: dice.figure(3500.0, 8500.0),
        order_cost: dice.figure(10.0, 15.0),
        shipment_cost: dice.figure(10.0, 15.0),
        inbound_rate: dice.figure(5.0, 10.0),
        holding_cost: dice.figure(5.0, 10.0),
        lead_time: dice.figure(6.0 / 365.0, 10.0 / 365.0),
        ..Dc::numbered(number)
    }));
    let vehicles = vehicles.unwrap_or(dcs.max(customers / 10));
    let demands = territory.customers.iter().map(|customer| customer.demand);
    // First fit leaves at most one vehicle half empty, so twice the fair load always suffices.
    let capacity = demands.fold(
        2.0 * (total_demand(&territory) / vehicles as f64).ceil(),
        f64::max,
    );
    territory.fleet = Some(Fleet {
        vehicles: Some(vehicles),
        trips_per_year: 100.0,
        backorder_share: 0.7,
        ..Fleet::new(capacity)
    });
    territory
}

/// Whether first fit, largest customer first, places all who must be served. Vehicles are dealt
/// out to the largest DCs in turn; without a fleet, each DC counts as one of any size.
fn packs(territory: &Territory) -> bool {
    let descending = |mut amounts: Vec<f64>| {
        amounts.sort_by(|left, right| right.total_cmp(left));
        amounts
    };
    let mut dcs = descending(territory.dcs.iter().map(|dc| FILL * dc.capacity).collect());
    dcs.truncate(territory.open_dcs.unwrap_or(usize::MAX));
    let mut vehicles = match territory.fleet {
        Some(fleet) => vec![fleet.vehicle_capacity; fleet.vehicles.unwrap_or(dcs.len())],
        None => vec![f64::INFINITY; dcs.len()],
    };
    let bound = territory
        .customers
        .indices()
        .filter(|&customer| territory.must_serve(customer));
    let demands = descending(
        bound
            .map(|customer| territory.yearly_demand(customer))
            .collect(),
    );
    let home = |vehicle: usize| vehicle % territory.open_dcs.unwrap_or(territory.dcs.len());
    demands.iter().sum::<f64>() <= dcs.iter().sum()
        && demands.into_iter().all(|demand| {
            let fits = |&vehicle: &usize| demand <= vehicles[vehicle].min(dcs[home(vehicle)]);
            let Some(vehicle) = (0..vehicles.len()).find(fits) else {
                return false;
            };
            vehicles[vehicle] -= demand;
            dcs[home(vehicle)] -= demand;
            true
        })
}

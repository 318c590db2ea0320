//! Seeded instances that mix every feature of the model.

use std::collections::BTreeMap;

use instance::location::{
    Customer, Dc, Distance, Fleet, Lanes, Model, Place, Scenario, Site, Territory,
};
use instance::{Family, Instance, Recipe};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::Random;

/// As the paper's study draws them.
pub fn generated(customers: usize, dcs: usize, seed: u64) -> Territory {
    let recipe = Recipe {
        family: Family::LocationRouting,
        customers: Some(customers),
        dcs: Some(dcs),
        seed,
        ..Recipe::default()
    };
    match instance::generate(&recipe) {
        Ok(Instance::Location(territory)) => territory,
        other => panic!("not a territory: {other:?}"),
    }
}

/// Often tight, and at times without any plan.
pub fn awkward(customers: usize, seed: u64) -> Territory {
    let random = &mut Random::seed_from_u64(seed);
    let distance = pick(&[Distance::Euclidean, Distance::EuclideanFloor], random);
    let scale = pick(&[1.0, 0.05], random);
    let mut territory = Territory::new(Model::LocationRouting, Lanes::Measured { distance, scale });
    territory.customers = (0..customers)
        .map(|number| customer(number, random))
        .collect();
    let demand: f64 = territory.customers.iter().map(|one| one.demand).sum();
    territory.days_per_year = pick(&[1.0, 1.0, 1.0, 1.0, 0.5, 3.0], random);
    let (dcs, yearly) = (random.random_range(1..=3), territory.days_per_year * demand);
    territory.dcs = (0..dcs).map(|number| dc(number, yearly, random)).collect();
    territory.safety_factor = 1.96;
    territory.transport_weight = pick(&[1.0, 1.0, 0.3, 0.0], random);
    territory.inventory_weight = pick(&[0.7, 0.7, 0.0], random);
    territory.open_dcs = random
        .random_bool(0.3)
        .then(|| random.random_range(1..=dcs));
    territory.fleet = Some(Fleet {
        vehicle_capacity: (pick(&[0.35, 0.5, 0.7, f64::INFINITY], random) * demand)
            .ceil()
            .max(9.0),
        vehicles: random.random_bool(0.5).then(|| random.random_range(1..=3)),
        route_cost: pick(&[0.0, 25.0], random),
        trips_per_year: 2.0,
        backorder_share: 0.7,
    });
    if random.random_bool(0.7) {
        territory.scenarios = [0.5, 0.3, 0.2]
            .map(|chance| scenario(chance, dcs, random))
            .into_iter()
            .collect();
    }
    if random.random_bool(0.5) {
        territory.lanes = listed_lanes(&territory, random);
    }
    territory
}

fn pick<T: Copy>(choices: &[T], random: &mut Random) -> T {
    *choices.choose(random).expect("no choices")
}

fn place(random: &mut Random) -> Option<Place> {
    let [x, y] = [(); 2].map(|()| random.random_range(0.0..100.0));
    Some(Place::Plane { x, y })
}

fn customer(number: usize, random: &mut Random) -> Customer {
    Customer {
        id: format!("C{number}"),
        place: place(random),
        demand: f64::from(random.random_range(0..10)),
        variance: random.random_range(0.0..9.0),
        shortage_cost: random.random_range(0.0..30.0),
        lost_sale_cost: random
            .random_bool(0.8)
            .then(|| random.random_range(0.0..50.0)),
        ..Customer::default()
    }
}

fn dc(number: usize, demand: f64, random: &mut Random) -> Dc {
    Dc {
        id: format!("D{number}"),
        place: place(random),
        fixed_cost: random.random_range(0.0..120.0),
        capacity: (pick(&[0.4, 0.6, 1.0, f64::INFINITY], random) * demand.max(1.0)).ceil(),
        order_cost: random.random_range(0.0..20.0),
        shipment_cost: random.random_range(0.0..20.0),
        inbound_rate: random.random_range(0.0..3.0),
        holding_cost: random.random_range(0.0..10.0),
        lead_time: random.random_range(0.0..2.0),
        ..Dc::default()
    }
}

fn scenario(probability: f64, dcs: usize, random: &mut Random) -> Scenario {
    Scenario {
        id: probability.to_string(),
        probability,
        lost: (0..dcs)
            .map(|_| pick(&[0.0, 0.2, 0.6, 1.0], random))
            .collect(),
    }
}

/// With no regard for the triangle inequality.
fn listed_lanes(territory: &Territory, random: &mut Random) -> Lanes {
    let (is_symmetric, missing) = (random.random_bool(0.4), pick(&[0.0, 0.3], random));
    let customers = territory.customers.indices().map(Site::Customer);
    let sites: Vec<Site> = customers
        .chain(territory.dcs.indices().map(Site::Dc))
        .collect();
    let mut lanes = BTreeMap::new();
    for (index, &one) in sites.iter().enumerate() {
        for &other in sites[..index]
            .iter()
            .filter(|site| matches!(site, Site::Customer(_)))
        {
            let mut draw =
                || (!random.random_bool(missing)).then(|| random.random_range(0.0..100.0));
            let there = draw();
            let back = if is_symmetric { there } else { draw() };
            lanes.extend(there.map(|cost| ((one, other), cost)));
            lanes.extend(back.map(|cost| ((other, one), cost)));
        }
    }
    Lanes::Listed(lanes)
}

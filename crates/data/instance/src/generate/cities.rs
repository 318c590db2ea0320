//! US cities as the random-yield and disruption papers use them: Daskin's, or stand-ins.

use super::dice::{Dice, Topic, rounded};
use super::scenarios;
use crate::Position;
use crate::location::{Customer, Dc, Distance, Lanes, Model, Place, Territory};

/// The sizes of Daskin's sets of states and of cities, which the papers scale differently.
const STATES: usize = 49;
const CITIES: usize = 88;

pub(crate) struct City {
    pub population: f64,
    pub fixed_cost: f64,
    pub position: Position,
}

/// Made-up places with the extent, the rank-size law and the costs of Daskin's.
pub(super) fn stand_ins(count: usize, seed: u64) -> Vec<City> {
    let mut dice = Dice::new(seed, Topic::Customers);
    let (largest, decay) = if count <= STATES {
        (30e6, 0.7)
    } else {
        (7.3e6, 0.88)
    };
    let city = |rank: usize| {
        let (south, north, west, east) = match dice.between(0.0, 1.0) {
            ..0.2 => (33.0, 48.0, -122.0, -116.0),
            0.2..0.35 => (32.0, 47.0, -116.0, -98.0),
            0.35..0.8 => (30.0, 44.0, -98.0, -81.0),
            _ => (37.0, 44.0, -81.0, -73.0),
        };
        City {
            population: rounded(
                largest / libm::pow(rank as f64, decay) * dice.factor(0.1),
                4,
            ),
            fixed_cost: rounded(85_000.0 * dice.factor(0.45), 3),
            position: Position {
                latitude: dice.figure(south, north),
                longitude: dice.figure(west, east),
            },
        }
    };
    (1..=count).map(city).collect()
}

/// Every city is a customer, and the first `candidates` are DCs.
pub(crate) fn territory(cities: &[City], candidates: usize, model: Model, seed: u64) -> Territory {
    let lanes = Lanes::Measured {
        distance: Distance::GreatCircleMiles,
        scale: 1.0,
    };
    let mut territory = Territory::new(model, lanes);
    let people_per_unit = match model {
        Model::RandomYield => 1e3,
        // The disruption paper states 1,000, but its profits follow from these.
        Model::Disruption if cities.len() <= STATES => 1e5,
        _ => 1e4,
    };
    for (number, city) in (1..).zip(cities) {
        let (place, demand) = (
            Some(Place::Globe(city.position)),
            city.population / people_per_unit,
        );
        territory.customers.push(Customer {
            place,
            demand,
            ..Customer::numbered(number)
        });
        if number <= candidates {
            territory.dcs.push(Dc {
                place,
                fixed_cost: city.fixed_cost,
                ..Dc::numbered(number)
            });
        }
    }
    match model {
        Model::RandomYield => add_random_yield(&mut territory, seed),
        Model::Disruption => add_disruptions(&mut territory, seed),
        _ => {}
    }
    territory
}

/// The costs on which both papers agree.
fn add_supply_costs(territory: &mut Territory) {
    for dc in &mut territory.dcs {
        dc.fixed_cost = match territory.customers.len() {
            ..=STATES => dc.fixed_cost / 10.0,
            count if count <= CITIES => dc.fixed_cost / 100.0,
            _ => 10_000.0,
        };
        (
            dc.order_cost,
            dc.shipment_cost,
            dc.inbound_rate,
            dc.holding_cost,
        ) = (10.0, 10.0, 5.0, 1.0);
    }
}

/// Aryanezhad et al. (2011), with the weights of row 3 of their Table 2.
fn add_random_yield(territory: &mut Territory, seed: u64) {
    add_supply_costs(territory);
    (territory.transport_weight, territory.inventory_weight) = (0.0005, 0.01);
    territory.safety_factor = 1.96;
    territory.open_dcs = Some(territory.dcs.len().min(5));
    let demand: f64 = territory
        .customers
        .iter()
        .map(|customer| customer.demand)
        .sum();
    for customer in &mut territory.customers {
        customer.lost_sale_cost = Some(100.0);
    }
    let mut dice = Dice::new(seed, Topic::Dcs);
    for dc in &mut territory.dcs {
        dc.lead_time = 1.0;
        dc.capacity = dice.figure(0.15 * demand, 0.35 * demand);
        dc.yields = [dice.figure(0.3, 0.9), 1.0];
        dc.mode_rates = [dice.figure(1.0, 10.0), dice.figure(1.0, 10.0)];
    }
}

/// Jabbarzadeh et al. (2012), with the weights of row 1 of their Table 3.
fn add_disruptions(territory: &mut Territory, seed: u64) {
    add_supply_costs(territory);
    (territory.transport_weight, territory.inventory_weight) = (0.001, 0.1);
    for customer in &mut territory.customers {
        customer.price = 500.0;
    }
    let mut dice = Dice::new(seed, Topic::Dcs);
    for dc in &mut territory.dcs {
        dc.penalty = dice.figure(100.0, 500.0);
    }
    scenarios::draw(territory, None, None, seed);
}

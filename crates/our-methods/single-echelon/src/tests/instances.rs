//! Seeded instances that mix every feature: tight, loose and absent capacities, missing lanes,
//! optional and empty customers, a set number of DCs, whole costs, and large and small money.

use instance::location::{Customer, Dc, LaneCost, Lanes, Model, Scenario, Site, Territory};
use instance::{CustomerId, DcId};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Dice(ChaCha8Rng);

impl Dice {
    fn whole(&mut self, least: u32, most: u32) -> f64 {
        f64::from(self.0.random_range(least..=most))
    }

    fn one_of(&mut self, values: &[f64]) -> f64 {
        *values.choose(&mut self.0).expect("there are values")
    }
}

pub(super) fn territory(model: Model, dcs: usize, customers: usize, seed: u64) -> Territory {
    let dice = &mut Dice(ChaCha8Rng::seed_from_u64(seed));
    let money = dice.one_of(&[1.0, 1.0, 1.0, 1.37e-4, 3.1e6]);
    let missing = dice.one_of(&[0.0, 0.0, 0.25]);
    let mut lanes = std::collections::BTreeMap::new();
    for (dc, customer) in (0..dcs).flat_map(|dc| (0..customers).map(move |id| (dc, id))) {
        if !dice.0.random_bool(missing) {
            let ends = (
                Site::Dc(DcId::new(dc)),
                Site::Customer(CustomerId::new(customer)),
            );
            lanes.insert(ends, money * dice.whole(0, 12));
        }
    }
    let mut territory = Territory::new(model, Lanes::Listed(lanes));
    let optional = dice.one_of(&[0.0, 0.0, 0.4, 1.0]);
    territory.customers = (0..customers)
        .map(|id| customer(id, money, optional, dice))
        .collect();
    territory.safety_factor = 1.96;
    territory.inventory_weight = dice.one_of(&[0.2, 1.0, 4.0]);
    territory.transport_weight = dice.one_of(&[1.0, 1.0, 0.7]);
    territory.days_per_year = dice.one_of(&[1.0, 1.0, 3.0]);
    if dice.0.random_bool(0.25) {
        territory.lane_cost = LaneCost::PerCustomer;
    }
    if dice.0.random_bool(0.35) {
        territory.open_dcs = Some(dice.0.random_range(dcs / 2..dcs));
    }
    let demand: f64 = territory
        .customers
        .indices()
        .map(|id| territory.yearly_demand(id))
        .sum();
    let size = demand / dcs as f64 * dice.one_of(&[1.2, 1.6, 2.0, 3.0, f64::INFINITY]);
    territory.dcs = (0..dcs).map(|id| dc(id, money, size, dice)).collect();
    if model == Model::Disruption {
        let scenario = |(id, probability): (usize, f64)| Scenario {
            id: format!("S{id}"),
            probability,
            lost: (0..dcs)
                .map(|_| dice.one_of(&[0.0, 0.0, 0.4, 1.0]))
                .collect(),
        };
        territory.scenarios = [0.7, 0.2, 0.1]
            .into_iter()
            .enumerate()
            .map(scenario)
            .collect();
    }
    territory
}

fn customer(id: usize, money: f64, optional: f64, dice: &mut Dice) -> Customer {
    Customer {
        id: format!("C{id}"),
        demand: if dice.0.random_bool(0.05) {
            0.0
        } else {
            dice.whole(3, 14)
        },
        variance: dice.whole(0, 20),
        price: money * dice.whole(8, 40),
        lost_sale_cost: dice
            .0
            .random_bool(optional)
            .then(|| money * dice.whole(8, 50)),
        ..Customer::default()
    }
}

fn dc(id: usize, money: f64, size: f64, dice: &mut Dice) -> Dc {
    Dc {
        id: format!("D{id}"),
        fixed_cost: money * 20.0 * dice.whole(0, 6),
        capacity: (size.max(1.0) * dice.whole(7, 13) / 10.0).ceil(),
        order_cost: money * dice.whole(0, 10),
        shipment_cost: money * dice.whole(0, 5),
        inbound_rate: money * dice.whole(0, 2),
        holding_cost: money * dice.whole(1, 3),
        lead_time: dice.whole(0, 4),
        lead_time_variance: dice.whole(0, 2) / 4.0,
        yields: [dice.whole(1, 10) / 10.0, 1.0],
        mode_rates: [dice.whole(1, 9), dice.whole(1, 9)],
        penalty: money * dice.whole(0, 30),
        ..Dc::default()
    }
}

/// Fifty DCs of like cost and three lanes to each customer, so that covering them is all.
pub(super) fn covering(seed: u64) -> Territory {
    let dice = &mut Dice(ChaCha8Rng::seed_from_u64(seed));
    let (dcs, customers) = (50, 36);
    let mut lanes = std::collections::BTreeMap::new();
    for customer in (0..customers).flat_map(|id| [CustomerId::new(id); 3]) {
        let dc = DcId::new(dice.0.random_range(0..dcs));
        lanes.insert(
            (Site::Dc(dc), Site::Customer(customer)),
            dice.whole(1, 9) / 7.0,
        );
    }
    let mut territory = Territory::new(Model::FacilityLocation, Lanes::Listed(lanes));
    territory.customers = (0..customers)
        .map(|id| customer(id, 1.0, 0.0, dice))
        .collect();
    let site = |id| Dc {
        id: format!("D{id}"),
        fixed_cost: dice.whole(3000, 3100),
        ..Dc::default()
    };
    territory.dcs = (0..dcs).map(site).collect();
    territory
}

//! Multi-echelon networks in the shape of the case study of Jalal et al. (2025).

use index_vec::{IndexVec, index_vec};

use super::brazil::{self, Spot, road_km};
use super::demand::{Pattern, demands, months, product};
use super::dice::{Dice, Topic, geometric, rounded};
use super::tariffs::Carrier;
use super::{Recipe, RecipeError, check_size};
use crate::limits::{COMBINATIONS, PAIRS, ROWS};
use crate::multi_echelon::yardstick::{Usage, peak};
use crate::multi_echelon::{
    Dc, Lane, Level, Network, OrderFrom, Plant, Retailer, Stocking, Tariff,
};

/// The paper's rent of 53.45 a month for a pallet of 0.3 m³.
const RENT_PER_VOLUME: f64 = 53.45 / 0.3;
const KM_PER_DAY: f64 = 550.0;

// Costs per unit of cycle-stock cost, from the paper's Table D2. They are set on the yardstick
// plan, and the last factor allows for how an optimal plan differs from it.
const LOCATION: f64 = 9.5 / 26.7 * 0.75;
const FREIGHT: f64 = 49.2 / 26.7 * 1.02;
const SECURITY: f64 = 9.1 / 26.7 * 1.12;

struct Geography {
    plants: Vec<Spot>,
    dcs: Vec<Spot>,
    retailers: Vec<Spot>,
}

pub(super) fn network(recipe: &Recipe) -> Result<Network, RecipeError> {
    let (retailers, products) = recipe.size.unwrap_or_default().retailers_and_products();
    let (retailers, products) = (
        recipe.retailers.unwrap_or(retailers),
        recipe.products.unwrap_or(products),
    );
    let (plants, dcs) = (recipe.plants.unwrap_or(2), recipe.dcs.unwrap_or(3));
    let pattern = Pattern {
        periods: recipe.periods.unwrap_or(12),
        cv: recipe.cv.unwrap_or(0.8),
        late_peak: recipe.tight_plants,
    };
    let sites = plants + dcs + retailers;
    let (periods, segments) = (pattern.periods, recipe.segments.unwrap_or(5));
    check_size(
        "sites × products × periods",
        &[sites, products, periods],
        ROWS,
    )?;
    check_size(
        "DCs × sites × periods",
        &[dcs, sites, periods],
        COMBINATIONS,
    )?;
    check_size("DCs × sites × segments", &[dcs, sites, segments], ROWS)?;
    check_size("sites × products", &[sites, products], PAIRS)?;
    check_size("DCs × sites", &[dcs, sites], PAIRS)?;
    let geography = Geography {
        plants: brazil::plants(plants, recipe.seed),
        dcs: brazil::dcs(dcs, recipe.seed),
        retailers: brazil::retailers(retailers, recipe.seed),
    };
    let mut network = geography.network(products, &pattern, recipe.seed);
    size_plants(&mut network, recipe);
    let usage = Usage::of(&network);
    size_dcs(&mut network, &usage, recipe);
    price_lanes(&mut network, &geography, &usage, recipe);
    Ok(network)
}

impl Geography {
    /// Everything but capacities, opening costs and tariffs, which follow from the rest.
    fn network(&self, products: usize, pattern: &Pattern, seed: u64) -> Network {
        let periods = months(pattern.periods);
        let mut network = Network {
            name: None,
            rules: Default::default(),
            safety_factor: 1.64,
            order_from: OrderFrom::default(),
            plants: (0..self.plants.len())
                .map(|plant| self.plant(plant, products))
                .collect(),
            dcs: IndexVec::new(),
            retailers: (self.retailers.iter())
                .map(|spot| Retailer {
                    id: spot.id.clone(),
                    position: Some(spot.position),
                    working_days: periods.iter().map(|period| period.days).collect(),
                    demand: IndexVec::new(),
                })
                .collect(),
            products: (0..products).map(|number| product(number, seed)).collect(),
            periods,
        };
        for number in 0..products {
            let demands = demands(number, &self.retailers, pattern, seed);
            for (retailer, demand) in network.retailers.iter_mut().zip(demands) {
                retailer.demand.push(Some(demand));
            }
        }
        network.dcs = (0..self.dcs.len())
            .map(|dc| self.dc(dc, &network, seed))
            .collect();
        network
    }

    /// The plants take turns at being a product's main one, which a capacity of 1 marks for now.
    fn plant(&self, plant: usize, products: usize) -> Plant {
        let is_main = |product: usize| product % self.plants.len() == plant;
        Plant {
            id: self.plants[plant].id.clone(),
            position: Some(self.plants[plant].position),
            capacity: (0..products)
                .map(|product| is_main(product).then_some(1.0))
                .collect(),
        }
    }

    fn dc(&self, dc: usize, network: &Network, seed: u64) -> Dc {
        let (spot, mut dice) = (&self.dcs[dc], Dice::for_item(seed, Topic::Dcs, dc + 1));
        let rent = RENT_PER_VOLUME * dice.between(0.95, 1.05);
        let mut lane = |other: &Spot| {
            let km = road_km(spot, other);
            Some(Lane {
                lead_days: rounded(0.5 + km / KM_PER_DAY, 3),
                security_rate: (1.0 + km / 1500.0) * dice.between(0.9, 1.1),
                tariff: Tariff {
                    segments: Vec::new(),
                },
            })
        };
        let stocking = |volume: f64| Stocking {
            holding_cost: rounded(rent * volume, 4),
            review_days: 10.0,
        };
        Dc {
            id: spot.id.clone(),
            position: Some(spot.position),
            levels: index_vec![Level {
                id: String::new(),
                capacity: f64::INFINITY,
                fixed_cost: 0.0
            }],
            stocking: network
                .products
                .iter()
                .map(|goods| Some(stocking(goods.volume)))
                .collect(),
            inbound: self.plants.iter().map(&mut lane).collect(),
            outbound: self.retailers.iter().map(&mut lane).collect(),
        }
    }
}

/// A product's main plant can always supply it alone. With tight plants it has little to spare,
/// the others are small, and for some products all together cannot cover the peak.
fn size_plants(network: &mut Network, recipe: &Recipe) {
    let usage = Usage::of(network);
    let others = (network.plants.len() - 1) as f64;
    for product in network.products.indices() {
        let mut dice = Dice::for_item(recipe.seed, Topic::Capacities, product.index());
        let rate: f64 = usage.rates.iter().map(|rates| rates[product]).sum();
        let ease = dice.between(0.0, 1.0);
        for plant in &mut network.plants {
            let share = match (recipe.tight_plants, plant.capacity[product].is_some()) {
                (false, true) => dice.between(2.0, 2.5),
                (false, false) => dice.between(1.4, 1.9),
                (true, true) => 1.02 + 0.25 * ease,
                (true, false) => (0.05 + 0.35 * ease) / others,
            };
            plant.capacity[product] = Some(rounded(share * rate, 5));
        }
    }
}

/// Levels are sized around the volume that a DC would hold if two in three opened.
fn size_dcs(network: &mut Network, usage: &Usage, recipe: &Recipe) {
    let mut dice = Dice::new(recipe.seed, Topic::Levels);
    let count = recipe.levels.unwrap_or(3);
    let open = (2.0 * network.dcs.len() as f64 / 3.0).ceil();
    let fair_volume = usage
        .volumes
        .iter()
        .map(|volumes| peak(volumes))
        .sum::<f64>()
        / open;
    let fair_cost = LOCATION * usage.cycle_stock_cost / open;
    for (dc, volumes) in network.dcs.iter_mut().zip(&usage.volumes) {
        let price = fair_cost * dice.between(0.95, 1.05);
        let largest = (1.1 * peak(volumes) / fair_volume).max(2.2);
        let level = |step: usize| {
            let size = geometric(0.8, largest, step, count);
            Level {
                id: match count {
                    3 => ["small", "medium", "large"][step].to_owned(),
                    _ => format!("L{}", step + 1),
                },
                capacity: rounded(size * fair_volume, 4),
                fixed_cost: rounded(price * (0.7 + 0.25 * size), 5),
            }
        };
        dc.levels = (0..count).map(level).collect();
    }
}

/// Each lane with its relative rate, and its loads in the yardstick plan.
fn rated_lanes<'a>(
    network: &'a mut Network,
    geography: &Geography,
    usage: &'a Usage,
    seed: u64,
) -> Vec<(&'a mut Lane, f64, &'a [f64])> {
    let mut dice = Dice::new(seed, Topic::Lanes);
    let mut lanes = Vec::new();
    for ((dc, site), spot) in network.dcs.iter_mut_enumerated().zip(&geography.dcs) {
        let inbound = site
            .inbound
            .iter_mut()
            .zip(&geography.plants)
            .zip(&usage.inbound[dc]);
        let outbound = site
            .outbound
            .iter_mut()
            .zip(&geography.retailers)
            .zip(&usage.outbound[dc]);
        // Full trucks from a plant cost far less per kilogram than deliveries.
        let ends = inbound
            .map(|end| (end, 0.2))
            .chain(outbound.map(|end| (end, 1.0)));
        for (((lane, other), loads), service) in ends {
            let rate = service * (1.0 + road_km(spot, other) / 1500.0) * dice.between(0.9, 1.1);
            lanes.extend(lane.as_mut().map(|lane| (lane, rate, &loads[..])));
        }
    }
    lanes
}

fn price_lanes(network: &mut Network, geography: &Geography, usage: &Usage, recipe: &Recipe) {
    let deliveries = (network.retailers.len() * network.periods.len()) as f64;
    let carrier = Carrier {
        kind: recipe.tariff.unwrap_or_default(),
        segments: recipe.segments.unwrap_or(5),
        typical_load: usage.outbound.iter().flatten().flatten().sum::<f64>() / deliveries,
    };
    let lanes = rated_lanes(network, geography, usage, recipe.seed);
    let freight = lanes.iter().map(|(_, rate, loads)| {
        let tariff = carrier.tariff(*rate);
        loads
            .iter()
            .filter_map(|&load| tariff.charge(load))
            .sum::<f64>()
    });
    let freight_scale = FREIGHT * usage.cycle_stock_cost / freight.sum::<f64>();
    let security_scale = SECURITY * usage.cycle_stock_cost / usage.security_cost;
    for (lane, rate, _) in lanes {
        lane.tariff = carrier.tariff(freight_scale * rate);
        lane.security_rate = rounded(security_scale * lane.security_rate, 4).min(1.0);
    }
}

//! A retailer's splits, a DC's sources, and the merging of two lanes, against enumeration.

use instance::multi_echelon::{Network, Segment, Tariff};
use instance::{DcId, RetailerId};
use lagrangian::Pool;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use testkit::generated;

use super::Layout;
use super::inbound::Inbound;
use super::splitting::{Prices, Splitting};
use crate::bounds::by_dc::Arcs;
use crate::bounds::inbound_lane::InboundLane;
use crate::model::data::Data;
use crate::model::grid::Grid;
use crate::model::steps::Steps;

/// Trucks, falling rates, or segments that have nothing to do with each other, some of them very
/// narrow. Breakpoints are multiples of ten.
fn tariff(kind: u64, random: &mut SmallRng) -> Tariff {
    let (rate, size) = (f64::from(random.random_range(3..6)), 20.0);
    let mut up_to = 0.0;
    let segment = |number: u32| {
        let count = f64::from(number);
        let is_narrow = kind == 2 && number > 1 && random.random_bool(0.3);
        up_to = if is_narrow {
            up_to + 1e-9
        } else {
            count * size
        };
        let (fixed_cost, rate) = match kind {
            0 => (count * size * rate, 0.0),
            1 => (5.0, rate * 3.0 / count),
            _ => [40, 6]
                .map(|most| f64::from(random.random_range(0..most)))
                .into(),
        };
        Segment {
            up_to,
            fixed_cost,
            rate,
        }
    };
    let mut segments: Vec<Segment> = (1..=5).map(segment).collect();
    if random.random_bool(0.8) {
        segments.push(Segment {
            up_to: f64::INFINITY,
            fixed_cost: 0.0,
            rate: 1.05 * rate,
        });
    }
    Tariff { segments }
}

/// One retailer, whose loads are multiples of five.
fn network(seed: u64, random: &mut SmallRng) -> Network {
    let mut network = generated("retailers = 1, dcs = 3, products = 6, periods = 2", 1);
    network
        .products
        .iter_mut()
        .for_each(|product| product.weight = 5.0);
    let retailer = &mut network.retailers[0];
    retailer
        .working_days
        .iter_mut()
        .for_each(|days| *days = 1.0);
    for mean in retailer
        .demand
        .iter_mut()
        .flatten()
        .flat_map(|it| &mut it.mean)
    {
        *mean = f64::from(random.random_range(0..5));
    }
    for dc in &mut network.dcs {
        for lane in dc.outbound.iter_mut().chain(&mut dc.inbound).flatten() {
            lane.tariff = tariff(seed % 3, random);
        }
    }
    network
}

#[test]
fn the_search_finds_the_cheapest_split_and_a_short_one_stays_below_it() {
    let (mut divided, mut short) = (0, 0);
    for seed in 0..300 {
        let mut random = SmallRng::seed_from_u64(seed);
        let (network, retailer) = (network(seed, &mut random), RetailerId::new(0));
        let data = Data::new(&network);
        let arcs = Arcs::new(&data, &Pool::default());
        let layout = Layout::new(&arcs, false, &Pool::default());
        let buyer = &layout.buyers[retailer];
        let (count, mut costs) = (buyer.len(), Grid::zeros(3, buyer.len()));
        let spread = [10, 100][seed as usize % 2];
        for cost in costs.cells_mut() {
            let is_barred = random.random_bool(0.05);
            *cost = if is_barred {
                f64::INFINITY
            } else {
                random.random_range(0..spread).into()
            };
        }
        let tolls = [(); 3].map(|()| f64::from(random.random_range(-30..30).max(0)));
        let cost_of = |code: usize| -> f64 {
            let lane_cost = |lane: usize| {
                let places = (0..count).filter(|&it| code / 3_usize.pow(it as u32) % 3 == lane);
                let products = places
                    .clone()
                    .map(|it| arcs.demands[buyer.demands[it]].product);
                let tariff = &data
                    .outbound(buyer.lanes[lane].dc, retailer)
                    .unwrap()
                    .tariff;
                let loads = data.load(retailer, products).into_iter();
                let freight: f64 = loads
                    .map(|it| tariff.charge(it).unwrap_or(f64::INFINITY))
                    .sum();
                let toll = places.clone().next().map_or(0.0, |_| tolls[lane]);
                freight + toll + places.map(|place| costs[lane][place]).sum::<f64>()
            };
            (0..3).map(lane_cost).sum()
        };
        let codes = 3_usize.pow(count as u32);
        let best = (0..codes).map(cost_of).fold(f64::INFINITY, f64::min);
        let whole = [0, codes / 2, codes - 1]
            .map(cost_of)
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        let prices = Prices {
            costs: &costs,
            tolls: &tolls,
        };
        let mut full = Splitting::new(buyer, &prices, whole, 0.0, 100_000);
        let bound = full.search();
        let is_best = |value: f64| value == best || (value - best).abs() < 1e-6;
        assert!(
            is_best(bound) && is_best(full.cost),
            "seed {seed}: {bound}, {} for {best}",
            full.cost
        );
        let rough = Splitting::new(buyer, &prices, whole, 0.0, 0).search();
        assert!(rough <= best + 1e-6, "seed {seed}: {rough} for {best}");
        divided += usize::from(best < whole);
        short += usize::from(rough < best - 1e-6);
    }
    assert!(divided > 60 && short > 10, "{divided} and {short}");
}

/// Each product has one demand, so a plan's loads are the sums over sets of products.
#[test]
fn no_choice_of_sources_and_loads_costs_less_than_a_dcs_lanes_are_charged() {
    let (dc, mut tightened) = (DcId::new(0), 0);
    for seed in 0..100 {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut network = network(seed, &mut random);
        network.safety_factor = 0.0;
        for plant in &mut network.plants {
            plant.capacity.raw.fill(Some(f64::INFINITY));
        }
        let data = Data::new(&network);
        let arcs = Arcs::new(&data, &Pool::default());
        let layout = Layout::new(&arcs, true, &Pool::default());
        let (mut inbound, routes) = (
            Inbound::new(&layout),
            data.routes_into(dc).collect::<Vec<_>>(),
        );
        assert_eq!((routes.len(), arcs.demands.len()), (2, 6));
        for id in arcs.demands.indices() {
            routes.iter().for_each(|&route| inbound.enrol(id, route));
        }
        let mut prices = vec![1.0; layout.fixed_rows()];
        prices.resize_with(inbound.rows(), || {
            f64::from(random.random_range(-2..12).max(0))
        });
        let least = |route, sourced: usize, period: usize| {
            let cost = |carried: usize| {
                let (mut load, mut earned) = (0.0, 0.0);
                for id in arcs
                    .demands
                    .indices()
                    .filter(|id| carried >> id.index() & 1 == 1)
                {
                    let weight = arcs.sure_loads.by_demand[id.index()][period];
                    let toll = inbound.toll(id, route).map_or(0.0, |row| prices[row]);
                    (load, earned) = (load + weight, earned + (1.0 + toll) * weight);
                }
                Some(data.routes[route].lane.tariff.charge(load)? - earned)
            };
            let sets = (0..64).filter(|set| set & !sourced == 0);
            sets.filter_map(cost).fold(f64::INFINITY, f64::min)
        };
        let cost = |first: usize| -> f64 {
            let both = |period| least(routes[0], first, period) + least(routes[1], !first, period);
            (0..data.periods).map(both).sum()
        };
        let best = (0..64).map(cost).fold(f64::INFINITY, f64::min);
        let alone = |&route| {
            let mut lane = InboundLane::new(&arcs, route);
            for id in arcs.demands.indices() {
                inbound
                    .toll(id, route)
                    .into_iter()
                    .for_each(|row| lane.enrol(id, row));
            }
            lane.survey(&prices);
            lane.take_tolls(&prices);
            lane.ship(&vec![1.0; data.periods], 0)
        };
        let apart: f64 = routes.iter().map(alone).sum();
        let together = inbound.dcs[dc].prove(&prices);
        assert!(
            together.max(apart) <= best + 1e-6,
            "seed {seed}: {together} and {apart} for {best}"
        );
        tightened += usize::from(together > apart + 1.0);
    }
    assert!(tightened > 50, "{tightened}");
}

#[test]
fn no_merger_adds_more_than_its_rate_and_trucks_never_lose_by_one() {
    for seed in 0..300 {
        let mut random = SmallRng::seed_from_u64(seed);
        let [onto, off] = [(); 2].map(|()| tariff(seed % 3, &mut random));
        let steps = |tariff| Steps::new(tariff, 100.0);
        let rate = steps(&onto).merging_rate(&steps(&off), 5.0);
        for (own, moved) in (0..20).flat_map(|own| (1..=20 - own).map(move |it| (own, it))) {
            let [own, moved] = [own, moved].map(|load| 5.0 * f64::from(load));
            let (Some(sum), Some(before)) = (onto.charge(own + moved), off.charge(moved)) else {
                continue;
            };
            let added = sum - onto.charge(own).unwrap() - before;
            assert!(
                added <= rate * moved + 1e-6,
                "seed {seed}: {own} and {moved}"
            );
        }
        if seed % 3 == 0 {
            assert!(steps(&onto).merging_rate(&steps(&onto), 5.0).abs() < 1e-9);
        }
    }
}

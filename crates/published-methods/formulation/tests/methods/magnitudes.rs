//! Prices that stand for "never", prices that must be paid all the same, and changes of units.

use instance::RetailerId;
use instance::multi_echelon::{Lane, Network};
use method::Settings;
use plan::Plan;
use plan::multi_echelon::NetworkPlan;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use solver::Solver;

use crate::support::{METHODS, Method, Setup, generated, tiny_networks};

const HUGE: [f64; 4] = [999_999_999.0, 1e12, 1e15, 1e15];

/// A change of a network, which returns the new optimum.
type Change = fn(&mut Network, &Optimum, &mut ChaCha8Rng) -> f64;

struct Optimum {
    plan: NetworkPlan,
    cost: f64,
}

/// By the default method, which shares no model with the published ones.
fn optimum(network: &Network) -> Option<Optimum> {
    let settings = Settings {
        gap: 1e-7,
        ..Settings::default()
    };
    let best = testkit::run(network, &settings, branch_cut::solve)
        .1
        .incumbent?;
    let Plan::MultiEchelon(plan) = best.plan.clone() else {
        return None;
    };
    Some(Optimum {
        plan,
        cost: best.cost,
    })
}

fn make_prohibitive(lane: &mut Lane, random: &mut ChaCha8Rng) {
    let (price, kind) = (*HUGE.choose(random).unwrap(), random.random_range(0..4));
    let skipped = random.random_range(0..2);
    for segment in lane.tariff.segments.iter_mut().skip(skipped) {
        match kind {
            0 => segment.rate = price,
            1 => segment.fixed_cost = price,
            _ => {}
        }
    }
    if kind == 2 {
        lane.security_rate = price;
    }
}

fn raise_avoided_costs(network: &mut Network, best: &Optimum, random: &mut ChaCha8Rng) -> f64 {
    let NetworkPlan { design, orders } = &best.plan;
    for (dc, site) in network.dcs.iter_mut_enumerated() {
        for (level, size) in site.levels.iter_mut_enumerated() {
            if design.levels[dc] != Some(level) && random.random_bool(0.5) {
                size.fixed_cost = *HUGE.choose(random).unwrap();
            }
        }
        for (product, stocking) in site.stocking.iter_mut_enumerated() {
            let is_idle = design
                .assignment
                .iter()
                .all(|serving| serving[product] != Some(dc));
            if let Some(stocking) = stocking
                .as_mut()
                .filter(|_| is_idle && random.random_bool(0.3))
            {
                stocking.holding_cost = *HUGE.choose(random).unwrap();
            }
        }
        for (plant, lane) in site.inbound.iter_mut_enumerated() {
            let is_idle = orders
                .iter()
                .all(|order| (order.plant, order.dc) != (plant, dc));
            lane.iter_mut()
                .filter(|_| is_idle)
                .for_each(|lane| make_prohibitive(lane, random));
        }
        for (retailer, lane) in site.outbound.iter_mut_enumerated() {
            let is_idle = design.assignment[retailer]
                .iter()
                .all(|&serving| serving != Some(dc));
            lane.iter_mut()
                .filter(|_| is_idle)
                .for_each(|lane| make_prohibitive(lane, random));
        }
    }
    best.cost
}

/// A surcharge on every way to one retailer, which every plan pays alike.
fn add_unavoidable_cost(network: &mut Network, best: &Optimum, random: &mut ChaCha8Rng) -> f64 {
    let retailer = RetailerId::new(random.random_range(0..network.retailers.len()));
    let surcharge = *[1e4, 1e9, 1e15].choose(random).unwrap();
    let lanes = network
        .dcs
        .iter_mut()
        .filter_map(|site| site.outbound[retailer].as_mut());
    for segment in lanes.flat_map(|lane| &mut lane.tariff.segments) {
        segment.rate += surcharge;
    }
    let shop = &network.retailers[retailer];
    let weights = shop
        .demand
        .iter()
        .zip(&network.products)
        .flat_map(|(demand, item)| {
            let periods = demand
                .iter()
                .flat_map(|demand| demand.mean.iter().zip(&shop.working_days));
            periods.map(|(mean, days)| item.weight * mean * days)
        });
    best.cost + surcharge * weights.sum::<f64>()
}

fn change_units(network: &mut Network, best: &Optimum, random: &mut ChaCha8Rng) -> f64 {
    let [money, weight, volume, units] =
        [(); 4].map(|()| *[1e-6, 1e-3, 1.0, 1e3, 1e6].choose(random).unwrap());
    let days = *[1.0, 1.0 / 365.0, 24.0].choose(random).unwrap();
    for item in &mut network.products {
        item.value *= money / units;
        item.weight *= weight / units;
        item.volume *= volume / units;
    }
    let capacities = network
        .plants
        .iter_mut()
        .flat_map(|plant| &mut plant.capacity);
    capacities.flatten().for_each(|capacity| *capacity *= units);
    network
        .periods
        .iter_mut()
        .for_each(|period| period.days *= days);
    for shop in &mut network.retailers {
        shop.working_days
            .iter_mut()
            .for_each(|working| *working *= days);
        for demand in shop.demand.iter_mut().flatten() {
            demand
                .mean
                .iter_mut()
                .for_each(|mean| *mean *= units / days);
            demand
                .variance
                .iter_mut()
                .for_each(|variance| *variance *= units * units / days);
        }
    }
    for site in &mut network.dcs {
        for level in &mut site.levels {
            (level.capacity, level.fixed_cost) =
                (level.capacity * volume, level.fixed_cost * money);
        }
        for stocking in site.stocking.iter_mut().flatten() {
            stocking.holding_cost *= money / units;
            stocking.review_days *= days;
        }
        for lane in site.inbound.iter_mut().chain(&mut site.outbound).flatten() {
            lane.lead_days *= days;
            for segment in &mut lane.tariff.segments {
                segment.up_to *= weight;
                segment.fixed_cost *= money;
                segment.rate *= money / weight;
            }
        }
    }
    best.cost * money
}

/// Each network is given to three of the methods, and every third has no safety stock.
fn holds_to_the_end(change: Change, setups: &[Setup]) {
    let count = std::env::var("NETWORKS").map_or(18, |count| count.parse().unwrap());
    for (number, (seed, mut network)) in tiny_networks().take(count).enumerate() {
        if number / 3 % 2 == 0 {
            network.safety_factor = 0.0;
        }
        let Some(best) = optimum(&network) else {
            continue;
        };
        let expected = change(&mut network, &best, &mut ChaCha8Rng::seed_from_u64(seed));
        for (position, setup) in setups.iter().enumerate() {
            for method in METHODS.iter().skip((number + position) % 3).step_by(3) {
                method.assert_right(
                    &network,
                    setup,
                    expected,
                    &format!("seed {seed}, setup {position}"),
                );
            }
        }
    }
}

/// On a network with some 10²⁰ designs, where dives, general cuts and neighbourhoods all run, no
/// bound crosses the optimum and the plan is near it.
fn holds_beyond_enumeration(change: Change, seed: u64) {
    let mut network = generated("retailers = 10, products = 4, periods = 2", seed);
    let best = optimum(&network).unwrap();
    let expected = change(&mut network, &best, &mut ChaCha8Rng::seed_from_u64(seed));
    for name in ["elbbdi-zw", "apxmi"] {
        let run = Method::named(name).run(&network, &Setup::on(Solver::Highs).with_nodes(12));
        let [bound, cost] =
            [run.reached.bound, run.reached.cost()].map(|value| value.unwrap() / expected);
        assert!((0.8..=1.0 + 1e-6).contains(&bound), "{name}: bound {bound}");
        assert!((1.0 - 1e-5..1.1).contains(&cost), "{name}: cost {cost}");
    }
}

fn on_highs() -> [Setup; 2] {
    [
        Setup::on(Solver::Highs),
        Setup::on(Solver::Highs).without_our_tree(),
    ]
}

#[test]
fn raising_avoided_costs_leaves_the_optimum_alone() {
    holds_to_the_end(raise_avoided_costs, &on_highs());
    holds_beyond_enumeration(raise_avoided_costs, 1);
}

#[test]
fn a_change_of_units_leaves_the_optimum_alone() {
    holds_to_the_end(change_units, &on_highs());
    holds_beyond_enumeration(change_units, 2);
}

#[test]
fn a_cost_that_must_be_paid_is_paid() {
    let both: Change = |network, best, random| {
        let surcharge = add_unavoidable_cost(network, best, random) - best.cost;
        let money = change_units(network, best, random) / best.cost;
        (best.cost + surcharge) * money
    };
    holds_to_the_end(both, &on_highs());
    holds_beyond_enumeration(add_unavoidable_cost, 3);
}

#[test]
#[ignore = "needs CPLEX: run `make test-cplex`"]
fn all_of_it_holds_on_cplex() {
    for change in [raise_avoided_costs, change_units, add_unavoidable_cost] {
        holds_to_the_end(change, &[Setup::on(Solver::Cplex)]);
    }
}

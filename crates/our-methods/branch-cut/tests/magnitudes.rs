//! Huge costs and odd units, on networks beyond enumeration that reach each of the searches.

use depotwise_branch_cut::solve;
use instance::multi_echelon::{Lane, Network, Plant};
use instance::{DcId, Instance};
use method::{Ending, Settings};
use plan::Plan;
use plan::multi_echelon::Design;
use testkit::{generated, run};

/// For the search by product alone, for the site tree, and for the MIP solver.
fn networks() -> impl Iterator<Item = Network> {
    (1..=2).flat_map(|seed| {
        let mut plain = generated(
            "shape = 'wide', dcs = 4, retailers = 12, products = 2, periods = 1, tariff = 'flat'",
            seed,
        );
        plain.safety_factor = 0.0;
        for lane in lanes(&mut plain) {
            lane.tariff.segments[0].fixed_cost = 0.0;
        }
        for product in plain.products.indices() {
            let sales = plain.retailers.iter().filter_map(|retailer| {
                Some(retailer.demand[product].as_ref()?.mean[0] * retailer.working_days[0])
            });
            let sales: f64 = sales.sum();
            plain
                .plants
                .iter_mut()
                .for_each(|plant| plant.capacity[product] = Some(0.8 * sales));
        }
        [
            generated("retailers = 8, products = 3, periods = 3", seed),
            generated(
                "shape = 'wide', dcs = 12, retailers = 20, products = 2, periods = 2",
                seed,
            ),
            plain,
        ]
    })
}

fn lanes(network: &mut Network) -> impl Iterator<Item = &mut Lane> {
    network
        .dcs
        .iter_mut()
        .flat_map(|dc| dc.inbound.iter_mut().chain(&mut dc.outbound).flatten())
}

struct Proven {
    cost: f64,
    bound: f64,
    design: Design,
}

fn proven(network: &Network) -> Proven {
    proven_to(network, 1e-4)
}

fn proven_to(network: &Network, gap: f64) -> Proven {
    let (ending, found) = run(
        network,
        &Settings {
            gap,
            ..Settings::default()
        },
        solve,
    );
    assert!(
        matches!(ending, Ending::Stopped | Ending::Finished),
        "{ending:?}"
    );
    let (incumbent, bound) = (found.incumbent.unwrap(), found.bound.unwrap());
    assert!(
        bound >= incumbent.cost * (1.0 - gap),
        "{bound} against {}",
        incumbent.cost
    );
    let Plan::MultiEchelon(plan) = &incumbent.plan else {
        unreachable!()
    };
    Proven {
        cost: incumbent.cost,
        bound,
        design: plan.design.clone(),
    }
}

/// Neither run's bound passes the other's plan.
fn assert_agree(changed: &Proven, plain: &Proven, factor: f64, case: &str) {
    let (cost, bound) = (changed.cost / factor, changed.bound / factor);
    assert!(
        bound <= plain.cost * (1.0 + 1e-7) && plain.bound <= cost * (1.0 + 1e-7),
        "{case}: {bound} to {cost}, against {} to {}",
        plain.bound,
        plain.cost
    );
}

fn raise(lane: &mut Lane, price: f64, kind: usize) {
    for segment in &mut lane.tariff.segments {
        match kind % 3 {
            0 => segment.rate = segment.rate.max(price),
            1 => segment.fixed_cost = segment.fixed_cost.max(price),
            _ => lane.security_rate = price,
        }
    }
}

#[test]
fn raising_costs_that_the_optimum_avoids_leaves_it_alone() {
    for (number, network) in networks().enumerate() {
        let plain = proven(&network);
        for (round, price) in [999_999_999.0, 1e15].into_iter().enumerate() {
            let (mut raised, design) = (network.clone(), &plain.design);
            for (dc, site) in raised.dcs.iter_mut_enumerated() {
                let kind = number + round + dc.index();
                let spare = site
                    .levels
                    .iter_mut_enumerated()
                    .filter(|level| design.levels[dc] != Some(level.0));
                spare
                    .skip(kind % 2)
                    .for_each(|(_, level)| level.fixed_cost = price);
                for (product, stocking) in site.stocking.iter_mut_enumerated() {
                    let spare = stocking
                        .as_mut()
                        .filter(|_| kind % 2 == 0 && design.sourcing[dc][product].is_none());
                    spare
                        .into_iter()
                        .for_each(|stocking| stocking.holding_cost = price);
                }
                for (plant, lane) in site.inbound.iter_mut_enumerated() {
                    let spare = lane.as_mut().filter(|_| {
                        !design.sourcing[dc]
                            .iter()
                            .any(|&source| source == Some(plant))
                    });
                    spare.into_iter().for_each(|lane| raise(lane, price, kind));
                }
                for (retailer, lane) in site.outbound.iter_mut_enumerated() {
                    let is_used = design.assignment[retailer].iter().any(|&by| by == Some(dc));
                    let spare = lane
                        .as_mut()
                        .filter(|_| !is_used && retailer.index() % 2 == 0);
                    spare
                        .into_iter()
                        .for_each(|lane| raise(lane, price, kind + retailer.index()));
                }
            }
            assert_agree(
                &proven(&raised),
                &plain,
                1.0,
                &format!("network {number} at {price}"),
            );
        }
    }
}

/// Every amount of money, product, weight, volume and time is multiplied by its factor.
fn in_units(mut network: Network, [money, units, weight, volume, time]: [f64; 5]) -> Network {
    for product in &mut network.products {
        product.value *= money / units;
        product.weight *= weight / units;
        product.volume *= volume / units;
    }
    for lane in lanes(&mut network) {
        lane.lead_days *= time;
        for segment in &mut lane.tariff.segments {
            segment.up_to *= weight;
            segment.fixed_cost *= money;
            segment.rate *= money / weight;
        }
    }
    for dc in &mut network.dcs {
        for level in &mut dc.levels {
            (level.capacity, level.fixed_cost) =
                (level.capacity * volume, level.fixed_cost * money);
        }
        for stocking in dc.stocking.iter_mut().flatten() {
            stocking.holding_cost *= money / units;
            stocking.review_days *= time;
        }
    }
    let capacities = network
        .plants
        .iter_mut()
        .flat_map(|plant| &mut plant.capacity);
    capacities.flatten().for_each(|capacity| *capacity *= units);
    for retailer in &mut network.retailers {
        retailer
            .working_days
            .iter_mut()
            .for_each(|days| *days *= time);
        for demand in retailer.demand.iter_mut().flatten() {
            demand
                .mean
                .iter_mut()
                .for_each(|mean| *mean *= units / time);
            demand
                .variance
                .iter_mut()
                .for_each(|variance| *variance *= units * units / time);
        }
    }
    network
}

#[test]
fn a_change_of_units_leaves_the_optimum_alone() {
    for (number, network) in networks().enumerate() {
        let plain = proven(&network);
        for factors in [
            [1e-9, 1e-9, 1e-12, 1e-10, 1.0 / 365.0],
            [1e8, 1e6, 1e6, 1e9, 24.0],
        ] {
            let changed = proven(&in_units(network.clone(), factors));
            assert_agree(
                &changed,
                &plain,
                factors[0],
                &format!("network {number} in {factors:?}"),
            );
        }
    }
}

#[test]
fn a_cost_that_must_be_paid_is_paid() {
    for (number, mut network) in networks().enumerate() {
        // Only a plant of last resort makes the first product, at 10⁹ for each unit of weight.
        let mut last_resort = Plant {
            id: "last resort".into(),
            ..network.plants[0].clone()
        };
        last_resort
            .capacity
            .iter_mut()
            .for_each(|capacity| *capacity = Some(f64::INFINITY));
        network
            .plants
            .iter_mut()
            .for_each(|plant| plant.capacity[0] = None);
        network.plants.push(last_resort);
        for dc in &mut network.dcs {
            let mut lane = dc.inbound.iter().flatten().next().unwrap().clone();
            lane.tariff.segments.truncate(1);
            (lane.tariff.segments[0].up_to, lane.tariff.segments[0].rate) = (f64::INFINITY, 1e9);
            dc.inbound.push(Some(lane));
        }
        let sales = network.retailers.iter().filter_map(|retailer| {
            let mean = &retailer.demand[0].as_ref()?.mean;
            Some(
                mean.iter()
                    .zip(&retailer.working_days)
                    .map(|(mean, days)| mean * days)
                    .sum::<f64>(),
            )
        });
        let least = 1e9 * network.products[0].weight * sales.sum::<f64>();
        let found = proven_to(&network, 0.01);
        assert!(
            (least * (1.0 - 1e-6)..1.5 * least).contains(&found.cost),
            "network {number}: {}",
            found.cost
        );
        assert!(
            found
                .design
                .levels
                .indices()
                .any(|dc: DcId| found.design.sourcing[dc][0] == Some(network.plants.last_idx()))
        );
    }
}

#[test]
fn the_stored_faults_are_proven_at_their_right_values() {
    for (name, optimum) in [
        ("last-resort-plant", 59_999_995_770.0),
        ("prohibitive-rate", 1.086_667_1e12),
    ] {
        let folder = format!("{}/tests/faults/{name}", env!("CARGO_MANIFEST_DIR"));
        let Instance::MultiEchelon(network) = instance::read(folder.as_ref()).unwrap() else {
            unreachable!()
        };
        let found = proven(&network);
        assert!(
            (found.cost / optimum - 1.0).abs() < 1e-6,
            "{name}: {}",
            found.cost
        );
    }
}

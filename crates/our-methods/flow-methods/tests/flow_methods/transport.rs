//! Whole lots from plants straight to customers, which the default method bounds by patterns.

use std::fmt::Write;
use std::sync::Arc;

use certificate::Step;
use flow::Network;
use method::{Monitor, Settings};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use solver::Stop;

use crate::certificates::assert_verified;
use crate::samples::read;
use crate::{Flow, METHODS, Model, assert_close, optimum};

/// The quantities are multiples of `lot`. With `is_varied`, lanes also have trucks, minimums and
/// capacities, plants have costs and minimums, and some demand may be lost.
fn transport(seed: u64, size: usize, lot: u32, is_varied: bool) -> Network {
    let mut random = SmallRng::seed_from_u64(seed);
    let mut sometimes =
        |chance: f64, most: u32, unit: u32| match is_varied && random.random_bool(chance) {
            true => (unit * random.random_range(1..=most)).to_string(),
            false => String::new(),
        };
    let mut draws = SmallRng::seed_from_u64(!seed);
    let mut plants = "plant,capacity,fixed_cost,minimum\n".to_owned();
    let mut customers = "customer\n".to_owned();
    let mut demand = "customer,quantity,lost_sale_cost\n".to_owned();
    let mut lanes =
        "from,to,rate,fixed_cost,minimum,capacity,truck_capacity,truck_cost\n".to_owned();
    for one in 0..size {
        let (quantity, spare) = (draws.random_range(2..=7), draws.random_range(0..=2));
        let (cost, minimum, loss) = (
            sometimes(0.3, 5, 20),
            sometimes(0.2, 2, lot),
            sometimes(0.3, 4, 10),
        );
        writeln!(
            plants,
            "P{one},{},{cost},{minimum}",
            lot * (quantity + spare)
        )
        .unwrap();
        writeln!(customers, "K{one}").unwrap();
        writeln!(demand, "K{one},{},{loss}", lot * quantity).unwrap();
        for other in 0..size {
            let (rate, cost) = (draws.random_range(0..4), 10 * draws.random_range(2..=12));
            let (minimum, truck) = (sometimes(0.2, 3, lot), sometimes(0.3, 3, lot));
            let capacity = if minimum.is_empty() {
                sometimes(0.2, 4, lot)
            } else {
                String::new()
            };
            let truck_cost = if truck.is_empty() { "" } else { "10" };
            let to = (other + 1) % size;
            writeln!(
                lanes,
                "P{one},K{to},{rate},{cost},{minimum},{capacity},{truck},{truck_cost}"
            )
            .unwrap();
        }
    }
    read(&[
        ("instance.toml", "format = 1\nmodel = 'flow'"),
        ("plants.csv", &plants),
        ("customers.csv", &customers),
        ("demand.csv", &demand),
        ("lanes.csv", &lanes),
    ])
}

#[test]
fn patterns_prove_what_the_textbook_model_does() {
    let mut by_lots = 0;
    for seed in 0..30 {
        let network = transport(seed, 4, [1, 50][seed as usize % 2], seed % 3 > 0);
        let [ours, textbook] = METHODS.map(|method| optimum(method, &network, "transport"));
        assert_close(ours, textbook, &format!("seed {seed}"));
        if textbook.is_finite() {
            let steps = assert_verified(&network, textbook, &format!("seed {seed}")).steps;
            by_lots += usize::from(steps.iter().any(|it| matches!(it, Step::Lots { .. })));
        }
    }
    assert!(by_lots >= 3, "only {by_lots} certificates have whole lots");
}

/// It is large enough for the neighbourhoods, and for no other bound to come near.
#[test]
fn a_larger_problem_is_proven_under_the_audit_of_its_own_plan() {
    let network = transport(1, 34, 1, false);
    let settings = Settings {
        gap: 0.002,
        ..Settings::default()
    };
    let run = |monitor: Monitor<Network>| {
        Flow::METHODS[0].run(&network, &settings, &monitor).unwrap();
        monitor
    };
    let monitor = || Monitor::new(Arc::new(network.clone()), settings.gap, Stop::default());
    let best = run(monitor()).incumbent().unwrap();
    let audited = run(monitor().auditing(best.plan.clone()).unwrap());
    assert_eq!(audited.audit().unwrap().finding(), None);
    let root = audited.snapshot().statistics["root_bound"]
        .as_f64()
        .unwrap();
    assert!(root < 0.97 * best.cost && audited.standing().bound.unwrap() >= 0.995 * best.cost);
}

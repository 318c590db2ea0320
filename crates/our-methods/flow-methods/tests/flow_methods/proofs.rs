//! Proofs that were once false or stuck, and the parts of the method that only larger networks reach.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use flow::{FlowPlan, Network, Recipe};
use instance::WhatIf;
use instance::toolkit::Source;
use method::{Ending, Monitor, Settings};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use solver::Stop;

use crate::samples::read;
use crate::{Flow, GAP, METHODS, Model, assert_close, run};

fn settings() -> Settings {
    Settings {
        gap: GAP,
        ..Settings::default()
    }
}

fn at_most(network: Network, dcs: usize) -> Network {
    let rules = WhatIf {
        max_dcs: Some(dcs),
        ..WhatIf::default()
    };
    network.with_rules(&rules).unwrap()
}

/// Proves the network under the audit of a plan, and gives the optimum and the root's bound.
fn audited(network: &Network, plan: FlowPlan) -> (f64, f64) {
    let monitor = Monitor::new(Arc::new(network.clone()), GAP, Stop::default());
    let monitor = monitor.auditing(plan).unwrap();
    Flow::METHODS[0]
        .run(network, &settings(), &monitor)
        .unwrap();
    assert_eq!(monitor.audit().unwrap().finding(), None);
    assert_close(
        monitor.standing().bound.unwrap(),
        monitor.best_cost(),
        "the bound",
    );
    let root = monitor.snapshot().statistics["root_bound"].as_f64();
    (monitor.best_cost(), root.unwrap())
}

/// The same with the plan of `method`, whose cost the optimum must be.
fn agrees_with(method: &str, network: &Network) -> (f64, f64) {
    let best = run(method, network, &settings()).1.incumbent().unwrap();
    let (optimum, root) = audited(network, best.plan.clone());
    assert_close(optimum, best.cost, method);
    (optimum, root)
}

#[test]
fn capacity_that_just_suffices_and_free_sites_give_the_true_optimum() {
    for (name, dcs, wanted) in [
        ("false-optimal", 99, 27_321.0),
        ("false-bound", 99, 125.0),
        ("free-sites", 6, 857_385.42),
    ] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults");
        let source = Source::open(&folder.join(name), Flow::NAMES).unwrap();
        let network = Flow::read_lazily(source).unwrap().data;
        let network = if dcs < 99 {
            at_most(network, dcs)
        } else {
            network
        };
        assert_close(agrees_with("mip", &network).0, wanted, name);
    }
}

#[test]
fn an_ascent_that_rises_without_end_proves_that_there_is_no_plan() {
    let network = read(&[
        ("instance.toml", "format = 1\nmodel = \"flow\"\n"),
        ("plants.csv", "plant\nP\n"),
        ("dcs.csv", "dc\nA\nB\n"),
        ("customers.csv", "customer\nK\n"),
        ("demand.csv", "customer,quantity\nK,90\n"),
        (
            "lanes.csv",
            "from,to,rate,capacity\nP,A,0,\nP,B,0,0\nA,K,0,\nB,K,0,\n",
        ),
    ]);
    let rules = WhatIf {
        max_dcs: Some(1),
        open: vec!["B".into()],
        ..WhatIf::default()
    };
    let (ending, _) = run(
        METHODS[0],
        &network.with_rules(&rules).unwrap(),
        &settings(),
    );
    assert!(matches!(ending, Ending::Infeasible(_)), "{ending:?}");
}

/// Rows of a table with a header, each an id, a random position and the rest of the row.
fn places(header: &str, groups: &[(&str, usize, &str)], random: &mut SmallRng) -> String {
    let mut table = format!("{header}\n");
    for &(name, count, rest) in groups {
        for number in 0..count {
            let (north, east) = (random.random_range(40..50), random.random_range(0..200));
            writeln!(
                table,
                "{name}{number},{north},{}{rest}",
                f64::from(east) / 10.0
            )
            .unwrap();
        }
    }
    table
}

fn network(
    seed: u64,
    plants: &[(&str, usize, &str)],
    dcs: &[(&str, usize, &str)],
    customers: usize,
    cards: &str,
) -> Network {
    let mut random = SmallRng::seed_from_u64(seed);
    let header = |id: &str| format!("{id},latitude,longitude,group,fixed_cost,capacity");
    let quantities = (0..customers).map(|it| format!("K{it},{}\n", 10 * (1 + it % 7)));
    read(&[
        (
            "instance.toml",
            "format = 1\nmodel = \"flow\"\ndistance = \"great-circle-km\"\n",
        ),
        ("plants.csv", &places(&header("plant"), plants, &mut random)),
        ("dcs.csv", &places(&header("dc"), dcs, &mut random)),
        (
            "customers.csv",
            &places(
                "customer,latitude,longitude",
                &[("K", customers, "")],
                &mut random,
            ),
        ),
        (
            "demand.csv",
            &format!("customer,quantity\n{}", quantities.collect::<String>()),
        ),
        ("rate_cards.csv", &format!("from,to,distance_rate\n{cards}")),
    ])
}

#[test]
fn fixed_costs_at_hubs_and_plants_are_in_the_root_bound() {
    let cards = "plants,hub,0.002\nhub,spoke,0.005\nspoke,customers,0.02\n";
    // The second has lanes both ways between all hubs.
    for (seed, cards) in [
        (1, cards.to_owned()),
        (2, format!("{cards}hub,hub,0.001\n")),
    ] {
        let dcs = [("H", 6, ",hub,1500,"), ("S", 12, ",spoke,300,")];
        let network = network(seed, &[("P", 4, ",,1000,")], &dcs, 40, &cards);
        let (optimum, root) = agrees_with("mip", &network);
        assert!(root > 0.98 * optimum, "seed {seed}: {root} of {optimum}");
    }
}

#[test]
fn a_demand_far_larger_than_any_site_is_proven() {
    let dcs = [("H", 7, ",hub,40,3"), ("S", 8, ",spoke,300,4")];
    let cards = "plants,hub,0.05\nhub,spoke,0.02\nspoke,customers,0\n";
    for seed in 0..3 {
        agrees_with(
            "mip",
            &network(seed, &[("P", 25, ",,0,0.5")], &dcs, 1, cards),
        );
    }
}

#[test]
fn the_best_few_of_many_free_sites_are_proven() {
    let network = network(
        3,
        &[("P", 1, ",,0,")],
        &[("D", 110, ",,0,")],
        60,
        "plants,dcs,0\ndcs,customers,0.01\n",
    );
    agrees_with("mip", &at_most(network, 5));
}

#[test]
fn thousands_of_demands_on_tight_sites_are_proven() {
    let recipe: Recipe =
        toml::from_str("dcs = 6\ncustomers = 900\nproducts = 5\nroom = 0.5").unwrap();
    agrees_with(METHODS[0], &recipe.generate(2).unwrap());
}

#[test]
fn the_audit_names_a_bound_that_passes_its_plan() {
    let cards = "plants,dcs,0.002\ndcs,customers,0.02\n";
    let [cheap, dear] =
        [",,100,", ",,900,"].map(|dc| network(4, &[("P", 1, ",,0,")], &[("D", 5, dc)], 9, cards));
    let plan = run("mip", &cheap, &settings())
        .1
        .incumbent()
        .unwrap()
        .plan
        .clone();
    // The method sees dearer sites than the audit does, as it would if it charged them wrongly.
    let monitor = Monitor::new(Arc::new(cheap), GAP, Stop::default());
    let monitor = monitor.auditing(plan).unwrap();
    Flow::METHODS[0].run(&dear, &settings(), &monitor).unwrap();
    let finding = monitor.audit().unwrap().finding().unwrap();
    assert!(finding.contains("the relaxation's value"), "{finding}");
}

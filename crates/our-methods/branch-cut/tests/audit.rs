//! The audit passes every right step, whatever the plan, and names a wrong one.

use std::sync::Arc;

use depotwise_branch_cut::solve;
use instance::Instance;
use instance::multi_echelon::Network;
use method::{Monitor, Settings};
use plan::Plan;
use plan::multi_echelon::NetworkPlan;
use solver::Stop;
use testkit::{feasible_plans, generated, tiny_network, tiny_wide_network, with_random_rules};

fn monitor(network: &Network, gap: f64) -> Monitor {
    let instance = Arc::new(Instance::MultiEchelon(network.clone()));
    Monitor::new(instance, gap, Stop::default())
}

/// Searches `seen`, and holds each step against a plan of the true network, if it is feasible.
fn audit(truth: &Network, seen: &Network, plan: &NetworkPlan, gap: f64) -> Option<Monitor> {
    let plan = Plan::MultiEchelon(plan.clone());
    let monitor = monitor(truth, gap).auditing(plan).ok()?;
    let settings = Settings {
        gap,
        threads: 1,
        node_limit: Some(60),
        ..Settings::default()
    };
    let outcome = solve(seen, &settings, &monitor);
    assert!(outcome.is_ok() || truth != seen, "{outcome:?}");
    Some(monitor)
}

fn finding(monitor: &Monitor) -> Option<&str> {
    monitor.audit().unwrap().finding()
}

fn best_plan(network: &Network, gap: f64) -> Option<NetworkPlan> {
    let settings = Settings {
        gap,
        threads: 1,
        node_limit: Some(60),
        ..Settings::default()
    };
    match &testkit::run(network, &settings, solve).1.incumbent?.plan {
        Plan::MultiEchelon(plan) => Some(plan.clone()),
        Plan::Location(_) => None,
    }
}

fn ordering_more(plan: &NetworkPlan, factor: f64) -> NetworkPlan {
    let mut plan = plan.clone();
    (plan.orders.iter_mut()).for_each(|order| order.quantity *= factor);
    plan
}

#[test]
fn no_right_step_is_flagged() {
    let mut audits = 0;
    for seed in 0..50 {
        let network = match seed % 4 {
            0 => tiny_wide_network(seed),
            1 => with_random_rules(tiny_network(seed), seed),
            _ => tiny_network(seed),
        };
        let Some(best) = best_plan(&network, 1e-7) else {
            continue;
        };
        let wasteful = [1.05, 4.0, 100.0].map(|factor| ordering_more(&best, factor));
        let arbitrary = feasible_plans(&network).take(1).map(|plan| plan.0);
        for plan in [best].into_iter().chain(wasteful).chain(arbitrary) {
            if let Some(monitor) = audit(&network, &network, &plan, 1e-7) {
                assert_eq!(finding(&monitor), None, "seed {seed}");
                audits += 1;
            }
        }
    }
    assert!(audits > 70, "{audits}");
}

#[test]
fn nor_on_networks_that_need_the_ascent_or_many_sites() {
    for keys in [
        "retailers = 24, products = 20, periods = 6, tight_plants = true",
        "shape = 'wide', dcs = 10, retailers = 20, products = 2, periods = 2",
    ] {
        let network = generated(keys, 1);
        let plan = best_plan(&network, 1e-2).unwrap();
        let monitor = audit(&network, &network, &plan, 5e-3).unwrap();
        assert_eq!(finding(&monitor), None, "{keys}");
    }
}

/// The steps that are named, over many networks, when the search misreads each in this way.
fn steps_named(network_of: fn(u64) -> Network, misread: fn(&mut Network)) -> Vec<String> {
    let findings = (0..25).map(network_of).filter_map(|truth| {
        let mut seen = truth.clone();
        misread(&mut seen);
        let monitor = audit(&truth, &seen, &best_plan(&truth, 1e-7)?, 1e-7)?;
        finding(&monitor).map(str::to_owned)
    });
    findings.collect()
}

fn dearer_sites(network: &mut Network) {
    let levels = network.dcs.iter_mut().flat_map(|dc| &mut dc.levels);
    levels.for_each(|level| level.fixed_cost *= 1.5);
}

#[test]
fn a_wrong_step_is_named() {
    let names = |findings: &[String], step: &str| {
        assert!(
            findings.iter().any(|finding| finding.contains(step)),
            "{step}: {findings:#?}"
        );
    };
    names(
        &steps_named(tiny_network, dearer_sites),
        "the formulation's objective",
    );
    names(
        &steps_named(tiny_wide_network, dearer_sites),
        "the relaxation by DC",
    );
    let smaller_sites = steps_named(tiny_network, |network| {
        let levels = network.dcs.iter_mut().flat_map(|dc| &mut dc.levels);
        levels.for_each(|level| level.capacity *= 0.7);
    });
    names(&smaller_sites, "a row of the formulation");
    let smaller_plants = steps_named(tiny_network, |network| {
        let plants = network.plants.iter_mut();
        (plants.flat_map(|plant| plant.capacity.iter_mut().flatten()))
            .for_each(|most| *most *= 0.8);
    });
    names(&smaller_plants, "the relaxation by product");
}

#[test]
fn a_bound_beyond_the_best_plan_is_not_hidden() {
    let (mut passed, settings) = (
        0,
        Settings {
            gap: 0.0,
            ..Settings::default()
        },
    );
    for truth in (0..20).map(tiny_network) {
        let (mut seen, monitor) = (truth.clone(), monitor(&truth, 0.0));
        dearer_sites(&mut seen);
        let is_error = solve(&seen, &settings, &monitor).is_err();
        let bound = monitor.standing().bound.unwrap_or(0.0);
        passed += usize::from(is_error || bound > 1.001 * monitor.best_cost());
    }
    assert!(passed >= 5, "{passed}");
}

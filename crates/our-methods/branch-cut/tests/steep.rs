//! Truckloads and deep discounts: the relaxation by retailer, and the switches for each part.

use std::sync::Arc;

use depotwise_branch_cut::solve_with;
use instance::Instance;
use instance::multi_echelon::{Lane, Network, Segment};
use method::settings::branch_cut::Usage;
use method::{Ending, Monitor, Parameters};
use plan::Plan;
use solver::Stop;
use testkit::{feasible_plans, generated, tiny_network, tiny_wide_network, with_random_rules};

fn parameters(gap: f64, nodes: u64, usage: Usage) -> Parameters {
    let mut parameters = Parameters::default();
    (parameters.gap, parameters.threads) = (gap, 1);
    parameters.node_limit = Some(nodes);
    let parts = &mut parameters.extended.branch_cut_parts;
    (
        parts.by_retailer,
        parts.inbound_tolls,
        parts.retailer_branching,
    ) = (usage, usage, usage);
    parameters
}

fn monitor(network: &Network, gap: f64) -> Monitor {
    let instance = Arc::new(Instance::MultiEchelon(network.clone()));
    Monitor::new(instance, gap, Stop::default())
}

fn solved(network: &Network, parameters: &Parameters) -> (Ending, Monitor) {
    let monitor = monitor(network, parameters.gap);
    (solve_with(network, parameters, &monitor).unwrap(), monitor)
}

fn best_plan(monitor: &Monitor) -> Option<Plan> {
    Some(monitor.incumbent()?.plan.clone())
}

/// Searches `seen`, and holds each step against a plan of the true network.
fn finding(truth: &Network, seen: &Network, plan: Plan, parameters: &Parameters) -> Option<String> {
    let monitor = monitor(truth, parameters.gap).auditing(plan).ok()?;
    let outcome = solve_with(seen, parameters, &monitor);
    assert!(outcome.is_ok() || truth != seen, "{outcome:?}");
    monitor.audit()?.finding().map(str::to_owned)
}

fn trucks(lane: &mut Lane, size: f64, rate: f64) {
    let truck = |count: u32| Segment {
        up_to: f64::from(count) * size,
        fixed_cost: f64::from(count) * size * rate,
        rate: 0.0,
    };
    let beyond = Segment {
        up_to: f64::INFINITY,
        fixed_cost: 0.0,
        rate: 1.1 * rate,
    };
    lane.tariff.segments = (1..=10).map(truck).chain([beyond]).collect();
}

fn with_trucks(mut network: Network, size: f64) -> Network {
    for dc in &mut network.dcs {
        for lane in dc.inbound.iter_mut().chain(&mut dc.outbound).flatten() {
            let last = *lane.tariff.segments.last().unwrap();
            trucks(lane, size, last.rate.max(0.01));
        }
    }
    network
}

fn tiny(seed: u64) -> Network {
    let network = match seed % 4 {
        0 => tiny_wide_network(seed),
        1 => with_random_rules(tiny_network(seed), seed),
        _ => tiny_network(seed),
    };
    if seed.is_multiple_of(3) {
        with_trucks(network, 40.0)
    } else {
        network
    }
}

#[test]
fn the_relaxation_by_retailer_proves_the_optimum_that_the_others_do() {
    let (parameters, mut proven) = (parameters(1e-6, 5000, Usage::Always), 0);
    for seed in 0..40 {
        let network = tiny(seed);
        let optimum = solved(&network, &self::parameters(1e-6, 5000, Usage::Never))
            .1
            .best_cost();
        let (ending, found) = solved(&network, &parameters);
        if optimum == f64::INFINITY {
            assert!(
                matches!(ending, Ending::Infeasible(_)),
                "seed {seed}: {ending:?}"
            );
            continue;
        }
        for value in [found.best_cost(), found.standing().bound.unwrap()] {
            assert!(
                (value - optimum).abs() <= 3e-6 * optimum,
                "seed {seed}: {value} for {optimum}"
            );
        }
        proven += 1;
    }
    assert!(proven > 15, "{proven}");
}

#[test]
fn no_right_step_of_it_is_flagged() {
    let (parameters, mut audits) = (parameters(1e-7, 60, Usage::Always), 0);
    for seed in 100..160 {
        let network = tiny(seed);
        let Some(best) = best_plan(&solved(&network, &parameters).1) else {
            continue;
        };
        let arbitrary = feasible_plans(&network)
            .take(1)
            .map(|it| Plan::MultiEchelon(it.0));
        for plan in [best].into_iter().chain(arbitrary) {
            assert_eq!(
                finding(&network, &network, plan, &parameters),
                None,
                "seed {seed}"
            );
            audits += 1;
        }
    }
    assert!(audits > 60, "{audits}");
}

#[test]
fn a_wrong_step_of_it_is_named() {
    let parameters = parameters(1e-7, 60, Usage::Always);
    let findings = (0..20).map(tiny_network).filter_map(|truth| {
        let mut seen = truth.clone();
        let lanes = seen.dcs.iter_mut().flat_map(|dc| &mut dc.inbound).flatten();
        lanes.for_each(|lane| lane.security_rate += 0.5);
        finding(
            &truth,
            &seen,
            best_plan(&solved(&truth, &parameters).1)?,
            &parameters,
        )
    });
    let findings: Vec<String> = findings.collect();
    assert!(
        findings
            .iter()
            .any(|it| it.contains("the prices of supply")),
        "{findings:#?}"
    );
}

/// Each retailer takes a few trucks a period.
fn network_with_trucks(dcs: usize) -> Network {
    let keys = format!("shape = 'wide', dcs = {dcs}, retailers = 20, products = 5, periods = 3");
    let network = generated(&keys, 1);
    let weights = network.retailers.iter().flat_map(|retailer| {
        let demands = retailer.demand.iter().zip(&network.products);
        demands.filter_map(|(it, product)| {
            Some(it.as_ref()?.mean[0] * retailer.working_days[0] * product.weight)
        })
    });
    let size = (weights.sum::<f64>() / 50.0).round();
    with_trucks(network, size)
}

#[test]
fn trucks_call_for_it_and_it_proves_more() {
    let network = network_with_trucks(6);
    let [with, without] =
        [Usage::Auto, Usage::Never].map(|usage| solved(&network, &parameters(1e-4, 6, usage)).1);
    let best = with.best_cost().min(without.best_cost());
    let [near, far] = [&with, &without].map(|it| 1.0 - it.standing().bound.unwrap() / best);
    assert!((0.0..0.7 * far).contains(&near), "{near} against {far}");
    let audited = parameters(1e-4, 20, Usage::Always);
    assert_eq!(
        finding(&network, &network, best_plan(&with).unwrap(), &audited),
        None
    );
}

/// One truck takes 100 and costs 100. Two periods that need 50 each share one, for 5 in holding.
#[test]
fn goods_come_early_to_fill_a_truck() {
    let mut network = generated(
        "retailers = 1, dcs = 1, plants = 1, products = 1, periods = 2",
        1,
    );
    (network.safety_factor, network.products[0].weight) = (0.0, 1.0);
    network.plants[0].capacity[0] = Some(f64::INFINITY);
    let (retailer, dc) = (&mut network.retailers[0], &mut network.dcs[0]);
    retailer.working_days.raw.fill(10.0);
    retailer.demand[0].as_mut().unwrap().mean.raw.fill(5.0);
    dc.levels
        .iter_mut()
        .for_each(|level| (level.capacity, level.fixed_cost) = (f64::INFINITY, 0.0));
    dc.stocking[0].as_mut().unwrap().holding_cost = 0.1;
    trucks(dc.inbound[0].as_mut().unwrap(), 100.0, 1.0);
    // One node of the site tree offers plans of local search alone.
    let mut parameters = parameters(0.0, 1, Usage::Always);
    let filled = solved(&network, &parameters).1.best_cost();
    parameters.extended.branch_cut_parts.filling = false;
    let late = solved(&network, &parameters).1.best_cost();
    assert!((late - filled - 95.0).abs() < 1e-6, "{late} and {filled}");
}

/// Loads of 60 and 120 need three trucks, or two if 20 come early. The DC has room only for the dense
/// product, which costs 4 to hold.
#[test]
fn a_full_dc_takes_its_densest_goods_early() {
    let keys = "retailers = 1, dcs = 1, plants = 1, products = 2, periods = 2, levels = 1";
    let mut network = generated(keys, 1);
    network.safety_factor = 0.0;
    network.plants[0].capacity.raw.fill(Some(f64::INFINITY));
    let (retailer, dc) = (&mut network.retailers[0], &mut network.dcs[0]);
    retailer.working_days.raw.fill(10.0);
    for (product, (volume, holding_cost)) in [(10.0, 0.1), (1.0, 0.2)].into_iter().enumerate() {
        let (goods, stocking) = (
            &mut network.products[product],
            dc.stocking[product].as_mut().unwrap(),
        );
        (goods.weight, goods.volume) = (1.0, volume);
        (stocking.holding_cost, stocking.review_days) = (holding_cost, 0.0);
        retailer.demand[product].as_mut().unwrap().mean.raw = vec![3.0, 6.0];
    }
    (dc.levels[0].capacity, dc.levels[0].fixed_cost) = (25.0, 0.0);
    let lane = dc.inbound[0].as_mut().unwrap();
    lane.lead_days = 0.0;
    trucks(lane, 100.0, 1.0);
    let mut parameters = parameters(0.0, 1, Usage::Always);
    let filled = solved(&network, &parameters).1.best_cost();
    parameters.extended.branch_cut_parts.filling = false;
    let late = solved(&network, &parameters).1.best_cost();
    assert!((late - filled - 96.0).abs() < 1e-6, "{late} and {filled}");
}

#[test]
fn among_many_sites_inbound_tolls_raise_the_first_bound_and_no_step_is_flagged() {
    let keys = "shape = 'wide', dcs = 16, retailers = 24, products = 5, periods = 3, plants = 5";
    for seed in 1..=2 {
        let network = generated(keys, seed);
        let by_dc = |nodes, tolls| {
            let mut parameters = parameters(1e-4, nodes, Usage::Never);
            parameters.extended.branch_cut_parts.inbound_tolls = tolls;
            parameters
        };
        let [with, without] = [Usage::Auto, Usage::Never].map(|tolls| {
            solved(&network, &by_dc(1, tolls))
                .1
                .standing()
                .bound
                .unwrap()
        });
        assert!(with > 1.002 * without, "seed {seed}: {with} and {without}");
        let parameters = by_dc(40, Usage::Auto);
        let best = best_plan(&solved(&network, &parameters).1).unwrap();
        assert_eq!(
            finding(&network, &network, best, &parameters),
            None,
            "seed {seed}"
        );
    }
}

#[test]
fn with_every_part_off_the_optimum_is_still_proven() {
    let mut parameters = parameters(1e-6, 5000, Usage::Never);
    let parts = &mut parameters.extended.branch_cut_parts;
    (parts.ascent, parts.filling, parts.annealing) = (false, false, false);
    (parts.reheating, parts.neighbourhoods) = (false, false);
    parts.slivers = false;
    for network in (0..12).map(tiny) {
        let (plain, full) = (
            solved(&network, &parameters),
            solved(&network, &self::parameters(1e-6, 5000, Usage::Auto)),
        );
        assert_eq!(
            std::mem::discriminant(&plain.0),
            std::mem::discriminant(&full.0)
        );
        let (plain, full) = (plain.1.best_cost(), full.1.best_cost());
        assert!(
            plain == full || (plain / full - 1.0).abs() < 3e-6,
            "{plain} and {full}"
        );
    }
}

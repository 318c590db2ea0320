//! The method as a whole: against enumeration, known optima and itself.

use depotwise_branch_cut::solve;
use instance::Instance;
use instance::multi_echelon::Network;
use method::{Ending, Settings};
use testkit::{generated, optimum, run, tiny_network, tiny_wide_network, with_random_rules};

/// Recipe keys for a network on which the ascent works.
const TIGHT: &str = "retailers = 24, products = 20, periods = 6, tight_plants = true";

fn exact() -> Settings {
    Settings {
        gap: 1e-7,
        ..Settings::default()
    }
}

#[test]
fn agrees_with_enumeration() {
    compare_with_enumeration(0..150, 1, tiny_network);
}

#[test]
fn agrees_with_enumeration_on_three_threads() {
    compare_with_enumeration(150..300, 3, tiny_network);
}

#[test]
fn agrees_with_enumeration_under_what_if_rules() {
    compare_with_enumeration(500..650, 1, |seed| {
        with_random_rules(tiny_network(seed), seed)
    });
}

#[test]
fn agrees_with_enumeration_where_a_tree_chooses_the_sites() {
    compare_with_enumeration(0..100, 1, tiny_wide_network);
    compare_with_enumeration(100..200, 3, |seed| {
        with_random_rules(tiny_wide_network(seed), seed)
    });
}

fn compare_with_enumeration(
    seeds: std::ops::Range<u64>,
    threads: usize,
    network_of: fn(u64) -> Network,
) {
    let mut infeasible = 0;
    for seed in seeds {
        let network = network_of(seed);
        let (ending, found) = run(&network, &Settings { threads, ..exact() }, solve);
        let Some(optimum) = optimum(&network) else {
            assert!(
                matches!(ending, Ending::Infeasible(_)),
                "seed {seed}: {ending:?}"
            );
            infeasible += 1;
            continue;
        };
        let (cost, bound) = (
            found.cost().unwrap_or(f64::NAN),
            found.bound.unwrap_or(f64::NAN),
        );
        let slack = 1e-6 * optimum.max(1.0);
        assert!(
            (cost - optimum).abs() <= slack,
            "seed {seed}: cost {cost}, optimum {optimum}"
        );
        assert!(
            (bound - optimum).abs() <= slack,
            "seed {seed}: bound {bound}, optimum {optimum}"
        );
    }
    assert!(
        (10..100).contains(&infeasible),
        "{infeasible} networks are infeasible"
    );
}

fn shipped(name: &str) -> Network {
    let folder = format!("{}/../../../instances/{name}", env!("CARGO_MANIFEST_DIR"));
    match instance::read(folder.as_ref()).unwrap() {
        Instance::MultiEchelon(network) => network,
        Instance::Location(_) => panic!("{name} is no network"),
    }
}

#[test]
fn proves_the_known_optima_on_one_thread_and_two() {
    let known = [
        ("micro-1", 3_774_728.34),
        ("micro-2", 449_757.99),
        ("small-1", 6_266_066.86),
        ("small-2", 18_424_708.86),
        ("small-3", 3_463_576.71),
        ("small-4", 1_267_599.27),
    ];
    for (name, optimum) in known {
        for threads in [1, 2] {
            let (_, found) = run(&shipped(name), &Settings { threads, ..exact() }, solve);
            for value in [found.cost().unwrap(), found.bound.unwrap()] {
                assert!((value - optimum).abs() < 2e-7 * optimum, "{name}: {value}");
            }
        }
    }
}

fn multiply_money(network: &mut Network, factor: f64) {
    network
        .products
        .iter_mut()
        .for_each(|product| product.value *= factor);
    for dc in &mut network.dcs {
        dc.levels
            .iter_mut()
            .for_each(|level| level.fixed_cost *= factor);
        dc.stocking
            .iter_mut()
            .flatten()
            .for_each(|stocking| stocking.holding_cost *= factor);
        for lane in dc.inbound.iter_mut().chain(&mut dc.outbound).flatten() {
            for segment in &mut lane.tariff.segments {
                (segment.fixed_cost, segment.rate) =
                    (factor * segment.fixed_cost, factor * segment.rate);
            }
        }
    }
}

#[test]
fn the_unit_of_money_and_the_order_of_sites_change_nothing_else() {
    for network in (400..500).map(tiny_network).chain([shipped("small-1")]) {
        let mut changed = network.clone();
        multiply_money(&mut changed, 1000.0);
        changed.dcs.reverse();
        changed.retailers.reverse();
        changed.dcs.iter_mut().for_each(|dc| dc.outbound.reverse());
        let [plain, changed] =
            [&network, &changed].map(|network| run(network, &exact(), solve).1.cost());
        assert_eq!(plain.is_some(), changed.is_some(), "{:?}", network.name);
        if let Some((plain, changed)) = plain.zip(changed) {
            assert!(
                (changed / 1000.0 - plain).abs() <= 1e-6 * plain,
                "{:?}",
                network.name
            );
        }
    }
}

#[test]
fn one_thread_repeats_exactly_up_to_a_node_limit() {
    let (network, settings) = (
        generated(TIGHT, 2),
        Settings {
            node_limit: Some(14),
            ..exact()
        },
    );
    let [first, second] = [(); 2].map(|()| run(&network, &settings, solve));
    assert_eq!(first.0, Ending::NodeLimit);
    assert_eq!(
        (first.1.bound, &first.1.statistics),
        (second.1.bound, &second.1.statistics)
    );
    assert_eq!(
        first.1.incumbent.unwrap().plan,
        second.1.incumbent.unwrap().plan
    );
}

#[test]
fn the_tightest_memory_limits_still_prove_the_optimum() {
    let mut settings = exact();
    (
        settings.branch_cut.open_nodes,
        settings.branch_cut.warm_start_megabytes,
    ) = (1, 0);
    let (_, found) = run(&shipped("small-1"), &settings, solve);
    assert!((found.bound.unwrap() - 6_266_066.86).abs() < 1.0);
}

#[test]
fn a_resumed_run_starts_from_the_saved_cuts() {
    let (_, found) = run(
        &shipped("small-2"),
        &exact(),
        |network, settings, monitor| {
            solve(
                network,
                &Settings {
                    node_limit: Some(8),
                    ..settings.clone()
                },
                monitor,
            )?;
            solve(network, settings, monitor)
        },
    );
    assert!(found.statistics["restored_cuts"].as_u64().unwrap() > 0);
    assert!((found.bound.unwrap() - 18_424_708.86).abs() < 4.0);
}

/// The ascent works only on networks beyond enumeration. Runs with other seeds and threads take other
/// paths, and none may prove more than another's plan costs.
#[test]
fn runs_that_ascend_bound_each_others_plans() {
    for seed in [1, 3] {
        let network = generated(TIGHT, seed);
        let runs = [1, 2].map(|threads| {
            let settings = Settings {
                threads,
                seed: threads as u64,
                node_limit: Some(32),
                ..Settings::default()
            };
            run(&network, &settings, solve).1
        });
        let cheapest = runs
            .iter()
            .filter_map(|found| found.cost())
            .fold(f64::INFINITY, f64::min);
        for found in runs {
            let bound = found.bound.unwrap();
            assert!(
                found.statistics["ascent_rounds"].as_u64().unwrap() > 0,
                "seed {seed}"
            );
            assert!(
                (0.98 * cheapest..=cheapest).contains(&bound),
                "seed {seed}: {bound} against {cheapest}"
            );
        }
    }
}

/// Without discounts, products meet only in the DCs' room. So whole patterns leave nearly no gap.
#[test]
fn tight_plants_without_discounts_take_few_nodes() {
    for seed in 1..=3 {
        let network = generated(
            "retailers = 20, products = 12, tight_plants = true, tariff = 'flat'",
            seed,
        );
        let settings = Settings {
            node_limit: Some(200),
            gap: 1e-3,
            ..Settings::default()
        };
        assert_eq!(
            run(&network, &settings, solve).0,
            Ending::Finished,
            "seed {seed}"
        );
    }
}

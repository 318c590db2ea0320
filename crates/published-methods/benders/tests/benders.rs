//! Every variant, driver and solver against enumeration and `branch-cut`.

use std::path::Path;
use std::sync::Arc;

use depotwise_benders::{elbbd, elbbdi, elbbdi_w, elbbdi_z, elbbdi_zw, slbbd};
use instance::Instance;
use instance::multi_echelon::{Network, OrderFrom};
use method::settings::published::{Driver, Gamma};
use method::{Ending, MethodError, Monitor, Outcome, Settings, Snapshot};
use solver::{Backend, Stop};

type Method = fn(&Network, &Settings, &Monitor) -> Outcome;
const METHODS: [Method; 6] = [slbbd, elbbd, elbbdi, elbbdi_z, elbbdi_w, elbbdi_zw];

fn settings(driver: Driver, solver: Backend) -> Settings {
    let mut settings = Settings {
        gap: 1e-6,
        solver,
        ..Settings::default()
    };
    settings.benders.driver = driver;
    settings
}

fn cuts(reached: &Snapshot, kind: &str) -> u64 {
    reached.statistics["cuts"][kind].as_u64().unwrap()
}

#[track_caller]
fn assert_proves(reached: &Snapshot, optimum: f64, gap: f64, context: &str) {
    let (cost, bound) = (
        reached.cost().expect(context),
        reached.bound.expect(context),
    );
    assert!(
        (cost - optimum).abs() <= gap * optimum,
        "{context}: cost {cost}, not {optimum}"
    );
    assert!(
        bound <= optimum * (1.0 + 1e-7),
        "{context}: bound {bound} crosses {optimum}"
    );
    assert!(
        cost - bound <= gap * cost,
        "{context}: bound {bound} is short of {cost}"
    );
}

/// On this network true safety stock rules out a design that even the enhanced master prefers.
fn network_that_needs_a_feasibility_cut() -> Network {
    Network {
        safety_factor: 5.0,
        ..testkit::tiny_network(34)
    }
}

/// Runs all six methods on that network, and on `count` others of at most `designs` designs.
fn agrees_with_enumeration(settings: &Settings, count: usize, designs: usize) {
    let networks = (0..).map(testkit::tiny_network);
    let networks = networks.filter(|network| testkit::designs(network).len() <= designs);
    let (mut cut_off, mut any_plant) = ([0; 6], 0);
    let exact = self::settings(Driver::Auto, Backend::Highs);
    let hard = network_that_needs_a_feasibility_cut();
    for network in networks.take(count).chain([hard]) {
        let optimum = testkit::optimum(&network);
        any_plant += usize::from(optimum.is_some() && network.order_from == OrderFrom::AnyPlant);
        let (_, reference) = testkit::run(&network, &exact, branch_cut::solve);
        assert_eq!(reference.cost().is_some(), optimum.is_some());
        for (position, method) in METHODS.into_iter().enumerate() {
            let context = format!("method {position} on {:?}", network.name);
            let (ending, reached) = testkit::run(&network, settings, method);
            let Some(optimum) = optimum else {
                assert!(
                    matches!(ending, Ending::Infeasible(_)),
                    "{context}: {ending:?}"
                );
                continue;
            };
            assert_proves(&reached, optimum, 1e-5, &context);
            assert_proves(&reached, reference.cost().unwrap(), 1e-5, &context);
            cut_off[position] += cuts(&reached, "feasibility");
            assert!(
                cuts(&reached, "z") == 0 || matches!(position, 3 | 5),
                "{context}"
            );
            assert!(
                cuts(&reached, "w") == 0 || matches!(position, 4 | 5),
                "{context}"
            );
        }
    }
    assert!(
        any_plant > 0 && cut_off.iter().all(|&cuts| cuts > 0),
        "{any_plant}, {cut_off:?}"
    );
}

#[test]
fn branch_and_check_agrees_with_enumeration() {
    agrees_with_enumeration(&settings(Driver::BranchAndCheck, Backend::Highs), 20, 32);
}

#[test]
fn a_master_with_all_its_chords_agrees_with_enumeration() {
    let mut settings = settings(Driver::BranchAndCheck, Backend::Highs);
    settings.piecewise.gamma = Gamma::Integral;
    let networks = (0..40).map(testkit::tiny_network);
    let networks = networks.filter(|network| testkit::designs(network).len() <= 32);
    for network in networks.chain([network_that_needs_a_feasibility_cut()]) {
        let (ending, reached) = testkit::run(&network, &settings, elbbdi_zw);
        match testkit::optimum(&network) {
            Some(optimum) => assert_proves(&reached, optimum, 1e-5, &format!("{:?}", network.name)),
            None => assert!(matches!(ending, Ending::Infeasible(_)), "{ending:?}"),
        }
    }
}

#[test]
fn the_iterative_driver_agrees_with_enumeration() {
    agrees_with_enumeration(&settings(Driver::Iterative, Backend::Highs), 8, 16);
}

#[test]
#[cfg(feature = "cbc")]
fn cbc_agrees_with_enumeration() {
    agrees_with_enumeration(&settings(Driver::Auto, Backend::Cbc), 8, 16);
}

fn shipped(name: &str) -> Network {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../instances");
    match instance::read(&folder.join(name)).unwrap() {
        Instance::MultiEchelon(network) => network,
        Instance::Location(_) => panic!("{name} is no network"),
    }
}

fn monitor_of(network: &Network, gap: f64) -> Monitor {
    Monitor::new(
        Arc::new(Instance::MultiEchelon(network.clone())),
        gap,
        Stop::default(),
    )
}

#[test]
fn every_method_proves_the_micro_instances() {
    for (name, optimum) in [("micro-1", 3_774_728.34), ("micro-2", 449_757.99)] {
        for method in METHODS {
            let (_, reached) = testkit::run(&shipped(name), &Settings::default(), method);
            assert_proves(&reached, optimum, 1e-4, name);
        }
    }
}

#[test]
fn a_resumed_run_keeps_its_cuts() {
    let (network, unlimited) = (shipped("micro-1"), Settings::default());
    let iterations = |reached: &Snapshot| reached.statistics["iterations"].as_u64().unwrap();
    let limited = Settings {
        node_limit: Some(300),
        ..Settings::default()
    };
    let (ending, first) = testkit::run(&network, &limited, slbbd);
    assert_eq!(ending, Ending::NodeLimit);
    let (_, resumed) = testkit::run(&network, &unlimited, |network, settings, monitor| {
        monitor.offer(first.incumbent.as_ref().unwrap().plan.clone());
        monitor.save_checkpoint(first.checkpoint.as_deref().unwrap());
        slbbd(network, settings, monitor)
    });
    let (_, whole) = testkit::run(&network, &unlimited, slbbd);
    assert_proves(&resumed, 3_774_728.34, 1e-4, "resumed");
    assert_eq!(resumed.statistics["restored_designs"], iterations(&first));
    assert!(iterations(&resumed) + iterations(&first) / 2 < iterations(&whole));
}

#[test]
fn a_run_repeats_exactly() {
    let network = shipped("micro-1");
    let [first, second] =
        [(); 2].map(|()| testkit::run(&network, &Settings::default(), elbbdi_zw).1);
    assert_eq!((first.cost(), first.bound), (second.cost(), second.bound));
    for name in ["cuts", "nodes", "iterations"] {
        assert_eq!(first.statistics[name], second.statistics[name]);
    }
}

#[test]
fn branch_and_check_on_cbc_is_refused_with_the_remedy() {
    let network = testkit::tiny_network(0);
    let settings = settings(Driver::BranchAndCheck, Backend::Cbc);
    let refusal = elbbd(&network, &settings, &monitor_of(&network, 0.0));
    assert!(matches!(refusal, Err(MethodError::Unsupported(why)) if why.contains("iterative")));
}

#[test]
fn every_variant_agrees_with_enumeration_under_random_rules() {
    let (mut changed, mut ruled_out) = (0, 0);
    for seed in 0..72 {
        let free = testkit::tiny_network(seed);
        if testkit::designs(&free).len() > 32 {
            continue;
        }
        let network = testkit::with_random_rules(free.clone(), seed);
        let (before, optimum) = (testkit::optimum(&free), testkit::optimum(&network));
        let driver = [Driver::BranchAndCheck, Driver::Iterative][seed as usize / 6 % 2];
        let method = METHODS[seed as usize % 6];
        let (ending, reached) = testkit::run(&network, &settings(driver, Backend::Highs), method);
        match optimum {
            Some(optimum) => assert_proves(&reached, optimum, 1e-5, &format!("seed {seed}")),
            None => assert!(matches!(ending, Ending::Infeasible(_)), "seed {seed}"),
        }
        changed += usize::from(optimum > before);
        ruled_out += usize::from(before.is_some() && optimum.is_none());
    }
    assert!(changed >= 10 && ruled_out >= 2, "{changed}, {ruled_out}");
}

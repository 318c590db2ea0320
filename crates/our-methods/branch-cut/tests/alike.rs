//! Look-alike DCs, of which one takes a sliver of every retailer.

use std::sync::Arc;

use depotwise_branch_cut::solve_with;
use instance::Instance;
use instance::multi_echelon::Network;
use method::settings::branch_cut::BranchCutParts;
use method::{Monitor, Parameters};
use plan::Plan;
use solver::Stop;
use testkit::generated;

fn solved(network: &Network, nodes: u64, parts: BranchCutParts, audited: Option<Plan>) -> Monitor {
    let mut parameters = Parameters::default();
    (parameters.gap, parameters.threads) = (1e-6, 1);
    parameters.node_limit = Some(nodes);
    parameters.extended.branch_cut_parts = parts;
    let instance = Arc::new(Instance::MultiEchelon(network.clone()));
    let mut monitor = Monitor::new(instance, parameters.gap, Stop::default());
    if let Some(plan) = audited {
        monitor = monitor.auditing(plan).unwrap();
    }
    solve_with(network, &parameters, &monitor).unwrap();
    monitor
}

/// Audits the search with a part against the plan found without it. Returns the gaps with and without.
fn gaps(keys: &str, seed: u64, nodes: u64, without: BranchCutParts) -> [f64; 2] {
    let network = generated(keys, seed);
    let plain = solved(&network, nodes, without, None);
    let plan = plain.incumbent().unwrap().plan.clone();
    let full = solved(&network, nodes, BranchCutParts::default(), Some(plan));
    assert_eq!(full.audit().unwrap().finding(), None, "seed {seed}");
    [full, plain].map(|it| 1.0 - it.standing().bound.unwrap() / it.best_cost())
}

/// One DC falls just short of all the stock, so a second costs its whole rent for a sliver.
#[test]
fn a_sliver_of_a_second_dc_is_branched_on_and_no_plan_is_lost() {
    let mut without = BranchCutParts::default();
    without.slivers = false;
    let keys =
        "calibration = 'paper-levels', size = 's1', retailers = 12, products = 12, periods = 6";
    let gaps = [1, 2, 3, 4, 5, 6].map(|seed| gaps(keys, seed, 30, without));
    assert!(gaps.iter().all(|gaps| gaps[0] < 0.02), "{gaps:?}");
    assert!(gaps.iter().any(|gaps| gaps[0] != gaps[1]), "{gaps:?}");
}

//! The audit passes every right step of the published methods, and names a wrong one.

use instance::multi_echelon::Network;
use plan::multi_echelon::NetworkPlan;
use solver::Solver;

use crate::support::{METHODS, Method, Setup, tiny_networks};

/// The cheapest plan and the dearest of the designs' best.
fn extremes(network: &Network) -> Vec<NetworkPlan> {
    let mut plans: Vec<_> = testkit::feasible_plans(network).collect();
    plans.sort_by(|one, other| one.1.total_cmp(&other.1));
    let ends = plans.first().into_iter().chain(plans.last());
    ends.map(|plan| plan.0.clone()).collect()
}

#[test]
fn no_right_step_is_flagged() {
    let on_tree = Setup::on(Solver::Highs);
    let setups = [on_tree.clone(), on_tree.clone(), on_tree.without_our_tree()];
    for ((seed, network), setup) in tiny_networks().take(3).zip(setups.iter().cycle()) {
        for plan in extremes(&network) {
            for method in METHODS {
                let finding = method.audit(&network, &network, &plan, setup);
                assert_eq!(finding, None, "seed {seed}, {}", method.name);
            }
        }
    }
}

#[test]
fn a_search_that_overcharges_stock_is_named() {
    for (name, step) in [
        ("slbbd", "the subproblem's bound"),
        ("apxm", "the LP bound of a node"),
    ] {
        let mut findings = tiny_networks().take(20).filter_map(|(_, truth)| {
            let mut seen = truth.clone();
            match name {
                "slbbd" => seen.safety_factor *= 10.0,
                _ => (seen
                    .dcs
                    .iter_mut()
                    .flat_map(|dc| dc.stocking.iter_mut().flatten()))
                .for_each(|stocking| stocking.holding_cost *= 3.0),
            }
            Method::named(name).audit(
                &truth,
                &seen,
                extremes(&truth).first()?,
                &Setup::on(Solver::Highs),
            )
        });
        assert!(findings.any(|finding| finding.contains(step)), "{name}");
    }
}

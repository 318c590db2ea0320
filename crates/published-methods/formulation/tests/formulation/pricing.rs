//! Both subproblems against an independent MIP, and the reasons given for a design without a plan.

use std::collections::BTreeSet;

use depotwise_formulation::{Pricer, Shortfall, Subproblem};
use method::{Ending, Settings};
use solver::Stop;

use crate::assert_close;

#[test]
fn both_subproblems_find_the_cheapest_plan_of_a_design() {
    let (settings, mut priced) = (
        Settings {
            gap: 0.0,
            ..Settings::default()
        },
        0,
    );
    for network in (0..40).map(testkit::tiny_network) {
        testkit::run(&network, &settings, |network, settings, monitor| {
            for (plan, cost) in testkit::feasible_plans(network).take(3) {
                for subproblem in [Subproblem::Basic, Subproblem::Enhanced] {
                    let pricer = Pricer {
                        subproblem,
                        ..Pricer::new(network, settings, monitor)
                    };
                    let price = pricer.fully(&plan.design, monitor.stop())?;
                    assert_close(price.cost.unwrap(), cost);
                    assert_close(price.bound, cost);
                    priced += 1;
                }
            }
            Ok(Ending::Finished)
        });
    }
    assert!(priced > 100);
}

#[test]
fn a_design_has_shortfalls_exactly_if_it_has_no_plan() {
    let (settings, stop, mut blamed) = (Settings::default(), Stop::default(), BTreeSet::new());
    for network in (0..80).map(testkit::tiny_network) {
        testkit::run(&network, &settings, |network, settings, monitor| {
            for mut design in testkit::designs(network).into_iter().take(2) {
                for (level, site) in design.levels.iter_mut().zip(&network.dcs) {
                    *level = Some(site.levels.last_idx());
                }
                let price = Pricer::new(network, settings, monitor).briefly(&design, &stop)?;
                let shortfalls = Shortfall::of(network, &design, settings, &stop)?;
                assert_eq!(
                    price.is_infeasible(),
                    !shortfalls.is_empty(),
                    "{:?}",
                    network.name
                );
                assert!(shortfalls.iter().all(|shortfall| shortfall.excess > 0.0));
                blamed.extend(shortfalls.iter().map(|shortfall| shortfall.constraint));
            }
            Ok(Ending::Finished)
        });
    }
    assert_eq!(
        Vec::from_iter(blamed),
        ["dc_capacity", "lane_limit", "plant_capacity"]
    );
}

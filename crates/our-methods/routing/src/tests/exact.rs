use instance::location::Territory;
use method::{Ending, Monitor, Outcome, Settings, Snapshot};
use solver::Stop;

use super::enumeration::SOLVED;
use super::samples::{awkward, generated};
use super::{assert_close, monitor, run, with_iterations};
use crate::exact::load_cost::LoadCost;
use crate::exact::{branch_cut, lagrangian, subsets};
use crate::problem::RoutingProblem;

/// Each proof alone, with no plan from the search to lean on.
pub(super) fn by_subsets(territory: &Territory, _: &Settings, monitor: &Monitor) -> Outcome {
    Ok(subsets::solve(&RoutingProblem::new(territory)?, monitor)?.expect("too large"))
}

pub(super) fn by_branch_cut(
    territory: &Territory,
    settings: &Settings,
    monitor: &Monitor,
) -> Outcome {
    branch_cut::solve(&RoutingProblem::new(territory)?, settings, monitor)
}

#[track_caller]
pub(super) fn assert_proves(
    (ending, found): (Ending, Snapshot),
    optimum: Option<f64>,
    case: usize,
) {
    let Some(optimum) = optimum else {
        assert!(
            matches!(ending, Ending::Infeasible(_)),
            "{case}: {ending:?}"
        );
        return;
    };
    assert_close(found.cost().unwrap_or(f64::NAN), optimum, ("plan", case));
    assert_close(found.bound.unwrap_or(f64::NAN), optimum, ("bound", case));
}

#[test]
fn the_samples_hold_both_kinds_of_instance() {
    let solvable = SOLVED.iter().filter(|(_, optimum)| optimum.is_some());
    assert!((120..220).contains(&solvable.count()));
}

#[test]
fn every_proof_agrees_with_enumeration() {
    let settings = with_iterations(50);
    for (case, (territory, optimum)) in SOLVED.iter().enumerate() {
        for method in [crate::exact, by_subsets, by_branch_cut] {
            assert_proves(run(territory, &settings, method), *optimum, case);
        }
    }
}

#[test]
fn branch_and_cut_agrees_with_subsets_beyond_enumeration() {
    let settings = with_iterations(50);
    let awkward = (0..30).map(|seed| awkward(8, seed));
    let cases = awkward.chain((0..4).map(|seed| generated(8, 3, seed)));
    for (case, territory) in cases.enumerate() {
        let optimum = run(&territory, &settings, by_subsets).1.cost();
        assert_proves(run(&territory, &settings, by_branch_cut), optimum, case);
    }
}

/// A few steps of the search give plans that are not optimal, which a proof discards rightly.
#[test]
fn no_proof_fails_an_audit() {
    let (settings, mut audits) = (with_iterations(1), 0);
    for seed in 0..60 {
        let territory = awkward(4 + seed as usize % 5, seed);
        let plans =
            [by_subsets, crate::search].map(|it| run(&territory, &settings, it).1.incumbent);
        for best in plans.iter().flatten() {
            for method in [crate::exact, by_branch_cut] {
                let monitor = monitor(&territory, Stop::default());
                let monitor = monitor.auditing(best.plan.clone()).unwrap();
                method(&territory, &settings, &monitor).unwrap();
                assert_eq!(monitor.audit().unwrap().finding(), None, "{seed}");
                audits += 1;
            }
        }
    }
    assert!(audits > 100, "{audits}");
}

/// A proof for a dearer instance stands in for a false one.
#[test]
fn a_bound_past_the_best_plan_is_not_hidden_and_an_audit_names_its_step() {
    let (territory, settings) = (generated(6, 2, 1), with_iterations(50));
    let best = run(&territory, &settings, by_subsets).1.incumbent.unwrap();
    let mut dearer = territory.clone();
    (dearer.dcs.iter_mut()).for_each(|dc| dc.fixed_cost += 0.2 * best.cost);
    let resumed = monitor(&territory, Stop::default());
    resumed.offer(best.plan.clone());
    by_branch_cut(&dearer, &settings, &resumed).unwrap();
    assert!(resumed.snapshot().bound.unwrap() > 1.01 * best.cost);

    let audited = monitor(&territory, Stop::default());
    let audited = audited.auditing(best.plan.clone()).unwrap();
    by_branch_cut(&dearer, &settings, &audited).unwrap();
    let step = audited.audit().unwrap().failed_step();
    assert_eq!(step, Some("the model's objective"));
}

#[test]
fn the_lagrangian_bound_is_valid_and_not_idle() {
    let mut shares = Vec::new();
    for seed in 0..300 {
        let territory = awkward(3 + seed as usize % 7, seed);
        let (_, solved) = run(&territory, &Settings::default(), by_subsets);
        let Some(best) = solved.incumbent else {
            continue;
        };
        let monitor = monitor(&territory, Stop::default());
        monitor.offer(best.plan.clone());
        lagrangian::prove(&RoutingProblem::new(&territory).unwrap(), &monitor);
        let bound = monitor.snapshot().bound.unwrap();
        assert!(bound <= best.cost, "{seed}: {bound} > {}", best.cost);
        shares.push(bound / best.cost);
    }
    assert!(shares.iter().sum::<f64>() > 0.6 * shares.len() as f64);
}

#[test]
fn no_set_of_customers_costs_a_dc_less_than_its_load_does() {
    let mut lines_tried = 0;
    for seed in 0..100 {
        let territory = awkward(7, seed);
        let problem = RoutingProblem::new(&territory).unwrap();
        for (dc, costs) in problem.dcs.iter_enumerated() {
            let least = LoadCost::of(&problem, dc);
            let (lines, pricing) = (least.envelope(), plan::location::DcCost::of(&territory, dc));
            for set in 0..1 << 7 {
                let served: Vec<_> = crate::bits::ones(set)
                    .map(instance::CustomerId::new)
                    .collect();
                let load: f64 = served
                    .iter()
                    .map(|&one| problem.customers[one].demand)
                    .sum();
                if load <= costs.capacity {
                    let cost = pricing.serving(&territory, &served) - costs.supply * load;
                    assert!(least.at(load) <= cost + 1e-7, "{seed}: {set}");
                    for line in &lines {
                        let height = line.at_zero + line.slope * load;
                        assert!(height <= least.at(load) + 1e-7, "{seed}: {line:?}");
                        lines_tried += 1;
                    }
                }
            }
        }
    }
    assert!(lines_tried > 10_000, "{lines_tried}");
}

#[test]
fn a_node_limit_leaves_a_plan_and_a_bound_below_a_better_plan() {
    let territory = generated(40, 8, 1);
    let mut settings = with_iterations(200);
    settings.node_limit = Some(2);
    let (ending, found) = run(&territory, &settings, crate::exact);
    let (_, searched) = run(&territory, &with_iterations(30_000), crate::search);
    assert_eq!(ending, Ending::NodeLimit);
    assert!(found.incumbent.is_some());
    let share = found.bound.unwrap() / searched.cost().unwrap();
    assert!((0.8..=1.0).contains(&share), "{share}");
}

#[test]
fn routing_10_is_proven_at_its_known_optimum() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../instances/routing-10");
    let Ok(instance::Instance::Location(territory)) = instance::read(folder.as_ref()) else {
        panic!("routing-10 cannot be read");
    };
    for method in [crate::exact, by_branch_cut] {
        assert_proves(
            run(&territory, &with_iterations(100), method),
            Some(7089.554),
            0,
        );
    }
}

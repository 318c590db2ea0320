use instance::location::{Model, Territory};
use method::{Ending, MethodError, Settings, Snapshot};

use super::enumeration::optimum;
use super::instances::territory;
use super::{MODELS, Method, at_most, exact_settings, monitor, run};
use crate::exact::{Search, branch_cut_by};

/// `branch-cut` with its choice of search made for it.
macro_rules! by {
    ($search:expr) => {
        |territory, settings, monitor| {
            crate::prove(territory, settings, monitor, |core, settings, tracker| {
                branch_cut_by(core, settings, tracker, |_, _| $search)
            })
        }
    };
}

/// The LP tree, which has no cuts for capacities, gets them only on the smallest instances.
pub(super) fn methods(territory: &Territory) -> Vec<Method> {
    let mut methods: Vec<Method> = vec![by!(Search::PricedTree)];
    if territory.customers.len() <= 10 || territory.dcs.iter().all(|dc| dc.capacity.is_infinite()) {
        methods.push(by!(Search::CutTree));
    }
    if territory.model == Model::FacilityLocation {
        methods.extend::<[Method; 2]>([by!(Search::Mip), crate::mip]);
    }
    methods
}

/// The run proves this optimum, and none of its bounds on the way passes it.
pub(super) fn assert_proves(
    (ending, snapshot): &(Ending, Snapshot),
    optimum: Option<f64>,
    case: &str,
) {
    let Some(optimum) = optimum else {
        assert!(
            matches!(ending, Ending::Infeasible(_)),
            "{case}: {ending:?}"
        );
        return;
    };
    let (cost, bound) = snapshot.cost().zip(snapshot.bound).expect(case);
    assert!(
        at_most(cost, optimum) && at_most(optimum, cost),
        "{case}: {cost} for {optimum}"
    );
    assert!(
        at_most(bound, optimum) && at_most(optimum, bound),
        "{case}: {bound} for {optimum}"
    );
}

fn nodes(snapshot: &Snapshot) -> u64 {
    let nodes = snapshot.statistics.get("nodes");
    nodes.and_then(|nodes| nodes.as_u64()).unwrap_or(0)
}

#[test]
fn every_search_matches_enumeration() {
    let mut infeasible = 0;
    for model in MODELS {
        for seed in 0..100 {
            let territory = territory(model, 1 + seed as usize % 4, 1 + seed as usize % 7, seed);
            let optimum = optimum(&territory);
            infeasible += usize::from(optimum.is_none());
            for (index, method) in methods(&territory)
                .into_iter()
                .chain([crate::branch_cut as Method])
                .enumerate()
            {
                let case = format!("{model:?}, seed {seed}, method {index}");
                assert_proves(&run(&territory, &exact_settings(), method), optimum, &case);
            }
        }
    }
    assert!(infeasible >= 10);
}

/// Large enough for the root to leave a gap, so that fixing and branching meet enumeration too.
#[test]
fn branching_matches_enumeration() {
    for model in MODELS {
        let drawn = (0..1500).map(|seed| (seed, territory(model, 4, 7, seed)));
        let solved = drawn.map(|(seed, it)| {
            (
                seed,
                run(&it, &exact_settings(), by!(Search::PricedTree)),
                it,
            )
        });
        let branched: Vec<_> = solved
            .filter(|(_, result, _)| nodes(&result.1) > 1)
            .take(8)
            .collect();
        assert!(!branched.is_empty(), "{model:?}");
        for (seed, result, territory) in branched {
            assert_proves(
                &result,
                optimum(&territory),
                &format!("{model:?}, seed {seed}"),
            );
        }
    }
}

fn assert_searches_agree(territory: &Territory, seed: u64) {
    let solve = |method| run(territory, &exact_settings(), method);
    let results: Vec<_> = methods(territory).into_iter().map(solve).collect();
    let costs = results.iter().filter_map(|(_, snapshot)| snapshot.cost());
    let best = costs.reduce(f64::min);
    for (index, result) in results.iter().enumerate() {
        assert_proves(
            result,
            best,
            &format!("{:?}, seed {seed}, method {index}", territory.model),
        );
    }
}

#[test]
fn the_mip_solver_agrees_where_the_tree_must_branch() {
    let drawn = (0..1000).map(|seed| (seed, territory(Model::FacilityLocation, 7, 15, seed)));
    let branches =
        |it: &Territory| nodes(&run(it, &exact_settings(), by!(Search::PricedTree)).1) > 1;
    let branched: Vec<_> = drawn.filter(|(_, it)| branches(it)).take(12).collect();
    assert_eq!(branched.len(), 12);
    for (seed, territory) in branched {
        assert_searches_agree(&territory, seed);
    }
}

#[test]
fn both_trees_agree_without_capacities() {
    for model in MODELS {
        for seed in 0..20 {
            let mut territory = territory(model, 10, 20, seed);
            territory
                .dcs
                .iter_mut()
                .for_each(|dc| dc.capacity = f64::INFINITY);
            assert_searches_agree(&territory, seed);
        }
    }
}

/// The published heuristics give plans that are not optimal, which a search discards rightly.
#[test]
fn no_search_fails_an_audit() {
    let mut settings = exact_settings();
    settings.lagrangian.iterations = 3;
    let mut audits = 0;
    for (model, seed) in MODELS
        .into_iter()
        .flat_map(|it| (0..12).map(move |seed| (it, seed)))
    {
        let territory = territory(model, 6, 10, seed);
        let plans = [crate::branch_cut as Method, crate::lagrangian]
            .map(|method| run(&territory, &settings, method).1.incumbent);
        for (best, method) in plans
            .iter()
            .flatten()
            .flat_map(|best| methods(&territory).into_iter().map(move |it| (best, it)))
        {
            let monitor = monitor(&territory, 0.0)
                .auditing(best.plan.clone())
                .unwrap();
            method(&territory, &settings, &monitor).expect("it runs");
            assert_eq!(monitor.audit().unwrap().finding(), None, "{model:?} {seed}");
            audits += 1;
        }
    }
    assert!(audits > 100, "{audits}");
}

/// The plans of a cheaper instance stand in for those that a false bound would pass.
fn dearer(territory: &Territory) -> Territory {
    let mut dearer = territory.clone();
    (dearer.dcs.iter_mut()).for_each(|dc| dc.fixed_cost *= 1.05);
    dearer
}

#[test]
fn a_bound_past_the_best_plan_is_not_hidden_and_an_audit_names_its_step() {
    let (territory, settings) = (branching_instance(), exact_settings());
    let best = run(&territory, &settings, crate::branch_cut).1.incumbent;
    let best = best.expect("it has a plan");
    let resumed = monitor(&territory, 0.0);
    resumed.offer(best.plan.clone());
    crate::branch_cut(&dearer(&territory), &settings, &resumed).expect("it runs");
    assert!(!at_most(resumed.snapshot().bound.unwrap(), best.cost));

    let audited = monitor(&territory, 0.0)
        .auditing(best.plan.clone())
        .unwrap();
    crate::branch_cut(&dearer(&territory), &settings, &audited).expect("it runs");
    let step = audited.audit().unwrap().failed_step();
    assert_eq!(step, Some("the relaxation's value"));
}

/// A wide gap drops parts that hold better plans, which the bound must still cover.
#[test]
fn the_bound_holds_under_a_wide_gap_and_a_node_limit() {
    let limited = Settings {
        node_limit: Some(1),
        ..exact_settings()
    };
    let wide = Settings {
        gap: 0.03,
        ..Settings::default()
    };
    let mut cut_short = 0;
    for model in MODELS {
        for seed in 0..15 {
            let territory = territory(model, 8, 18, seed);
            let Some(optimum) = run(&territory, &exact_settings(), crate::branch_cut)
                .1
                .cost()
            else {
                continue;
            };
            for method in methods(&territory) {
                let (ending, snapshot) = run(&territory, &limited, method);
                cut_short += usize::from(ending == Ending::NodeLimit);
                assert!(snapshot.bound.is_none_or(|bound| at_most(bound, optimum)));
                let (_, snapshot) = run(&territory, &wide, method);
                let (cost, bound) = snapshot.cost().zip(snapshot.bound).expect("it is feasible");
                assert!(at_most(bound, optimum) && cost - bound <= wide.gap * cost.abs());
            }
        }
    }
    assert!(cut_short > 0);
}

fn branching_instance() -> Territory {
    let mut drawn = (0..).map(|seed| territory(Model::LeadTime, 8, 18, seed));
    let branches =
        |territory: &_| nodes(&run(territory, &exact_settings(), crate::branch_cut).1) > 3;
    drawn.find(branches).expect("the draws never end")
}

#[test]
fn a_run_resumes_from_a_saved_plan() {
    let territory = branching_instance();
    let optimum = run(&territory, &exact_settings(), crate::branch_cut)
        .1
        .cost();
    let (_, first) = run(&territory, &Settings::default(), crate::lagrangian);
    let monitor = monitor(&territory, 0.0);
    monitor.offer(first.incumbent.expect("it finds a plan").plan.clone());
    monitor.prove(first.bound.expect("it proves a bound"));
    let ending = crate::branch_cut(&territory, &exact_settings(), &monitor).expect("it runs");
    assert_proves(&(ending, monitor.snapshot()), optimum, "resumed");
}

#[test]
fn a_stop_that_is_due_proves_nothing_false() {
    let territory = branching_instance();
    let optimum = run(&territory, &exact_settings(), crate::branch_cut)
        .1
        .cost();
    let monitor = monitor(&territory, 0.0);
    monitor.stop().request();
    let ending = crate::branch_cut(&territory, &exact_settings(), &monitor).expect("it runs");
    assert_eq!(ending, Ending::Stopped);
    assert!(monitor.snapshot().bound < optimum);
}

#[test]
fn the_plain_mip_refuses_square_roots() {
    let territory = territory(Model::LeadTime, 3, 5, 1);
    let outcome = crate::mip(&territory, &exact_settings(), &monitor(&territory, 0.0));
    assert!(matches!(outcome, Err(MethodError::Unsupported(_))));
}

#[test]
fn three_threads_prove_what_one_does() {
    let (territory, mut settings) = (branching_instance(), exact_settings());
    let optimum = run(&territory, &settings, crate::branch_cut).1.cost();
    settings.threads = 3;
    for _ in 0..10 {
        let result = run(&territory, &settings, by!(Search::PricedTree));
        assert_proves(&result, optimum, "three threads");
    }
}

use instance::location::Model;
use method::{Ending, Settings};
use plan::Plan;

use super::enumeration::optimum;
use super::instances::territory;
use super::{MODELS, Method, at_most, exact_settings, run};

pub(super) const METHODS: [(&str, Method); 4] = [
    ("lagrangian", crate::lagrangian),
    ("ga", crate::ga),
    ("annealing", crate::annealing),
    ("tabu", crate::tabu),
];

pub(super) fn brief_settings(seed: u64) -> Settings {
    let mut settings = exact_settings();
    settings.seed = seed;
    settings.ga.generations = Some(20);
    settings.annealing.moves_per_level = 40;
    settings.tabu.escapes = 10;
    settings
}

/// A heuristic need not find the optimum, but on tiny instances it mostly must. The published moves
/// cannot reach every plan from every start, so a method that misses it may start twice more.
#[test]
fn no_method_beats_enumeration_and_each_mostly_matches_it() {
    for model in MODELS {
        let (mut feasible, mut matched) = (0, [0; METHODS.len()]);
        for seed in 0..40 {
            let territory = territory(model, 1 + seed as usize % 4, 1 + seed as usize % 6, seed);
            let optimum = optimum(&territory);
            feasible += usize::from(optimum.is_some());
            for (index, (name, method)) in METHODS.into_iter().enumerate() {
                let (ending, snapshot) = run(&territory, &brief_settings(seed), method);
                let case = format!("{name}, {model:?}, seed {seed}");
                let Some(optimum) = optimum else {
                    assert_eq!(snapshot.cost(), None, "{case}");
                    continue;
                };
                assert!(!matches!(ending, Ending::Infeasible(_)), "{case}");
                assert_eq!(snapshot.bound.is_some(), name == "lagrangian", "{case}");
                assert!(
                    snapshot.bound.is_none_or(|bound| at_most(bound, optimum)),
                    "{case}"
                );
                let cost = snapshot.cost().unwrap_or(f64::INFINITY);
                assert!(at_most(optimum, cost), "{case}");
                let again = |seed| run(&territory, &brief_settings(seed), method).1.cost();
                let mut costs = [cost]
                    .into_iter()
                    .chain([100, 200].into_iter().filter_map(again));
                matched[index] += usize::from(costs.any(|cost| at_most(cost, optimum)));
            }
        }
        assert!(
            matched.iter().all(|&count| 10 * count >= 8 * feasible),
            "{model:?}: {matched:?} of {feasible}"
        );
    }
}

#[test]
fn a_seed_repeats_its_run_and_another_differs() {
    let territory = territory(Model::Disruption, 12, 40, 3);
    let trace = |method, seed| {
        let (_, snapshot) = run(&territory, &brief_settings(seed), method);
        let costs: Vec<_> = snapshot
            .history
            .iter()
            .map(|step| (step.cost, step.bound))
            .collect();
        (
            costs,
            snapshot.incumbent.map(|best| best.plan.clone()),
            snapshot.statistics,
        )
    };
    for (name, method) in METHODS
        .into_iter()
        .chain([("branch-cut", crate::branch_cut as Method)])
    {
        assert_eq!(trace(method, 5), trace(method, 5), "{name}");
    }
    for (name, method) in &METHODS[1..] {
        assert_ne!(trace(*method, 5), trace(*method, 6), "{name}");
    }
}

#[test]
fn variable_fixing_agrees_with_the_optimal_plan() {
    let mut fixed = 0;
    for seed in 0..20 {
        let territory = territory(Model::Disruption, 8, 20, seed);
        let best = run(&territory, &exact_settings(), crate::branch_cut)
            .1
            .incumbent;
        let Plan::Location(plan) = &best.expect("serving nobody is feasible").plan else {
            panic!("the plan is of another model");
        };
        let statistics = run(&territory, &exact_settings(), crate::lagrangian)
            .1
            .statistics;
        for (name, is_open) in [("fixed_open_dcs", true), ("fixed_closed_dcs", false)] {
            for id in statistics[name].as_array().expect("it is a list") {
                let dc = territory
                    .dcs
                    .position(|dc| *id == dc.id)
                    .expect("the DC exists");
                assert_eq!(plan.open[dc], is_open, "seed {seed}, {id}");
                fixed += 1;
            }
        }
    }
    assert!(fixed > 40);
}

use method::Ending;
use testkit::territory_with_random_rules;

use super::enumeration::optimum;
use super::exact::{assert_proves, methods};
use super::instances::territory;
use super::published::{METHODS, brief_settings};
use super::{MODELS, Method, at_most, exact_settings, run};

#[test]
fn every_search_matches_enumeration_under_random_rules() {
    let (mut dearer, mut ruled_out) = (0, 0);
    for model in MODELS {
        for seed in 0..80 {
            let free = territory(model, 2 + seed as usize % 3, 1 + seed as usize % 5, seed);
            let ruled = territory_with_random_rules(free.clone(), seed);
            let (before, optimum) = (optimum(&free), optimum(&ruled));
            dearer += usize::from(before.is_some() && optimum > before);
            ruled_out += usize::from(before.is_some() && optimum.is_none());
            let methods = methods(&ruled)
                .into_iter()
                .chain([crate::branch_cut as Method]);
            for (index, method) in methods.enumerate() {
                let case = format!("{model:?}, seed {seed}, method {index}");
                assert_proves(&run(&ruled, &exact_settings(), method), optimum, &case);
            }
        }
    }
    assert!(dearer >= 80 && ruled_out >= 20, "{dearer}, {ruled_out}");
}

/// Here the root leaves a gap, so the rules also meet fixing and branching.
#[test]
fn the_searches_agree_on_larger_instances_under_random_rules() {
    let mut feasible = 0;
    for seed in 0..60 {
        let mut free = territory(MODELS[0], 9, 18, seed);
        free.open_dcs = None;
        let ruled = territory_with_random_rules(free, seed);
        let optimum = run(&ruled, &exact_settings(), crate::mip).1.cost();
        feasible += usize::from(optimum.is_some());
        let proof = run(&ruled, &exact_settings(), crate::branch_cut);
        assert_proves(&proof, optimum, &format!("seed {seed}"));
    }
    assert!(feasible >= 15, "{feasible}");
}

#[test]
fn the_published_methods_keep_random_rules_and_mostly_find_the_optimum() {
    let (mut feasible, mut matched) = (0, [0; METHODS.len()]);
    for seed in 0..120 {
        let free = territory(MODELS[seed % 4], 2 + seed % 3, 1 + seed % 5, seed as u64);
        let ruled = territory_with_random_rules(free, seed as u64);
        let optimum = optimum(&ruled);
        feasible += usize::from(optimum.is_some());
        for (index, (name, method)) in METHODS.into_iter().enumerate() {
            let (ending, found) = run(&ruled, &brief_settings(0), method);
            let Some(optimum) = optimum else {
                assert_eq!(found.cost(), None, "{name}, seed {seed}");
                continue;
            };
            let is_valid = found.bound.is_none_or(|bound| at_most(bound, optimum));
            assert!(
                is_valid && !matches!(ending, Ending::Infeasible(_)),
                "{name}, seed {seed}"
            );
            matched[index] += usize::from(found.cost().is_some_and(|cost| at_most(cost, optimum)));
        }
    }
    let mostly = matched.iter().all(|&count| 10 * count >= 8 * feasible);
    assert!(feasible >= 50 && mostly, "{matched:?} of {feasible}");
}

use method::{Ending, Settings};
use solver::Stop;

use super::enumeration::SOLVED;
use super::samples::{awkward, generated};
use super::{assert_close, monitor, run, with_iterations};

#[test]
fn both_heuristics_find_the_enumerated_optima_and_claim_no_bound() {
    let mut settings = Settings::default();
    settings.routing.ga.generations = 100;
    let mut missed_by_ga = 0;
    for (case, (territory, optimum)) in SOLVED.iter().enumerate() {
        let [searched, bred] =
            [crate::search, crate::ga].map(|method| run(territory, &settings, method).1);
        assert_eq!((searched.bound, bred.bound), (None, None));
        assert_eq!(searched.cost().is_some(), optimum.is_some(), "{case}");
        if let Some(optimum) = *optimum {
            assert_close(searched.cost().unwrap(), optimum, case);
            missed_by_ga += usize::from(bred.cost().is_none_or(|cost| cost > optimum + 1e-6));
        }
    }
    assert!(missed_by_ga <= 12, "{missed_by_ga}");
}

#[test]
fn the_search_finds_proven_optima_of_twelve_customers() {
    for seed in 0..30 {
        let territory = awkward(12, seed);
        let [proven, searched] = [crate::exact, crate::search]
            .map(|method| run(&territory, &with_iterations(30_000), method).1);
        assert_eq!(searched.cost().is_some(), proven.cost().is_some(), "{seed}");
        if let Some(optimum) = proven.cost() {
            assert_close(searched.cost().unwrap(), optimum, seed);
        }
    }
}

#[test]
fn the_search_beats_the_ga_with_a_fiftieth_as_many_trials() {
    for (customers, dcs) in [(20, 6), (40, 12), (150, 15)] {
        let territory = generated(customers, dcs, 1);
        let [searched, bred] = [crate::search, crate::ga]
            .map(|method| run(&territory, &with_iterations(1000), method).1);
        assert!(
            searched.cost().unwrap() <= bred.cost().unwrap() + 1e-6,
            "{customers}"
        );
    }
}

#[test]
fn a_seed_repeats_exactly_on_one_thread_or_two() {
    let territory = generated(30, 6, 2);
    for (method, threads) in [
        (crate::search as fn(&_, &_, &_) -> _, 1),
        (crate::search, 2),
        (crate::ga, 1),
    ] {
        let settings = Settings {
            threads,
            ..with_iterations(20_000)
        };
        let [(ending, first), (_, second)] = [(); 2].map(|()| run(&territory, &settings, method));
        assert_eq!(ending, Ending::Finished);
        assert_eq!(first.statistics, second.statistics);
        assert_eq!(
            first.incumbent.unwrap().plan,
            second.incumbent.unwrap().plan
        );
    }
}

#[test]
fn a_resumed_search_goes_on_from_the_saved_plan() {
    let territory = generated(300, 15, 3);
    let [fresh, saved] =
        [1, 2000].map(|steps| run(&territory, &with_iterations(steps), crate::search).1);
    let monitor = monitor(&territory, Stop::default());
    monitor.offer(saved.incumbent.as_ref().unwrap().plan.clone());
    crate::search(&territory, &with_iterations(2000), &monitor).unwrap();
    assert!(monitor.best_cost() < saved.cost().unwrap());
    assert!(saved.cost() < fresh.cost());
}

#[test]
fn a_stop_that_is_already_due_ends_every_method() {
    let territory = generated(60, 10, 4);
    for method in [crate::search, crate::ga, crate::exact] {
        let stop = Stop::default();
        stop.request();
        let ending = method(&territory, &Settings::default(), &monitor(&territory, stop));
        assert_eq!(ending.unwrap(), Ending::Stopped);
    }
}

#[test]
fn an_effort_that_is_spent_before_screening_still_ends_with_a_plan() {
    let territory = generated(30, 6, 5);
    for steps in 1..40 {
        let (ending, found) = run(&territory, &with_iterations(steps), crate::search);
        assert_eq!(ending, Ending::Finished, "{steps}");
        assert!(found.incumbent.is_some(), "{steps}");
    }
}

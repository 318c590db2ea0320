use method::Settings;
use testkit::territory_with_random_rules;

use super::enumeration::optimum;
use super::exact::{assert_proves, by_branch_cut, by_subsets};
use super::samples::{awkward, generated};
use super::{assert_close, run, with_iterations};

#[test]
fn every_method_agrees_with_enumeration_under_random_rules() {
    let (brief, mut settings) = (with_iterations(50), Settings::default());
    settings.routing.ga.generations = 60;
    let (mut feasible, mut missed_by_ga) = (0, 0);
    for case in 0..200 {
        let ruled = territory_with_random_rules(awkward(1 + case % 4, case as u64), case as u64);
        let optimum = optimum(&ruled);
        assert_proves(run(&ruled, &brief, crate::exact), optimum, case);
        let Some(best) = optimum else { continue };
        feasible += 1;
        assert_proves(run(&ruled, &brief, by_subsets), optimum, case);
        // Beyond one day a year the shortage cuts are valid, but not exact.
        if ruled.days_per_year <= 1.0 {
            assert_proves(run(&ruled, &brief, by_branch_cut), optimum, case);
        }
        let [searched, bred] =
            [crate::search, crate::ga].map(|method| run(&ruled, &settings, method).1.cost());
        assert_close(searched.unwrap_or(f64::NAN), best, case);
        missed_by_ga += usize::from(bred.is_none_or(|cost| cost > best + 1e-6));
    }
    assert!(
        feasible >= 70 && missed_by_ga <= 6,
        "{feasible}, {missed_by_ga}"
    );
}

#[test]
fn the_search_mostly_finds_proven_optima_of_eleven_customers_under_random_rules() {
    let (mut feasible, mut missed) = (0, 0);
    for seed in 0..12 {
        let ruled = territory_with_random_rules(generated(11, 5, seed), seed);
        let [proven, searched] = [crate::exact, crate::search]
            .map(|method| run(&ruled, &with_iterations(20_000), method).1.cost());
        assert_eq!(searched.is_some(), proven.is_some(), "{seed}");
        if let Some((searched, proven)) = searched.zip(proven) {
            assert!(searched <= 1.01 * proven, "{seed}");
            missed += usize::from(searched > proven * (1.0 + 1e-6));
            feasible += 1;
        }
    }
    assert!(feasible >= 8 && missed <= 2, "{feasible}, {missed}");
}

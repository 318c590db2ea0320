//! The sequential baseline against enumeration.

use depotwise_sequential::sqap;
use method::{Ending, Settings};
use solver::Backend;

fn never_beats_the_optimum(solver: Backend) {
    let settings = Settings {
        gap: 0.0,
        solver,
        ..Settings::default()
    };
    let (mut worse, mut misfits) = (0, 0);
    for seed in 0..50 {
        let network = testkit::tiny_network(seed);
        let optimum = testkit::optimum(&network);
        let (ending, reached) = testkit::run(&network, &settings, sqap);
        assert_eq!(reached.bound, None);
        match ending {
            Ending::Finished => {
                let (cost, optimum) = (reached.cost().unwrap(), optimum.unwrap());
                assert!(cost >= optimum * (1.0 - 1e-6), "seed {seed}");
                worse += usize::from(cost > optimum * (1.0 + 1e-4));
            }
            Ending::DoesNotFit(why) => {
                assert!(
                    why.contains("is exceeded by") && reached.cost().is_none(),
                    "{why}"
                );
                assert!(
                    reached.statistics["shortfalls"][0]["excess"]
                        .as_f64()
                        .unwrap()
                        > 0.0
                );
                misfits += usize::from(optimum.is_some());
            }
            Ending::Infeasible(_) => assert_eq!(optimum, None, "seed {seed}"),
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!(worse > 0 && misfits > 0, "{worse} worse, {misfits} misfits");
}

#[test]
fn it_never_beats_the_optimum_and_says_why_it_does_not_fit() {
    never_beats_the_optimum(Backend::Highs);
}

#[test]
#[cfg(feature = "cbc")]
fn nor_does_it_on_cbc() {
    never_beats_the_optimum(Backend::Cbc);
}

#[test]
fn without_safety_stock_it_is_exact() {
    for mut network in (0..15).map(testkit::tiny_network) {
        network.safety_factor = 0.0;
        let settings = Settings {
            gap: 0.0,
            ..Settings::default()
        };
        let cost = testkit::run(&network, &settings, sqap).1.cost();
        match (cost, testkit::optimum(&network)) {
            (Some(cost), Some(optimum)) => assert!((cost - optimum).abs() <= 1e-5 * optimum),
            (cost, optimum) => assert_eq!(cost, optimum),
        }
    }
}

/// Without safety stock the upper level is the true model.
#[test]
fn it_finds_the_optimum_under_random_rules() {
    let settings = Settings {
        gap: 0.0,
        ..Settings::default()
    };
    let mut plans = 0;
    for seed in 30..60 {
        let mut network = testkit::with_random_rules(testkit::tiny_network(seed), seed);
        network.safety_factor = 0.0;
        let cost = testkit::run(&network, &settings, sqap).1.cost();
        let optimum = testkit::optimum(&network);
        assert_eq!(cost.is_some(), optimum.is_some(), "seed {seed}");
        if let Some((cost, optimum)) = cost.zip(optimum) {
            assert!((cost - optimum).abs() <= 1e-5 * optimum, "seed {seed}");
            plans += 1;
        }
    }
    assert!(plans >= 15, "{plans}");
}

//! The linearised model against enumeration.

use depotwise_apxm::{apxm, apxmi};
use method::settings::published::Gamma;
use method::{Ending, Settings};
use solver::Backend;

const TOLERANCE: f64 = 1e-5;

fn settings(segments: usize) -> Settings {
    let mut settings = Settings {
        gap: 0.0,
        ..Settings::default()
    };
    settings.piecewise.segments = segments;
    settings
}

fn brackets_the_optimum(solver: Backend, seeds: u64) {
    let mut plans = 0;
    for seed in 0..seeds {
        let network = testkit::tiny_network(seed);
        let optimum = testkit::optimum(&network).unwrap_or(f64::INFINITY);
        let settings = Settings {
            solver,
            ..settings(2)
        };
        let (ending, reached) = testkit::run(&network, &settings, [apxm, apxmi][seed as usize % 2]);
        assert!(
            reached
                .bound
                .is_none_or(|bound| bound <= optimum * (1.0 + 1e-7)),
            "seed {seed}"
        );
        let Some(cost) = reached.cost() else {
            match ending {
                Ending::Infeasible(_) => assert!(optimum.is_infinite(), "seed {seed}"),
                Ending::DoesNotFit(why) => assert!(why.contains("is exceeded by"), "{why}"),
                other => panic!("seed {seed}: {other:?}"),
            }
            continue;
        };
        plans += 1;
        assert!(cost >= optimum * (1.0 - TOLERANCE), "seed {seed}");
        let statistic = |name: &str| {
            reached
                .statistics
                .get(name)
                .and_then(|value| value.as_f64())
        };
        if let Some(real) = statistic("real_objective") {
            let approximate = statistic("approximate_objective").unwrap();
            assert!(cost <= real, "seed {seed}");
            // A priced plan can close the gap, and end the run, before the solver's own point does.
            if ending == Ending::Finished {
                assert!(approximate <= optimum * (1.0 + TOLERANCE), "seed {seed}");
            }
        }
    }
    assert!(plans > seeds / 2);
}

#[test]
fn bound_and_real_cost_bracket_the_optimum() {
    brackets_the_optimum(Backend::Highs, 40);
}

#[test]
#[cfg(feature = "cbc")]
fn so_they_do_on_cbc() {
    brackets_the_optimum(Backend::Cbc, 16);
}

#[test]
fn the_bound_rises_as_breakpoints_are_refined() {
    let mut rises = 0;
    for network in (0..12).map(testkit::tiny_network) {
        if testkit::optimum(&network).is_none() {
            continue;
        }
        let runs = [1, 2, 4, 8].map(|segments| testkit::run(&network, &settings(segments), apxm).1);
        let bounds = runs.each_ref().map(|run| run.bound.unwrap());
        assert!(
            bounds.is_sorted_by(|a, b| *a <= b * (1.0 + TOLERANCE)),
            "{bounds:?}"
        );
        rises += usize::from(bounds[3] > bounds[0] * (1.0 + 10.0 * TOLERANCE));
        let errors = runs.map(|run| {
            run.statistics["worst_underestimate"]["units"]
                .as_f64()
                .unwrap()
        });
        assert!((errors[0] - 8.0 * errors[3]).abs() < 1e-9, "{errors:?}");
        let mut relaxed = settings(8);
        relaxed.piecewise.gamma = Gamma::Relaxed;
        let chord = testkit::run(&network, &relaxed, apxm).1.bound.unwrap();
        assert!((chord - bounds[0]).abs() <= TOLERANCE * chord);
    }
    assert!(rises >= 3);
}

/// Without safety stock the linearised model is the true one.
#[test]
fn it_finds_the_optimum_under_random_rules() {
    let mut plans = 0;
    for seed in 0..30 {
        let mut network = testkit::with_random_rules(testkit::tiny_network(seed), seed);
        network.safety_factor = 0.0;
        let (ending, reached) =
            testkit::run(&network, &settings(1), [apxm, apxmi][seed as usize % 2]);
        let Some(optimum) = testkit::optimum(&network) else {
            assert!(matches!(ending, Ending::Infeasible(_)), "seed {seed}");
            continue;
        };
        for value in [reached.cost().unwrap(), reached.bound.unwrap()] {
            assert!(
                (value - optimum).abs() <= TOLERANCE * optimum,
                "seed {seed}"
            );
        }
        plans += 1;
    }
    assert!(plans >= 15, "{plans}");
}

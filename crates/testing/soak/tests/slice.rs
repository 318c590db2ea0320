//! The first trials of each model.

use depotwise_soak::{Case, SUBJECTS, Verdict};

fn soak(model: &str, trials: u64) {
    let subject = SUBJECTS.iter().find(|it| it.model == model).unwrap();
    let mut optimal = 0;
    for seed in 0..trials {
        match Case::draw(subject, seed).examine() {
            Ok(verdict) => optimal += u64::from(verdict == Verdict::Optimal),
            Err(failure) => {
                panic!("{failure}\nShrink it: make soak MODEL={model} SEED={seed} TRIALS=1")
            }
        }
    }
    assert!(2 * optimal > trials, "only {optimal} trials had a plan");
}

#[test]
fn flow() {
    soak("flow", 200);
}

#[test]
fn multi_echelon() {
    soak("multi-echelon", 40);
}

#[test]
fn single_echelon() {
    for model in [
        "facility-location",
        "random-yield",
        "disruption",
        "lead-time",
    ] {
        soak(model, 100);
    }
}

#[test]
fn location_routing() {
    soak("location-routing", 200);
}

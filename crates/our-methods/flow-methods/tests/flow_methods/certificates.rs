//! What the verifier makes of the default method's certificates, and of changed ones.

use std::sync::Arc;

use certificate::{Certificate, Log, Step};
use flow::{Network, Recipe};
use method::{Monitor, Settings};
use solver::Stop;
use verifier::{Refusal, verify_flow};

use crate::samples::Sample;
use crate::{Flow, GAP, Model, enumerated};

/// The run's bound, and its certificate.
fn certified(network: &Network, settings: &Settings, log: Log) -> (f64, Certificate) {
    let monitor = Monitor::new(Arc::new(network.clone()), settings.gap, Stop::default());
    let monitor = monitor.certifying(log);
    Flow::METHODS[0].run(network, settings, &monitor).unwrap();
    let bound = monitor.standing().bound.unwrap_or(0.0);
    let bytes = monitor.certificate().unwrap().to_bytes(flow::MODEL, bound);
    (bound, Certificate::read(&bytes).unwrap())
}

fn proof(network: &Network) -> Certificate {
    let settings = Settings {
        gap: GAP,
        ..Settings::default()
    };
    certified(network, &settings, Log::default()).1
}

fn assert_not_above(network: &Network, certificate: &Certificate, optimum: f64, case: &str) {
    let bound = verify_flow(network, certificate).unwrap_or(f64::NEG_INFINITY);
    assert!(
        bound <= optimum + 1e-9 * optimum.abs(),
        "{case}: {bound} is above {optimum}"
    );
}

/// The certificate supports the optimum, and no change to it supports more.
pub fn assert_verified(network: &Network, optimum: f64, case: &str) -> Certificate {
    let certificate = proof(network);
    let bound = verify_flow(network, &certificate).unwrap();
    assert!(
        (bound - optimum).abs() <= 10.0 * GAP * optimum.abs(),
        "{case}: {bound}, not {optimum}"
    );
    for seed in 0..60 {
        let changed = testkit::tampered(&certificate, seed);
        assert_not_above(
            network,
            &changed,
            optimum,
            &format!("{case}, change {seed}"),
        );
    }
    certificate
}

fn tiny_samples() -> impl Iterator<Item = (u64, Network, f64)> {
    let sample = |seed| {
        let network = Sample::tiny(seed).network();
        let optimum = enumerated(&network);
        optimum.is_finite().then_some((seed, network, optimum))
    };
    (0..30).filter_map(sample)
}

fn generated(keys: &str) -> Network {
    toml::from_str::<Recipe>(keys).unwrap().generate(3).unwrap()
}

#[test]
fn a_proof_is_verified_and_no_change_to_it_passes_the_optimum() {
    for (seed, network, optimum) in tiny_samples() {
        assert_verified(&network, optimum, &format!("seed {seed}"));
    }
}

#[test]
fn a_proof_for_dearer_or_other_data_never_passes_the_optimum() {
    let (mut fell, mut last) = (0, None);
    for (seed, mut network, optimum) in tiny_samples() {
        let certificate = proof(&network);
        if let Some(other) = last.replace(certificate.clone()) {
            assert_not_above(
                &network,
                &other,
                optimum,
                &format!("another's proof on {seed}"),
            );
        }
        match seed % 3 {
            0 => network
                .lanes
                .iter_mut()
                .step_by(2)
                .for_each(|it| it.rate *= 0.5),
            1 => (network.sites.iter_mut().flat_map(|it| &mut it.levels))
                .for_each(|it| it.fixed_cost *= 0.7),
            _ => (network.sites.iter_mut().flat_map(|it| &mut it.levels))
                .for_each(|it| it.capacity *= 3.0),
        }
        let cheaper = enumerated(&network.reindexed());
        assert_not_above(&network, &certificate, cheaper, &format!("seed {seed}"));
        fell += usize::from(cheaper < 0.999 * optimum);
    }
    assert!(fell >= 10, "only {fell} optima fell");
}

#[test]
fn a_tree_is_verified_on_two_threads_at_a_node_limit_and_when_the_log_is_full() {
    let network = generated("hubs = 4\ndcs = 14\ncustomers = 40\nproducts = 2\nroom = 0.5");
    let threads = Settings {
        threads: 2,
        ..Settings::default()
    };
    let limited = Settings {
        node_limit: Some(3),
        ..Settings::default()
    };
    let [(optimum, whole), (early, _)] = [threads, limited].map(|settings| {
        let (bound, certificate) = certified(&network, &settings, Log::default());
        let verified = verify_flow(&network, &certificate).unwrap();
        assert!(
            verified >= (1.0 - 1.01 * settings.gap) * bound,
            "{verified} of {bound}"
        );
        (bound, certificate)
    });
    assert!(early < 0.9995 * optimum, "the limit ended nothing");
    assert!(
        whole
            .steps
            .iter()
            .any(|it| matches!(it, Step::Split { .. }))
    );
    for seed in 0..40 {
        let changed = testkit::tampered(&whole, seed);
        assert_not_above(
            &network,
            &changed,
            1.0001 * optimum,
            &format!("change {seed}"),
        );
    }

    let room = whole.to_bytes().len() / 2;
    let (bound, cut) = certified(&network, &Settings::default(), Log::of_at_most(room));
    let verified = verify_flow(&network, &cut).unwrap();
    assert!(cut.to_bytes().len() <= room + 100);
    assert!(
        0.9 * bound < verified && verified < 0.9998 * bound,
        "{verified} of {bound}"
    );
}

#[test]
fn every_kind_of_study_is_verified() {
    for extra in ["trucks", "lines", "service", "safety-stock"] {
        let keys = format!(
            "hubs = 2\ndcs = 4\ncustomers = 6\nproducts = 2\nperiods = 2\nscenarios = 2\nwith = ['{extra}']"
        );
        let network = generated(&keys);
        let (bound, certificate) = certified(&network, &Settings::default(), Log::default());
        let verified = verify_flow(&network, &certificate).unwrap();
        assert!(verified >= 0.99 * bound, "{extra}: {verified} of {bound}");
    }
}

#[test]
fn a_certificate_of_another_model_or_a_larger_network_is_refused() {
    let (small, large) = (
        Sample::tiny(1).network(),
        generated("dcs = 14\ncustomers = 40"),
    );
    let mut certificate = proof(&large);
    assert!(matches!(
        verify_flow(&small, &certificate),
        Err(Refusal::Unknown(_))
    ));
    certificate.model = "facility-location".into();
    assert_eq!(verify_flow(&large, &certificate), Err(Refusal::OtherModel));
}

//! Certificates of facility location: true ones verify in full, and no other gives a false bound.

use certificate::{Certificate, Decision, Log, Part, Step};
use instance::location::{Lanes, Model, Territory};
use method::{Settings, Snapshot};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use testkit::territory_with_random_rules;
use verifier::verify_facility_location;

use super::enumeration::optimum;
use super::instances::{covering, territory};
use super::large::{LARGE, median, uncapacitated};
use super::{Method, at_most, exact_settings, monitor, run};

const DENSE: Method = crate::branch_cut;

/// `None` where the run has no bound.
fn certify(
    territory: &Territory,
    settings: &Settings,
    method: Method,
    log: Log,
) -> Option<(Certificate, Snapshot)> {
    let monitor = monitor(territory, settings.gap).certifying(log);
    method(territory, settings, &monitor).expect("the method fails");
    let snapshot = monitor.snapshot();
    let claim = snapshot.bound?.min(snapshot.cost()?);
    let bytes = monitor.certificate()?.to_bytes("facility-location", claim);
    Some((Certificate::read(&bytes).unwrap(), snapshot))
}

fn ruled(dcs: usize, customers: usize, seed: u64) -> Territory {
    let free = territory(Model::FacilityLocation, dcs, customers, seed);
    match seed % 3 {
        0 => territory_with_random_rules(free, seed),
        _ => free,
    }
}

/// Whether the proof splits on a site, on a count, and on a pair.
fn splits(certificate: &Certificate, dcs: usize) -> [bool; 3] {
    let mut found = [false; 3];
    for step in &certificate.steps {
        if let Step::Split { decision, .. } = step {
            found[match *decision {
                Decision::Options { resource, .. } if resource as usize >= dcs => 2,
                Decision::Options { .. } => 0,
                _ => 1,
            }] = true;
        }
    }
    found
}

#[test]
fn a_runs_whole_bound_is_verified_however_it_ends() {
    let mut counts = [0; 3];
    for seed in 0..120 {
        let mut dear = ruled(6, 12, seed);
        if let Lanes::Listed(lanes) = &mut dear.lanes {
            lanes
                .values_mut()
                .step_by(3)
                .for_each(|it| *it = 999_999_999.0);
        }
        let mut cases = vec![(ruled(9, 20, seed), DENSE), (dear, DENSE)];
        if seed < 8 {
            cases.extend([(covering(seed), DENSE), (covering(seed), LARGE)]);
            cases.extend([(median(60, 8, seed), LARGE), (median(40, 6, seed), DENSE)]);
            cases.push((uncapacitated(20, 30, seed), LARGE));
        }
        let settings = Settings {
            threads: 1 + usize::from(seed % 7 == 0),
            node_limit: (seed % 5 == 4).then_some(3),
            gap: if seed % 4 == 3 { 0.01 } else { 0.0 },
            ..exact_settings()
        };
        for (index, (territory, method)) in cases.iter().enumerate() {
            let case = format!("seed {seed}, case {index}");
            let Some((proof, _)) = certify(territory, &settings, *method, Log::default()) else {
                continue;
            };
            let verified = verify_facility_location(territory, &proof).unwrap();
            assert!(
                at_most(proof.claim, verified),
                "{case}: {verified} of {}",
                proof.claim
            );
            for (count, is_found) in counts.iter_mut().zip(splits(&proof, territory.dcs.len())) {
                *count += usize::from(is_found);
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
}

#[test]
fn a_full_log_is_still_a_proof() {
    let mut weaker = 0;
    for seed in 0..40 {
        let territory = ruled(9, 20, seed);
        let log = Log::of_at_most(200 + 40 * seed as usize);
        if let Some((mut proof, run)) = certify(&territory, &exact_settings(), DENSE, log) {
            proof.claim = f64::INFINITY;
            let verified = verify_facility_location(&territory, &proof).unwrap();
            assert!(verified >= 0.0 && at_most(verified, run.cost().unwrap()));
            weaker += usize::from(!at_most(run.cost().unwrap(), verified));
        }
    }
    assert!(weaker >= 3, "{weaker}");
}

/// Changes a price, a drop or a branch, leaves a step out, or adds one.
fn tamper(proof: &mut Certificate, territory: &Territory, random: &mut ChaCha8Rng) {
    let (dcs, customers) = (territory.dcs.len() as u32, territory.customers.len() as u32);
    let parts: usize = proof.steps.iter().map(Step::parts_made).sum();
    let part = Part::new(random.random_range(0..=parts));
    let resource = random.random_range(0..dcs + customers);
    let option = random.random_range(0..=if resource < dcs { 1 } else { dcs });
    let decision = match random.random_bool(0.7) {
        true => Decision::Options {
            resource,
            options: vec![option],
        },
        false => Decision::Count {
            resources: (0..=dcs).filter(|_| random.random_bool(0.6)).collect(),
            most: random.random_range(0..dcs),
        },
    };
    let states = vec![(resource, option)];
    let place = random.random_range(0..proof.steps.len().max(1));
    match (random.random_range(0..6), proof.steps.get_mut(place)) {
        (0, Some(_)) => drop(proof.steps.remove(place)),
        (1, _) => proof.steps.push(Step::Drop { part, states }),
        (2, _) | (_, None) => proof.steps.push(Step::Split { part, decision }),
        (_, Some(Step::Bound { prices, .. })) => {
            let factors = [1.0, 1.0, 1.0, 1.01, 1.3, 3.0, 0.0, -1.0, 1e200];
            let changed = (prices.iter())
                .map(|(row, price)| (row, price * factors[random.random_range(0..factors.len())]));
            *prices = changed.collect();
        }
        (_, Some(Step::Drop { states: own, .. })) => own.extend(states),
        (_, Some(Step::Split { decision: own, .. })) => *own = decision,
        (_, Some(_)) => proof.steps.push(Step::Assignments),
    }
}

fn cheaper(territory: &Territory, random: &mut ChaCha8Rng) -> Territory {
    let mut territory = territory.clone();
    let mut share = || [1.0, 1.0, 0.99, 0.5, 0.0][random.random_range(0..5)];
    if let Lanes::Listed(lanes) = &mut territory.lanes {
        lanes.values_mut().for_each(|cost| *cost *= share());
    }
    for dc in &mut territory.dcs {
        dc.fixed_cost *= share();
        dc.capacity *= 2.0 - share();
    }
    territory.rules = Default::default();
    territory
}

/// The claim is raised too, since the verifier never gives more than that.
fn assert_nothing_passes(
    territory: &Territory,
    method: Method,
    seed: u64,
    best: impl Fn(&Territory) -> Option<f64>,
) -> usize {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let Some((sound, _)) = certify(territory, &exact_settings(), method, Log::default()) else {
        return 0;
    };
    let mut bounds = 0;
    for data in [territory.clone(), cheaper(territory, random)] {
        let best = best(&data).expect("it has a plan");
        for changes in (0..24).map(|trial| trial % 4) {
            let mut proof = match random.random_bool(0.4) {
                true => testkit::tampered(&sound, random.random()),
                false => sound.clone(),
            };
            proof.claim =
                [f64::INFINITY, 1.001 * best + 1e-9, best + 1.0][random.random_range(0..3)];
            (0..changes).for_each(|_| tamper(&mut proof, &data, random));
            if let Ok(bound) = verify_facility_location(&data, &proof) {
                assert!(
                    bound <= best * (1.0 + 1e-14),
                    "seed {seed}: {bound} of {best}"
                );
                bounds += usize::from(bound > 0.9 * best);
            }
        }
    }
    bounds
}

#[test]
fn no_change_to_a_proof_or_its_data_passes_the_optimum_by_enumeration() {
    let mut close = 0;
    for seed in 0..90 {
        let (dcs, customers) = (2 + seed as usize % 2, 3 + seed as usize % 3);
        close += assert_nothing_passes(&ruled(dcs, customers, seed), DENSE, seed, optimum);
        close += assert_nothing_passes(&uncapacitated(dcs, 4, seed), LARGE, seed, optimum);
    }
    assert!(close >= 1000, "{close}");
}

/// These are too large to enumerate, and their proofs have trees.
#[test]
fn no_change_to_a_tree_or_its_data_passes_the_best_plan() {
    let best = |territory: &Territory| run(territory, &exact_settings(), DENSE).1.cost();
    let mut close = 0;
    for seed in 0..40 {
        close += assert_nothing_passes(&ruled(7, 16, seed), DENSE, seed, best);
    }
    for seed in 0..3 {
        close += assert_nothing_passes(&covering(seed), LARGE, seed, best);
    }
    assert!(close >= 200, "{close}");
}

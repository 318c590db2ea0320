//! The search for thousands of candidates, on instances that are small enough to check.

use instance::location::{Customer, Dc, Distance, Lanes, Model, Place, Territory};
use instance::{CustomerId, DcId};
use method::Settings;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::enumeration::optimum;
use super::exact::assert_proves;
use super::instances::{covering, territory};
use super::{Method, at_most, exact_settings, monitor, run};
use crate::large;

pub(super) const LARGE: Method =
    |territory, settings, monitor| Ok(large::solve(territory, settings, monitor));

pub(super) fn uncapacitated(dcs: usize, customers: usize, seed: u64) -> Territory {
    let mut territory = territory(Model::FacilityLocation, dcs, customers, seed);
    (territory.dcs.iter_mut()).for_each(|dc| dc.capacity = f64::INFINITY);
    territory
}

/// Every point is a customer and a free candidate.
pub(super) fn median(points: usize, open: usize, seed: u64) -> Territory {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let lanes = Lanes::Measured {
        distance: Distance::EuclideanFloor,
        scale: 1.0,
    };
    let mut territory = Territory::new(Model::FacilityLocation, lanes);
    for point in 0..points {
        let [x, y] = [(); 2].map(|()| f64::from(random.random_range(0..1000)));
        let (id, place) = (point.to_string(), Some(Place::Plane { x, y }));
        territory.dcs.push(Dc {
            id: id.clone(),
            place,
            ..Dc::default()
        });
        territory.customers.push(Customer {
            id,
            place,
            demand: 1.0,
            ..Customer::default()
        });
    }
    territory.open_dcs = Some(open);
    territory
}

#[test]
fn it_matches_enumeration() {
    for seed in 0..200 {
        let mut territory = uncapacitated(1 + seed as usize % 4, 1 + seed as usize % 7, seed);
        if seed % 5 == 0 {
            territory
                .rules
                .pins
                .insert(CustomerId::new(0), DcId::new(0));
        }
        let result = run(&territory, &exact_settings(), LARGE);
        assert_proves(&result, optimum(&territory), &format!("seed {seed}"));
    }
}

#[test]
fn it_agrees_with_the_table_of_all_pairs_and_passes_an_audit() {
    let mut branched = 0;
    for seed in 0..8 {
        for territory in [
            uncapacitated(20, 30, seed),
            covering(seed),
            median(60, 8, seed),
        ] {
            let best = run(&territory, &exact_settings(), crate::branch_cut)
                .1
                .incumbent;
            let best = best.expect("it has a plan");
            let settings = Settings {
                threads: 1 + seed as usize % 2,
                ..exact_settings()
            };
            let monitor = monitor(&territory, 0.0)
                .auditing(best.plan.clone())
                .unwrap();
            let result = (
                large::solve(&territory, &settings, &monitor),
                monitor.snapshot(),
            );
            assert_eq!(monitor.audit().unwrap().finding(), None, "seed {seed}");
            assert_proves(&result, Some(best.cost), &format!("seed {seed}"));
            branched += usize::from(result.1.statistics.contains_key("nodes"));
        }
    }
    assert!(branched > 0);
}

#[test]
fn the_default_method_takes_a_thousand_candidates_to_it() {
    let settings = Settings {
        gap: 0.005,
        ..Settings::default()
    };
    let (_, snapshot) = run(&median(1000, 50, 1), &settings, crate::branch_cut);
    assert_eq!(snapshot.statistics["search"], "nearest-sites");
    let (cost, bound) = snapshot.cost().zip(snapshot.bound).expect("it has a plan");
    assert!(at_most(bound, cost) && cost - bound <= settings.gap * cost);
}

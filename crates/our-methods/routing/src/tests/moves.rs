//! Predicted deltas against the change that the plan check finds.

use instance::location::{Lanes, Territory};
use plan::location::{LocationPlan, Route, evaluate};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::assert_close;
use super::samples::awkward;
use crate::Random;
use crate::problem::RoutingProblem;
use crate::search::moves::{Move, PrefixSums, rehome, relocate, reverse, split, swap, tails};
use crate::search::neighbours::Neighbours;
use crate::search::penalties::Penalties;
use crate::search::recreate::Recreate;
use crate::search::solution::{Place, Solution};

const PENALTIES: Penalties = Penalties {
    vehicle: 7.0,
    dc: 11.0,
    shortage_share: 1.0,
};
const SOFTENED: Penalties = Penalties {
    shortage_share: 0.3,
    ..PENALTIES
};

/// The penalised cost, from nothing but the routes and the instance.
fn recomputed(territory: &Territory, solution: &Solution) -> f64 {
    let mut plan = LocationPlan::empty(territory);
    plan.open.raw.fill(true);
    plan.routes = solution.to_routes();
    let mut loads = vec![0.0; territory.dcs.len()];
    let mut penalty = 0.0;
    for Route { dc, stops } in &plan.routes {
        let load: f64 = stops
            .iter()
            .map(|&stop| territory.customers[stop].demand)
            .sum();
        penalty += PENALTIES.vehicle * solution.problem.overload(load);
        loads[dc.index()] += load;
        for &stop in stops {
            assert_eq!(plan.assignment[stop].replace(*dc), None, "visited twice");
        }
    }
    for (dc, load) in solution.problem.dcs.iter().zip(loads) {
        penalty += PENALTIES.dc * dc.overload(load);
    }
    evaluate(territory, &plan).objective + penalty
}

/// Calls `test` on random routes. Large instances span several words of a DC's set of customers.
fn on_samples(test: impl Fn(&Territory, &mut Solution, &mut Random)) {
    for seed in 0..48 {
        let territory = awkward(if seed % 4 == 0 { 140 } else { 11 }, seed);
        let (customers, dcs) = (territory.customers.len(), territory.dcs.len());
        let lanes = customers * (customers - 1 + 2 * dcs);
        if matches!(&territory.lanes, Lanes::Listed(listed) if listed.len() < lanes) {
            continue;
        }
        let problem = RoutingProblem::new(&territory).unwrap();
        let random = &mut Random::seed_from_u64(seed);
        let open: Vec<_> = territory.dcs.indices().collect();
        let mut order: Vec<_> = territory.customers.indices().collect();
        order.shuffle(random);
        let routes: Vec<Route> = (order.chunks(customers / 3))
            .map(|stops| Route {
                dc: *open.choose(random).unwrap(),
                stops: stops.to_vec(),
            })
            .collect();
        test(
            &territory,
            &mut Solution::of_routes(&problem, open, &routes),
            random,
        );
    }
}

/// `propose` gets the places of two different customers.
fn check(propose: impl Fn(&Solution, Place, Place, &mut Random) -> Option<Move>) {
    let effective = std::cell::Cell::new(0);
    on_samples(|territory, solution, random| {
        for _ in 0..60 {
            let [one, other] = [(); 2].map(|()| solution.places[solution.any_customer(random)]);
            let Some(change) = (one != other)
                .then(|| propose(solution, one, other, random))
                .flatten()
            else {
                continue;
            };
            let before = recomputed(territory, solution);
            let predicted = PrefixSums::new(solution).delta(solution, &change, &PENALTIES);
            let softened = solution.price().with(&SOFTENED)
                + PrefixSums::new(solution).delta(solution, &change, &SOFTENED);
            change.apply(solution);
            solution.settle();
            assert_close(softened, solution.price().with(&SOFTENED), &change);
            let after = recomputed(territory, solution);
            assert_close(predicted, after - before, &change);
            assert_close(solution.price().with(&PENALTIES), after, &change);
            assert_eq!(solution.routes, solution.to_routes().len());
            effective.set(effective.get() + usize::from(predicted.abs() > 1e-6));
        }
    });
    assert!(effective.get() > 100, "{}", effective.get());
}

fn before_or_after(place: Place, random: &mut Random) -> Place {
    if random.random() { place } else { place.next() }
}

#[test]
fn relocate_predicts_its_delta() {
    check(|now, one, other, random| {
        Some(relocate::before(now, one, before_or_after(other, random)))
    });
}

#[test]
fn swap_predicts_its_delta() {
    check(|now, one, other, _| Some(swap::stops(now, one, other)));
}

#[test]
fn reverse_predicts_its_delta() {
    check(|now, one, other, random| {
        (one.tour == other.tour).then(|| reverse::between(now, one, before_or_after(other, random)))
    });
}

#[test]
fn tail_moves_predict_their_deltas() {
    for join in [tails::exchange, tails::cross] {
        check(|now, one, other, random| {
            let [one, other] = [one, other].map(|place| before_or_after(place, random));
            (one.tour != other.tour).then(|| join(now, one, other))
        });
    }
}

#[test]
fn split_predicts_its_delta() {
    check(|now, one, _, random| Some(split::at(now, one, *now.open.choose(random)?)));
}

#[test]
fn rehoming_predicts_its_deltas() {
    check(|now, one, _, random| Some(rehome::to(now, one.tour, *now.open.choose(random)?)));
    check(|now, one, other, _| {
        (one.tour != other.tour).then(|| rehome::exchange(now, one.tour, other.tour))
    });
}

#[test]
fn insertions_predict_their_deltas_and_can_be_undone() {
    on_samples(|territory, solution, random| {
        let neighbours = Neighbours::new(solution.problem);
        let mut recreate = Recreate::new(solution.problem, &neighbours);
        for round in 0..40 {
            solution.changed.clear();
            let (saved, mut removed) = (solution.clone(), Vec::new());
            let Place { tour, position } = solution.places[solution.any_customer(random)];
            solution.cut(tour, position / 2..position + 1, &mut removed);
            let before = recomputed(territory, solution);
            let predicted = recreate.insert_all(solution, &mut removed, &PENALTIES, random);
            assert_close(predicted, recomputed(territory, solution) - before, round);
            if round % 2 == 0 {
                solution.copy_from(&saved, &solution.changed.members.clone());
                assert_eq!(
                    (solution.to_routes(), &solution.places),
                    (saved.to_routes(), &saved.places)
                );
                assert_close(
                    solution.price().with(&PENALTIES),
                    recomputed(territory, &saved),
                    round,
                );
            }
        }
    });
}

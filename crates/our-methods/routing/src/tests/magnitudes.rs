//! Costs up to 10¹⁵ and units of any size, for each proof and the search.

use instance::location::{Lanes, Site, Territory};
use method::{Ending, Monitor, Outcome, Settings};
use plan::Plan;
use plan::location::LocationPlan;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};

use super::enumeration::optimum;
use super::exact::{by_branch_cut, by_subsets};
use super::samples::awkward;
use super::{run, with_iterations};
use crate::Random;
use crate::exact::{branch_cut, lagrangian};
use crate::problem::RoutingProblem;

const GAP: f64 = 1e-6;
const HUGE: [f64; 4] = [1e6, 999_999_999.0, 1e12, 1e15];

type Method = fn(&Territory, &Settings, &Monitor) -> Outcome;

/// As `exact` runs on an instance that is too large for the subsets.
fn as_if_large(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    crate::search(territory, settings, monitor)?;
    let problem = RoutingProblem::new(territory)?;
    lagrangian::prove(&problem, monitor);
    branch_cut::solve(&problem, settings, monitor)
}

fn settings() -> Settings {
    Settings {
        gap: GAP,
        ..with_iterations(50)
    }
}

/// With every lane listed, so that each can be changed alone.
fn listed(customers: usize, seed: u64) -> Territory {
    let mut territory = awkward(customers, seed);
    let customers = territory.customers.indices().map(Site::Customer);
    let sites: Vec<Site> = customers
        .chain(territory.dcs.indices().map(Site::Dc))
        .collect();
    let pairs = (sites.iter()).flat_map(|&from| sites.iter().map(move |&to| (from, to)));
    let costs = pairs.filter_map(|(from, to)| Some(((from, to), territory.lane(from, to)?)));
    territory.lanes = Lanes::Listed(costs.collect());
    territory
}

fn lanes(territory: &mut Territory) -> impl Iterator<Item = (&(Site, Site), &mut f64)> {
    match &mut territory.lanes {
        Lanes::Listed(lanes) => lanes.iter_mut(),
        Lanes::Measured { .. } => unreachable!("the cases list their lanes"),
    }
}

/// The seed, the instance, an optimal plan and its cost.
fn cases(count: u64) -> impl Iterator<Item = (u64, Territory, LocationPlan, f64)> {
    (0..count).filter_map(|seed| {
        let territory = listed(8, seed);
        let best = run(&territory, &settings(), by_subsets).1.incumbent?;
        match &best.plan {
            Plan::Location(plan) => Some((seed, territory, plan.clone(), best.cost)),
            Plan::MultiEchelon(_) => None,
        }
    })
}

#[track_caller]
fn assert_optimum(territory: &Territory, cost: f64, seed: u64) {
    let methods: [Method; 3] = [crate::exact, as_if_large, by_branch_cut];
    for (index, method) in methods.into_iter().enumerate() {
        let (ending, found) = run(territory, &settings(), method);
        let near =
            |value: Option<f64>| value.is_some_and(|it| (it - cost).abs() <= 2.0 * GAP * cost);
        let (plan, bound) = (found.cost(), found.bound);
        assert!(
            near(plan) && near(bound),
            "seed {seed}, method {index}: {ending:?} at {plan:?} and {bound:?} for {cost}"
        );
    }
}

fn raise_avoided_costs(territory: &mut Territory, plan: &LocationPlan, random: &mut Random) {
    let share = *[0.2, 0.6, 1.0].choose(random).unwrap();
    let mut raise = |cost: &mut f64| {
        if random.random_bool(share) {
            *cost = *HUGE.choose(random).unwrap();
        }
    };
    let mut driven = Vec::new();
    for route in &plan.routes {
        let (home, stops) = ([Site::Dc(route.dc)], route.stops.iter().copied());
        let path: Vec<Site> = (home
            .into_iter()
            .chain(stops.map(Site::Customer))
            .chain(home))
        .collect();
        driven.extend(path.windows(2).map(|leg| (leg[0], leg[1])));
    }
    let avoided = lanes(territory).filter(|(ends, _)| !driven.contains(ends));
    avoided.for_each(|(_, cost)| raise(cost));
    for (dc, _) in (territory.dcs.iter_mut().zip(&plan.open)).filter(|(_, open)| !**open) {
        let costs = [
            &mut dc.fixed_cost,
            &mut dc.holding_cost,
            &mut dc.inbound_rate,
        ];
        costs.into_iter().for_each(&mut raise);
    }
    let cost = plan::location::evaluate(territory, plan).objective;
    for customer in territory.customers.indices() {
        let mut raised = territory.clone();
        raise(&mut raised.customers[customer].shortage_cost);
        if plan::location::evaluate(&raised, plan).objective == cost {
            *territory = raised;
        }
    }
}

/// Multiplies every sum of money and every amount of goods, and states demand per day.
fn change_units(territory: &mut Territory, money: f64, goods: f64) {
    let (per_unit, days) = (money / goods, 365.0);
    lanes(territory).for_each(|(_, cost)| *cost *= money);
    territory.days_per_year *= days;
    for dc in &mut territory.dcs {
        dc.fixed_cost *= money;
        dc.order_cost *= money;
        dc.shipment_cost *= money;
        dc.inbound_rate *= per_unit;
        dc.holding_cost *= per_unit;
        dc.capacity *= goods;
        dc.lead_time *= days;
    }
    for customer in &mut territory.customers {
        customer.demand *= goods / days;
        customer.variance *= goods * goods / days;
        customer.shortage_cost *= per_unit;
        customer.lost_sale_cost = customer.lost_sale_cost.map(|cost| cost * per_unit);
    }
    let fleet = territory.fleet.as_mut().unwrap();
    fleet.route_cost *= money;
    fleet.vehicle_capacity *= goods / days;
}

/// Sets one number, in any column, to a value between 10⁻¹⁵ and 10¹⁵.
fn disturb(territory: &mut Territory, random: &mut Random) {
    let value = *[[1e-15, 1e-9, 3e-7, 1e15], HUGE]
        .as_flattened()
        .choose(random)
        .unwrap();
    if random.random_bool(0.3) {
        lanes(territory)
            .choose(random)
            .into_iter()
            .for_each(|lane| *lane.1 = value);
        return;
    }
    let dc = territory.dcs.iter_mut().choose(random).unwrap();
    let customer = territory.customers.iter_mut().choose(random).unwrap();
    let cells = [
        &mut dc.fixed_cost,
        &mut dc.capacity,
        &mut dc.order_cost,
        &mut dc.inbound_rate,
        &mut dc.holding_cost,
        &mut dc.lead_time,
        &mut customer.demand,
        &mut customer.variance,
        &mut customer.shortage_cost,
        &mut territory.fleet.as_mut().unwrap().route_cost,
    ];
    *cells.into_iter().choose(random).unwrap() = value;
}

#[test]
fn raising_costs_that_the_optimum_avoids_leaves_it_alone() {
    for (seed, mut territory, plan, cost) in cases(30) {
        raise_avoided_costs(&mut territory, &plan, &mut Random::seed_from_u64(seed));
        assert_optimum(&territory, cost, seed);
    }
}

#[test]
fn a_change_of_units_leaves_the_optimum_alone() {
    for (seed, mut territory, _, cost) in cases(16) {
        let random = &mut Random::seed_from_u64(seed);
        let money = *[1e-12, 1e-6, 1.0, 1e9].choose(random).unwrap();
        change_units(
            &mut territory,
            money,
            *[1e-9, 1e-4, 1e9].choose(random).unwrap(),
        );
        assert_optimum(&territory, cost * money, seed);
    }
}

#[test]
fn a_cost_that_must_be_paid_is_paid() {
    for (seed, mut territory, _, _) in cases(16) {
        let last = Site::Customer(territory.customers.last_idx());
        let arriving = lanes(&mut territory).filter(|((from, to), _)| *to == last && from != to);
        for (rank, (_, cost)) in arriving.enumerate() {
            *cost = 1e12 * (1.0 + rank as f64);
        }
        let cost = run(&territory, &settings(), by_subsets).1.cost().unwrap();
        assert!(cost >= 1e12 * territory.transport_weight, "seed {seed}");
        assert_optimum(&territory, cost, seed);
    }
}

#[test]
fn extreme_values_in_any_column_agree_with_enumeration() {
    for seed in 0..80 {
        let (mut territory, random) = (listed(4, seed), &mut Random::seed_from_u64(seed));
        (0..=seed % 8).for_each(|_| disturb(&mut territory, random));
        match optimum(&territory) {
            Some(cost) => assert_optimum(&territory, cost, seed),
            None => {
                let (ending, _) = run(&territory, &settings(), crate::exact);
                assert!(matches!(ending, Ending::Infeasible(_)), "seed {seed}");
            }
        }
    }
}

#[test]
fn the_search_is_not_misled_by_prohibitive_costs() {
    let (mut runs, mut optimal) = (0, 0);
    for (seed, mut territory, plan, cost) in cases(30) {
        raise_avoided_costs(&mut territory, &plan, &mut Random::seed_from_u64(seed));
        let found = run(&territory, &with_iterations(3000), crate::search)
            .1
            .cost();
        runs += 1;
        optimal += usize::from(found.is_some_and(|found| found <= cost * (1.0 + GAP)));
    }
    assert!(10 * optimal >= 9 * runs, "{optimal} of {runs}");
}

//! A change of units changes neither a plan's price nor what it violates.

use depotwise_plan::multi_echelon::{self, NetworkPlan};
use depotwise_plan::{Evaluation, location};
use instance::multi_echelon::Network;

use crate::support::{assert_close, solved_network, solved_territory};

const TINY: f64 = 1e-12;

/// Multiplies every count of goods, and so every weight and volume.
fn in_tiny_units() -> (Network, NetworkPlan) {
    let (mut network, mut plan) = solved_network("small-3");
    plan.orders
        .iter_mut()
        .for_each(|order| order.quantity *= TINY);
    network
        .products
        .iter_mut()
        .for_each(|product| product.value /= TINY);
    let capacities = network
        .plants
        .iter_mut()
        .flat_map(|plant| &mut plant.capacity);
    capacities.flatten().for_each(|capacity| *capacity *= TINY);
    for demand in (network.retailers.iter_mut().flat_map(|it| &mut it.demand)).flatten() {
        demand.mean.iter_mut().for_each(|mean| *mean *= TINY);
        demand
            .variance
            .iter_mut()
            .for_each(|variance| *variance *= TINY * TINY);
    }
    for dc in &mut network.dcs {
        dc.levels
            .iter_mut()
            .for_each(|level| level.capacity *= TINY);
        dc.stocking
            .iter_mut()
            .flatten()
            .for_each(|stocking| stocking.holding_cost /= TINY);
        let lanes = dc.inbound.iter_mut().chain(&mut dc.outbound).flatten();
        for segment in lanes.flat_map(|lane| &mut lane.tariff.segments) {
            (segment.up_to, segment.rate) = (segment.up_to * TINY, segment.rate / TINY);
        }
    }
    (network, plan)
}

fn breaks(evaluation: &Evaluation, constraint: &str) -> bool {
    (evaluation.violations.iter()).any(|violation| violation.constraint == constraint)
}

#[test]
fn tiny_orders_and_loads_pay_in_full() {
    let ((network, plan), (tiny_network, tiny_plan)) = (solved_network("small-3"), in_tiny_units());
    let tiny = multi_echelon::evaluate(&tiny_network, &tiny_plan);
    assert_eq!(tiny.violations, []);
    assert_close(
        tiny.objective,
        multi_echelon::evaluate(&network, &plan).objective,
    );
}

#[test]
fn tiny_limits_of_a_network_are_kept() {
    let (network, plan) = in_tiny_units();
    let mut short = plan.clone();
    short
        .orders
        .iter_mut()
        .for_each(|order| order.quantity *= 0.999);
    assert!(breaks(
        &multi_echelon::evaluate(&network, &short),
        "inventory_balance"
    ));

    let mut tight = network;
    let capacities = tight
        .plants
        .iter_mut()
        .flat_map(|plant| &mut plant.capacity);
    capacities.flatten().for_each(|capacity| *capacity = TINY);
    for dc in &mut tight.dcs {
        dc.levels
            .iter_mut()
            .for_each(|level| level.capacity = TINY * 1e-3);
        for lane in dc.outbound.iter_mut().flatten() {
            lane.tariff.segments.truncate(1);
            lane.tariff.segments[0].up_to = TINY * 1e-3;
        }
    }
    let evaluation = multi_echelon::evaluate(&tight, &plan);
    for constraint in ["plant_capacity", "dc_capacity", "lane_limit"] {
        assert!(breaks(&evaluation, constraint), "{constraint}");
    }
}

#[test]
fn daily_demand_is_priced_as_yearly_demand_is() {
    for name in ["disruption-150", "routing-10"] {
        let (mut yearly, plan) = solved_territory(name);
        yearly.scenarios[0]
            .lost
            .iter_mut()
            .for_each(|share| *share = 0.9);
        let mut daily = yearly.clone();
        daily.days_per_year *= 250.0;
        daily
            .customers
            .iter_mut()
            .for_each(|customer| customer.demand /= 250.0);
        let [daily, yearly] = [daily, yearly].map(|it| location::evaluate(&it, &plan));
        assert_close(daily.objective, yearly.objective);
    }
}

#[test]
fn only_bounds_that_could_have_been_false_are_suspect() {
    let (mut territory, plan) = solved_territory("disruption-150");
    let profit = Some(location::evaluate(&territory, &plan).objective);
    assert!(!location::is_early_bound_suspect(&territory, profit));
    let mut daily = territory.clone();
    daily.days_per_year = 250.0;
    assert!(location::is_early_bound_suspect(&daily, profit));
    territory.dcs[0].fixed_cost = 1e15;
    assert!(location::is_early_bound_suspect(&territory, profit));
}

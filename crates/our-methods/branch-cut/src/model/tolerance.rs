//! Plans that the check accepts only by its tolerance. The relaxations hold to the limits
//! themselves, so such a plan may rightly cost less than their bound.

use std::collections::HashMap;

use instance::TOLERANCE;
use instance::multi_echelon::Network;
use plan::multi_echelon::{Needs, NetworkPlan, evaluate};

/// The share of a limit that the LP's own plans may pass it by.
const LP_ERROR: f64 = 1e-8;

pub(crate) fn leans_on_tolerance(network: &Network, plan: &NetworkPlan) -> bool {
    !evaluate(&without_tolerance(network), plan)
        .violations
        .is_empty()
        || passes_a_breakpoint(network, plan)
        || dips_into_safety_stock(network, plan)
}

fn dips_into_safety_stock(network: &Network, plan: &NetworkPlan) -> bool {
    let mut arrivals = HashMap::<_, f64>::new();
    for order in &plan.orders {
        *arrivals
            .entry((order.dc, order.product, order.period))
            .or_default() += order.quantity;
    }
    let needs = Needs::of(network, &plan.design);
    let dips = |dc, product| {
        let (mut received, mut sold) = (0.0, 0.0);
        let mut periods = network.periods.indices().zip(needs.at(dc, product));
        periods.any(|(period, need)| {
            received += arrivals.get(&(dc, product, period)).unwrap_or(&0.0);
            sold += need.sales;
            received < (1.0 - LP_ERROR) * (sold + need.safety_stock)
        })
    };
    (network.dcs.indices()).any(|dc| network.products.indices().any(|product| dips(dc, product)))
}

fn without_tolerance(network: &Network) -> Network {
    let (mut strict, factor) = (network.clone(), (1.0 + LP_ERROR) / (1.0 + TOLERANCE));
    let plants = strict.plants.iter_mut();
    let outputs = plants.flat_map(|plant| plant.capacity.iter_mut().flatten());
    outputs.for_each(|capacity| *capacity *= factor);
    for dc in &mut strict.dcs {
        (dc.levels.iter_mut()).for_each(|level| level.capacity *= factor);
        let lanes = dc.inbound.iter_mut().chain(&mut dc.outbound).flatten();
        let lasts = lanes.filter_map(|lane| lane.tariff.segments.last_mut());
        lasts.for_each(|last| last.up_to *= factor);
    }
    strict
}

/// Whether an inbound load is charged as if it lay on a breakpoint that it just misses.
fn passes_a_breakpoint(network: &Network, plan: &NetworkPlan) -> bool {
    let mut loads = HashMap::<_, f64>::new();
    for order in &plan.orders {
        *loads
            .entry((order.plant, order.dc, order.period))
            .or_default() += order.quantity * network.products[order.product].weight;
    }
    loads.into_iter().any(|((plant, dc, _), load)| {
        let lane = network.dcs[dc].inbound[plant].iter();
        let mut misses = (lane.flat_map(|lane| &lane.tariff.segments))
            .map(|segment| (load / segment.up_to - 1.0).abs());
        misses.any(|miss| (LP_ERROR..2.0 * TOLERANCE).contains(&miss))
    })
}

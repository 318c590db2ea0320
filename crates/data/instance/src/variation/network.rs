//! Varying a multi-echelon network.

use super::room::Overload;
use super::{Variation, at_most, scale, set, set_variance};
use crate::RecipeError;
use crate::multi_echelon::{Network, Retailer};

pub(super) fn vary(network: &mut Network, variation: &Variation) -> Result<(), RecipeError> {
    at_most("plants", variation.plants, network.plants.len())?;
    at_most("periods", variation.periods, network.periods.len())?;
    at_most("products", variation.products, network.products.len())?;
    let mut kept_share = 1.0;
    if let Some(count) = variation.periods {
        kept_share *= count as f64 / network.periods.len() as f64;
        keep_periods(network, count);
    }
    if let Some(count) = variation.products {
        kept_share *= keep_products(network, count);
    }
    let may_need_room =
        variation.cv.is_some() || variation.safety_factor.is_some() || variation.plants.is_some();
    let overload = may_need_room.then(|| Overload::of(network));
    if let Some(count) = variation.plants {
        keep_plants(network, count);
    }
    set(&mut network.safety_factor, variation.safety_factor);
    set(&mut network.order_from, variation.order_from);
    for demand in network
        .retailers
        .iter_mut()
        .flat_map(|retailer| &mut retailer.demand)
        .flatten()
    {
        for (variance, &mean) in demand.variance.iter_mut().zip(&demand.mean) {
            set_variance(variance, mean, variation.cv);
        }
    }
    network.retailers.iter_mut().for_each(drop_empty_demand);
    let retailers = &network.retailers;
    (network.rules.pins).retain(|&(retailer, product), _| {
        matches!(retailers[retailer].demand.get(product), Some(Some(_)))
    });
    scale_costs(network, variation, kept_share);
    if let Some(overload) = overload {
        overload.restore(network);
    }
    Ok(())
}

/// Fixed costs shrink with the business that is kept, or they alone would decide the design.
fn scale_costs(network: &mut Network, variation: &Variation, kept_share: f64) {
    for dc in &mut network.dcs {
        for level in &mut dc.levels {
            level.fixed_cost *= kept_share;
            scale(&mut level.fixed_cost, variation.opening_cost);
        }
        for stocking in dc.stocking.iter_mut().flatten() {
            scale(&mut stocking.holding_cost, variation.holding_cost);
        }
        let lanes = dc.inbound.iter_mut().chain(&mut dc.outbound).flatten();
        for segment in lanes.flat_map(|lane| &mut lane.tariff.segments) {
            scale(&mut segment.fixed_cost, variation.transport_cost);
            scale(&mut segment.rate, variation.transport_cost);
        }
    }
}

fn drop_empty_demand(retailer: &mut Retailer) {
    for demand in &mut retailer.demand {
        demand.take_if(|demand| {
            demand
                .mean
                .iter()
                .chain(&demand.variance)
                .all(|&value| value == 0.0)
        });
    }
}

fn keep_periods(network: &mut Network, count: usize) {
    network.periods.truncate(count);
    for retailer in &mut network.retailers {
        retailer.working_days.truncate(count);
        for demand in retailer.demand.iter_mut().flatten() {
            demand.mean.truncate(count);
            demand.variance.truncate(count);
        }
    }
}

/// Gives the share of the volume of demand that is kept.
fn keep_products(network: &mut Network, count: usize) -> f64 {
    let before = daily_volume(network);
    network.products.truncate(count);
    network
        .plants
        .iter_mut()
        .for_each(|plant| plant.capacity.truncate(count));
    network
        .dcs
        .iter_mut()
        .for_each(|dc| dc.stocking.truncate(count));
    network
        .retailers
        .iter_mut()
        .for_each(|retailer| retailer.demand.truncate(count));
    if before > 0.0 {
        daily_volume(network) / before
    } else {
        1.0
    }
}

fn daily_volume(network: &Network) -> f64 {
    let pairs = network
        .retailers
        .iter()
        .flat_map(|retailer| network.products.iter().zip(&retailer.demand));
    pairs
        .filter_map(|(goods, demand)| {
            Some(goods.volume * demand.as_ref()?.mean.iter().sum::<f64>())
        })
        .sum()
}

/// The first plant inherits the capacity of those that go, and any lane that it lacks.
fn keep_plants(network: &mut Network, count: usize) {
    for gone in network.plants.raw.split_off(count) {
        for (own, more) in network.plants[0].capacity.iter_mut().zip(gone.capacity) {
            *own = own
                .iter()
                .copied()
                .chain(more)
                .reduce(|own, more| own + more);
        }
    }
    for dc in &mut network.dcs {
        let inherited = dc.inbound.raw.split_off(count).into_iter().flatten().next();
        dc.inbound[0] = dc.inbound[0].take().or(inherited);
    }
}

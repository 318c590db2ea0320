//! Order quantities, (22), the plants' capacities, (11), and the link of orders to sources.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint};
use index_vec::IndexVec;
use instance::multi_echelon::{Lane, Network, OrderFrom};
use instance::{PeriodId, PlantId};

use super::{Capacities, Table};
use crate::algebra::{Builder, label};
use crate::choices::{Choice, Choices, Pool, weighted};

/// Q for one plant, pool and period.
pub(crate) struct Purchase {
    pub plant: PlantId,
    pub quantity: Variable,
    /// Enough for the rest of the horizon: more can only serve to reach a cheaper segment.
    pub needed: f64,
    /// Every design that has a plan has a cheapest one within this.
    pub most: f64,
}

pub(crate) type Orders = Table<Vec<Purchase>>;

pub(crate) fn add(builder: &mut Builder, choices: &Choices, capacities: &mut Capacities) -> Orders {
    let pools = choices.pools.iter();
    let orders: Orders = pools
        .map(|pool| purchases(builder, choices, pool, capacities.are_hard()))
        .collect();
    plant_capacity(builder, choices, &orders, capacities);
    for (pool, periods) in choices.pools.iter().zip(&orders) {
        for (period, purchases) in periods.iter_enumerated() {
            for purchase in purchases {
                link_to_source(builder, choices.network, pool, period, purchase);
            }
        }
    }
    orders
}

/// The weight from which a heavier load reaches no further segment.
pub(super) fn last_breakpoint(lane: &Lane) -> f64 {
    lane.tariff.intervals().last().map_or(0.0, |(from, _)| from)
}

fn purchases(
    builder: &mut Builder,
    choices: &Choices,
    pool: &Pool,
    is_capped: bool,
) -> IndexVec<PeriodId, Vec<Purchase>> {
    let network = choices.network;
    let (site, item) = (&network.dcs[pool.dc], &network.products[pool.product]);
    let sizes = choices.levels[pool.dc].iter();
    let room = sizes.map(|&(level, _)| site.levels[level].capacity);
    let storable = units_in(room.fold(0.0, f64::max), item.volume);
    let unit = pool.unit(network);
    let mut periods = IndexVec::new();
    for (period, &needed) in remaining_needs(network, pool).iter_enumerated() {
        let mut purchases = Vec::new();
        for (plant, lane, capacity) in suppliers(network, pool, is_capped) {
            let filling = if item.weight > 0.0 {
                last_breakpoint(lane) / item.weight
            } else {
                0.0
            };
            let mut most = needed.max(filling);
            if is_capped {
                most = most.min(capacity).min(pool.most_sales(period) + storable);
                most = most.min(units_in(lane.tariff.limit(), item.weight));
            }
            let label = label!("order", plant, pool.dc, pool.product, period);
            purchases.push(Purchase {
                plant,
                quantity: builder.amount(label, most, unit),
                needed: needed.min(most),
                most,
            });
        }
        periods.push(purchases);
    }
    periods
}

fn units_in(limit: f64, per_unit: f64) -> f64 {
    if per_unit > 0.0 {
        limit / per_unit
    } else {
        f64::INFINITY
    }
}

/// The plants that may fill a pool's orders, with their lanes and capacities. In an elastic model
/// a source that does not make the product has a capacity of zero, so that it can be blamed.
fn suppliers<'a>(
    network: &'a Network,
    pool: &Pool,
    is_capped: bool,
) -> impl Iterator<Item = (PlantId, &'a Lane, f64)> {
    let lanes = network.dcs[pool.dc].inbound.iter_enumerated();
    lanes.filter_map(move |(plant, lane)| {
        let is_source = pool.sources.iter().any(|source| source.plant == plant);
        let capacity = network.plants[plant].capacity[pool.product];
        let capacity = capacity.or((is_source && !is_capped).then_some(0.0))?;
        (is_source || network.order_from == OrderFrom::AnyPlant).then_some((
            plant,
            lane.as_ref()?,
            capacity,
        ))
    })
}

/// For each period, the order that would cover it and all later ones from empty shelves.
fn remaining_needs(network: &Network, pool: &Pool) -> IndexVec<PeriodId, f64> {
    let backwards = network
        .periods
        .indices()
        .rev()
        .scan(0.0, |later: &mut f64, period| {
            *later = pool.most_sales(period) + later.max(pool.most_safety(network, period));
            Some(*later)
        });
    backwards.collect::<Vec<f64>>().into_iter().rev().collect()
}

/// (11) `Σ_j Q ≤ cap`.
fn plant_capacity(
    builder: &mut Builder,
    choices: &Choices,
    orders: &Orders,
    capacities: &mut Capacities,
) {
    let mut output: BTreeMap<_, Expression> = BTreeMap::new();
    for (pool, periods) in choices.pools.iter().zip(orders) {
        for (period, purchases) in periods.iter_enumerated() {
            for purchase in purchases {
                let key = (purchase.plant, pool.product, period);
                *output.entry(key).or_default() += purchase.quantity;
            }
        }
    }
    for ((plant, product, period), made) in output {
        let capacity = choices.network.plants[plant].capacity[product].unwrap_or(0.0);
        if capacity.is_finite() {
            let label = label!("plant_capacity", plant, product, period);
            capacities.cap(builder, label, made, (capacity.into(), capacity));
        }
    }
}

/// Not in the paper: `Q ≤ most · X′`, or `Q ≤ most · Σ_i X′` where any plant may deliver.
fn link_to_source(
    builder: &mut Builder,
    network: &Network,
    pool: &Pool,
    period: PeriodId,
    purchase: &Purchase,
) {
    if matches!(pool.sources[0].chosen, Choice::Made) {
        return;
    }
    let (family, is_tied) = match network.order_from {
        OrderFrom::Source => ("order_from_source", true),
        OrderFrom::AnyPlant => ("order_served_product", false),
    };
    let sources = pool.sources.iter();
    let sources = sources.filter(|source| !is_tied || source.plant == purchase.plant);
    let allowed = weighted(sources.map(|source| (purchase.most, source.chosen)));
    builder.require(
        label!(family, purchase.plant, pool.dc, pool.product, period),
        constraint!(purchase.quantity <= allowed),
    );
}

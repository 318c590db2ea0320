//! Nested groups of DCs that compete for the same customers.
//!
//! Closing one DC barely moves the bound while a neighbour can stand in for it. Branching on how
//! many of a whole group open moves it on both sides.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use instance::DcId;

use super::bounding::Part;
use crate::model::{Core, Status};

pub(super) struct Region {
    pub dcs: Arc<FixedBitSet>,
    /// The two earlier regions that it joins; `None` for a single DC.
    pub halves: Option<[usize; 2]>,
}

/// The single free DCs, then their unions by average linkage, up to all of them.
pub(super) fn regions(core: &Core, part: &Part) -> Vec<Region> {
    let is_free = |&dc: &DcId| part.domain.status[dc] == Status::Free;
    let free: Vec<DcId> = core.dcs.indices().filter(is_free).collect();
    let single = |dc: &DcId| {
        let mut dcs = FixedBitSet::with_capacity(core.dcs.len());
        dcs.insert(dc.index());
        Region {
            dcs: Arc::new(dcs),
            halves: None,
        }
    };
    let mut regions: Vec<Region> = free.iter().map(single).collect();
    let gains_of = |&dc: &DcId| {
        let prices = part.prices.iter_enumerated();
        let gains = prices.map(|(customer, price)| (price - core.pair(dc, customer).cost).max(0.0));
        gains.collect()
    };
    let gains: Vec<Vec<f64>> = free.iter().map(gains_of).collect();
    let mut distances = Vec::new();
    for (index, first) in gains.iter().enumerate() {
        distances.extend(
            gains[index + 1..]
                .iter()
                .map(|second| distance(first, second)),
        );
    }
    for step in kodama::linkage(&mut distances, free.len(), kodama::Method::Average).steps() {
        let halves = [step.cluster1, step.cluster2];
        regions.push(Region {
            dcs: Arc::new(&*regions[halves[0]].dcs | &*regions[halves[1]].dcs),
            halves: Some(halves),
        });
    }
    regions
}

/// From 0 for DCs that gain alike from each customer, to 1 for DCs that share none.
fn distance(first: &[f64], second: &[f64]) -> f64 {
    let (mut apart, mut total) = (0.0, f64::MIN_POSITIVE);
    for (first, second) in first.iter().zip(second) {
        apart += (first - second).abs();
        total += first + second;
    }
    apart / total
}

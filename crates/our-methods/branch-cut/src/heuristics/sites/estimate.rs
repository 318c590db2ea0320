//! A quick estimate of what a set of sites costs, which ranks the moves that are worth a true price.
//!
//! Each retailer goes whole to its cheapest site, safety stock is pooled as one product, and a DC
//! pays for its volume between the prices of its levels.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use instance::DcId;

use crate::bounds::by_dc::{Arcs, DemandId};
use crate::model::domain::Domain;

/// What a DC's volume beyond its largest level costs, as a share of what all volume does.
const OVERFLOW: f64 = 0.4;

/// Demands of one retailer that the same DCs can serve.
#[derive(Clone)]
struct Group {
    volume: f64,
    safety_cost: f64,
    /// Infinite where the DC cannot.
    costs: IndexVec<DcId, f64>,
}

pub(crate) struct Estimate {
    groups: Vec<Group>,
    /// By DC: capacities in order, each with the least that so much room costs.
    levels: IndexVec<DcId, Vec<(f64, f64)>>,
}

/// Groups that no site can serve count before any cost.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Score {
    pub unserved: usize,
    pub cost: f64,
}

impl Estimate {
    pub fn new(arcs: &Arcs, domain: &Domain) -> Self {
        let dcs = domain.sizes.dcs().count();
        // Each DC splits the groups so far into what it can serve and what it cannot.
        let mut group_of: IndexVec<DemandId, usize> = arcs
            .demands
            .iter()
            .map(|demand| demand.retailer.index())
            .collect();
        let mut next = arcs.data.purchases.len();
        for lane in arcs.lanes.iter().flatten() {
            if lane.arcs.len() < arcs.data.purchases[lane.retailer].len() {
                let mut renamed = BTreeMap::new();
                for arc in &lane.arcs {
                    group_of[arc.demand] =
                        *renamed.entry(group_of[arc.demand]).or_insert_with(|| {
                            next += 1;
                            next - 1
                        });
                }
            }
        }
        let (mut groups, mut numbers) = (Vec::<Group>::new(), BTreeMap::new());
        for (group, demand) in group_of.iter_mut().zip(&arcs.demands) {
            *group = *numbers.entry(*group).or_insert_with(|| {
                groups.push(Group {
                    volume: 0.0,
                    safety_cost: 0.0,
                    costs: index_vec![f64::INFINITY; dcs],
                });
                groups.len() - 1
            });
            groups[*group].volume += demand.volume;
            groups[*group].safety_cost += demand.safety_cost;
        }
        for (dc, lanes) in arcs.lanes.iter_enumerated() {
            for arc in lanes.iter().flat_map(|lane| &lane.arcs) {
                let cost = &mut groups[group_of[arc.demand]].costs[dc];
                *cost = arc.floor + if cost.is_finite() { *cost } else { 0.0 };
            }
        }
        let levels = domain.sizes.dcs().map(|dc| {
            let mut least = f64::INFINITY;
            let falling = domain.levels(dc).rev().map(|size| {
                least = least.min(domain.sizes.all[size].fixed_cost);
                (domain.sizes.all[size].capacity, least)
            });
            let mut levels: Vec<_> = falling.collect();
            levels.reverse();
            levels
        });
        Self {
            groups,
            levels: levels.collect(),
        }
    }

    pub(super) fn score(&self, sites: &[DcId]) -> Score {
        let mut loads = vec![(0.0, 0.0); sites.len()];
        let (mut unserved, mut cost) = (0, 0.0);
        for group in &self.groups {
            let costs = sites.iter().map(|&dc| group.costs[dc]).enumerate();
            let (site, least) = costs.fold((0, f64::INFINITY), |best, next| {
                if next.1 < best.1 { next } else { best }
            });
            if least.is_finite() {
                cost += least;
                loads[site].0 += group.volume;
                loads[site].1 += group.safety_cost * group.safety_cost;
            } else {
                unserved += 1;
            }
        }
        let (mut volume, mut room, mut overflow) = (f64::MIN_POSITIVE, 0.0, 0.0);
        for (&dc, &(held, variance)) in sites.iter().zip(&loads) {
            let largest = self.levels[dc].last().map_or(0.0, |level| level.0);
            (volume, room) = (volume + held, room + largest);
            overflow += (held - largest).max(0.0);
            cost += self.rent(dc, held) + f64::sqrt(variance);
        }
        // Safety stock needs room too, and no plan fills every DC to the brim.
        let shortage = (1.0 - room / (1.15 * volume)).max(0.0);
        Score {
            unserved,
            cost: cost * (1.0 + OVERFLOW * overflow / volume + 10.0 * shortage),
        }
    }

    fn rent(&self, dc: DcId, volume: f64) -> f64 {
        let levels = &self.levels[dc];
        let fitting = levels.partition_point(|level| level.0 < volume);
        match (
            fitting.checked_sub(1).map(|below| levels[below]),
            levels.get(fitting),
        ) {
            (Some(small), Some(large)) if large.0.is_finite() => {
                small.1 + (large.1 - small.1) * (volume - small.0) / (large.0 - small.0)
            }
            (_, Some(&level)) | (Some(level), None) => level.1,
            (None, None) => f64::INFINITY,
        }
    }
}

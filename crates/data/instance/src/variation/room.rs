//! Keeping a varied network feasible, by raising only the limits that the yardstick plan outgrows.

use crate::multi_echelon::Network;
use crate::multi_echelon::yardstick::{Usage, peak};

#[derive(Clone, Copy)]
enum Kind {
    Plant,
    Dc,
    Lane,
}

/// How far the yardstick plan exceeds each kind of limit at worst; 1 where it fits. A network
/// that is too tight for that plan must not be loosened by a variation that asks no more of it.
pub(super) struct Overload([f64; 3]);

impl Overload {
    pub(super) fn of(network: &mut Network) -> Self {
        let mut worst = [1.0; 3];
        for_each_limit(network, |kind, need, limit| {
            worst[kind as usize] = (need / *limit).max(worst[kind as usize]);
        });
        Self(worst)
    }

    pub(super) fn restore(&self, network: &mut Network) {
        for_each_limit(network, |kind, need, limit| {
            let fair = need / self.0[kind as usize];
            if !crate::within(fair, *limit) {
                *limit = fair;
            }
        });
    }
}

fn for_each_limit(network: &mut Network, mut visit: impl FnMut(Kind, f64, &mut f64)) {
    let usage = Usage::of(network);
    for (plant, rates) in network.plants.iter_mut().zip(&usage.rates) {
        for (capacity, &rate) in plant.capacity.iter_mut().zip(rates) {
            if let Some(capacity) = capacity {
                visit(Kind::Plant, rate, capacity);
            }
        }
    }
    for (dc, site) in network.dcs.iter_mut_enumerated() {
        let levels = site.levels.iter_mut().map(|level| &mut level.capacity);
        if let Some(largest) = levels.max_by(|left, right| left.total_cmp(right)) {
            visit(Kind::Dc, peak(&usage.volumes[dc]), largest);
        }
        let inbound = site.inbound.iter_mut().zip(&usage.inbound[dc]);
        for (lane, loads) in inbound.chain(site.outbound.iter_mut().zip(&usage.outbound[dc])) {
            if let Some(last) = lane
                .as_mut()
                .and_then(|lane| lane.tariff.segments.last_mut())
            {
                visit(Kind::Lane, peak(loads), &mut last.up_to);
            }
        }
    }
}

//! Balancing the sites: an ascent in which all prices of a retailer move together.
//!
//! It has one row for a retailer and about one term for a lane, so a step is some fifty times quicker than
//! by demand. That pays for the hundreds of steps which the choice of sites needs. It only steers: the
//! bound comes from pricing every demand afterwards.

use std::ops::Range;

use instance::DcId;
use lagrangian::{Ascent, ByState, Design, Dual, Effort, Pool, Relaxation, Volume};
use solver::Stop;

use super::consignments::Consignments;
use super::{ARC_WORK, ByDc, TRUST};
use crate::model::domain::SizeId;

const EFFORT: Effort = Effort::new(0.03, 300, 0.0, 1);

/// The engine's measure of work, for each consignment and each of its periods.
const CELL_WORK: f64 = 0.4;

/// Its prices are each retailer's rise, and then those of volume by size and period.
struct Aggregate<'r, 'a> {
    by_dc: &'r ByDc<'a>,
    /// The demands' side before any rise.
    income: f64,
    /// By retailer, about what its prices add up to.
    worths: Vec<f64>,
    consignments: Vec<(SizeId, Consignments)>,
    work: f64,
}

impl ByDc<'_> {
    /// Moves the prices of demands and volume, and the weights with them. Returns about the bound that they give.
    pub(super) fn balance(&mut self, prices: &mut [f64], cutoff: f64, stop: &Stop) -> f64 {
        let (arcs, rows, sizes) = (self.arcs, self.rows, self.sizes);
        let mut worths = vec![0.0; arcs.data.purchases.len()];
        for (demand, worth) in arcs.demands.iter().zip(self.worths(prices)) {
            worths[demand.retailer.index()] += worth;
        }
        let reach: Vec<f64> = worths.iter().map(|worth| TRUST * worth).collect();
        let limits = arcs.risen(prices, &reach);
        let wanted = |size| self.domain.allows(size);
        let found = (self.pool.unwrap_or(&Pool::default())).map(&mut self.subproblems, |it| {
            it.consign(&wanted, sizes, rows, [prices, &limits, &reach])
        });
        let (consignments, work): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let start = [&vec![0.0; worths.len()], &prices[rows.volumes()]].concat();
        let aggregate = Aggregate {
            by_dc: self,
            income: self.income(prices),
            worths,
            consignments: consignments.into_iter().flatten().collect(),
            work: ARC_WORK * work.iter().sum::<usize>() as f64,
        };
        let mut dual = Dual::new(aggregate, &sizes.resources);
        dual.restrict(&self.domain);
        let mut ascent = Ascent::new(&mut dual, &start, EFFORT);
        ascent.climb(&mut dual, cutoff, stop);
        let (found, work) = (ascent.bounded(), dual.work());
        let (rises, volume_prices) = found.prices.split_at(reach.len());
        let risen = arcs.risen(prices, rises);
        prices[..risen.len()].copy_from_slice(&risen);
        prices[rows.volumes()].copy_from_slice(volume_prices);
        (self.weights, self.work) = (found.shares, self.work + work);
        found.bound
    }
}

impl Aggregate<'_, '_> {
    fn volume(&self, size: SizeId) -> Range<usize> {
        let periods = self.by_dc.arcs.data.periods;
        let first = self.worths.len() + size.index() * periods;
        first..first + periods
    }
}

impl Relaxation for Aggregate<'_, '_> {
    type Resource = DcId;

    fn rows(&self) -> usize {
        self.worths.len() + self.by_dc.rows.volumes().len()
    }

    fn describe(&mut self, _: Range<usize>, volume: &mut Volume) {
        for (row, &worth) in self.worths.iter().enumerate() {
            volume.describe(row, worth, -TRUST * worth..=TRUST * worth);
        }
        let total = self.worths.iter().sum();
        for size in self.by_dc.sizes.all.indices() {
            let (unit, room) = self.by_dc.volume_scales(size, total);
            for row in self.volume(size) {
                // Nothing else holds the price of a size that is never chosen.
                let most = 2.0 * (volume.best()[row] + unit);
                volume.describe(row, unit / room, 0.0..=most);
            }
        }
    }

    fn scale(&self) -> f64 {
        self.by_dc.scale()
    }

    fn restrict(&mut self, _: &lagrangian::Domain<DcId>) -> bool {
        true
    }

    fn price(&mut self, prices: &[f64], values: &mut ByState) -> f64 {
        let (rises, sizes) = (&prices[..self.worths.len()], self.by_dc.sizes);
        self.by_dc.value_closed(values);
        for number in 0..self.consignments.len() {
            let volume_prices = &prices[self.volume(self.consignments[number].0)];
            let (size, own) = &mut self.consignments[number];
            values[*size] = own.empty_value
                - own.choose(rises, volume_prices)
                - sizes.all[*size].room_at(volume_prices);
            self.work += CELL_WORK * (own.len() * (4 + volume_prices.len())) as f64;
        }
        self.income + rises.iter().sum::<f64>()
    }

    fn subgradient(&mut self, _: &[f64], design: &Design<DcId>, slopes: &mut Vec<f64>) {
        slopes.clear();
        slopes.extend(self.worths.iter().map(|&worth| f64::from(worth > 0.0)));
        slopes.resize(self.rows(), 0.0);
        for (size, own) in &self.consignments {
            let terms = &self.by_dc.sizes.all[*size];
            if design[terms.dc] == *size {
                own.serve(slopes);
            }
            if terms.capacity.is_finite() {
                let periods = slopes[self.volume(*size)].iter_mut().zip(own.volumes());
                periods.for_each(|(slope, volume)| *slope = volume - terms.capacity);
            }
        }
    }

    fn absorb(&mut self, _: f64, shares: &ByState, volume: &mut Volume) {
        for &(size, _) in &self.consignments {
            (self.volume(size)).for_each(|row| volume.weigh(row, shares[size]));
        }
    }

    fn work(&self) -> f64 {
        self.work
    }
}

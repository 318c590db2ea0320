//! The parts of retailers that a DC of one size takes or leaves together, near one set of prices.

use super::arcs::Lane;
use super::lane_pricing::LanePricing;
use crate::model::grid::{Grid, add, dot};

#[derive(Clone, Default)]
pub(super) struct Consignments {
    /// The size's value with none of them, and no price on volume.
    pub empty_value: f64,
    retailers: Vec<u32>,
    /// Of the retailer.
    shares: Vec<f64>,
    /// With no price on volume.
    gains: Vec<f64>,
    /// By period and consignment.
    volumes: Vec<Vec<f64>>,
    /// 1 for those that the last choice took, and else 0.
    taken: Vec<f64>,
}

impl Consignments {
    pub fn new(empty_value: f64, periods: usize) -> Self {
        Self {
            empty_value,
            volumes: vec![Vec::new(); periods],
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.gains.len()
    }

    /// Adds those of a lane that `pricing` has loaded at these prices of volume, for a retailer whose
    /// prices may rise or fall by `reach` in all.
    pub fn add_lane(
        &mut self,
        pricing: &mut LanePricing,
        (lane, shares): (&Lane, &Grid),
        volume_prices: &[f64],
        reach: f64,
    ) {
        pricing.list_choices(lane, reach);
        let mut volume: smallvec::SmallVec<[f64; 16]> =
            smallvec::smallvec![0.0; self.volumes.len()];
        for pair in pricing.choices.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            volume.fill(0.0);
            for place in from.count as usize..to.count.ceil() as usize {
                let amount = to.count.min((place + 1) as f64) - from.count.max(place as f64);
                pricing.add_volume(
                    &mut volume,
                    (lane, shares),
                    pricing.parcels[place].arc,
                    amount,
                );
            }
            self.retailers.push(lane.retailer.index() as u32);
            self.shares.push(to.share - from.share);
            (self.gains).push(to.gain - from.gain + dot(&volume, volume_prices));
            (self.volumes.iter_mut().zip(&volume)).for_each(|(all, own)| all.push(*own));
        }
    }

    /// Takes those that pay once each retailer's prices have risen by so much, and returns their gain.
    pub fn choose(&mut self, rises: &[f64], volume_prices: &[f64]) -> f64 {
        let terms = self.retailers.iter().zip(&self.shares).zip(&self.gains);
        self.taken.clear();
        (self.taken).extend(terms.map(|((&at, share), gain)| gain + share * rises[at as usize]));
        for (volumes, &price) in self.volumes.iter().zip(volume_prices) {
            if price > 0.0 {
                add(&mut self.taken, -price, volumes);
            }
        }
        // In lanes of four, so that it vectorises.
        let (fours, rest) = self.taken.as_chunks_mut::<4>();
        let mut sums = [0.0; 4];
        let take = |(sum, net): (&mut f64, &mut f64)| {
            *sum += if *net > 0.0 { *net } else { 0.0 };
            *net = if *net > 0.0 { 1.0 } else { 0.0 };
        };
        (fours.iter_mut()).for_each(|four| sums.iter_mut().zip(four).for_each(take));
        sums.iter_mut().zip(rest).for_each(take);
        sums.iter().sum()
    }

    /// By retailer, takes what the last choice serves off `unserved`.
    pub fn serve(&self, unserved: &mut [f64]) {
        let parts = self.retailers.iter().zip(&self.shares).zip(&self.taken);
        parts.for_each(|((&at, share), taken)| unserved[at as usize] -= share * taken);
    }

    /// Of the last choice, by period.
    pub fn volumes(&self) -> impl Iterator<Item = f64> {
        self.volumes.iter().map(|volumes| dot(volumes, &self.taken))
    }
}

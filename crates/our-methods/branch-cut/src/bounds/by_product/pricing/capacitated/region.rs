//! A set of one product's assignments, and chords under the roots of what each DC pools in it.

use std::ops::Range;

use crate::model::buyers::Buyers;
use crate::model::grid::{Grid, add};

/// Sums of spreads are trusted to this share of all of it.
const ROUNDING: f64 = 1e-12;

/// A DC that may serve a buyer.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub buyer: u32,
    pub dc: u32,
    pub price: f64,
}

#[derive(Clone)]
pub(super) struct Region {
    /// Those of the unsettled buyers, grouped by buyer.
    pub choices: Vec<Choice>,
    /// By buyer: its DC, if it is settled.
    pub dcs: Vec<u32>,
    pub settled_price: f64,
    /// By DC: the demand of its settled buyers, and their spread.
    pub demand: Grid,
    pub settled_spread: Vec<f64>,
    /// By DC: the least and the most spread of all its buyers.
    pub limits: Vec<[f64; 2]>,
}

/// By DC and period, a line under the root of the variance, for every assignment of a region.
pub(super) struct Chords {
    pub intercepts: Grid,
    pub slopes: Grid,
    /// By DC: how far its buyers' own seasons can move the variance, summed over the periods.
    pub noise: Vec<f64>,
    unsettled: Grid,
    unsettled_spread: Vec<f64>,
}

impl Region {
    /// `choices` must list every buyer.
    pub fn new(buyers: &Buyers, dcs: usize, choices: Vec<Choice>) -> Self {
        let mut region = Self {
            choices,
            dcs: vec![0; buyers.len()],
            settled_price: 0.0,
            demand: Grid::zeros(dcs, 2 * buyers.periods),
            settled_spread: vec![0.0; dcs],
            limits: vec![[0.0, f64::INFINITY]; dcs],
        };
        region.retain(buyers, |_, _| true);
        region
    }

    /// Each unsettled buyer's choices, as positions.
    pub fn lists(&self) -> impl Iterator<Item = Range<usize>> {
        let lists = self.choices.chunk_by(|one, next| one.buyer == next.buyer);
        lists.scan(0, |start, list| {
            *start += list.len();
            Some(*start - list.len()..*start)
        })
    }

    /// Strikes off the choices that are refused, which must leave each buyer one. A buyer with no
    /// more than that is settled.
    pub fn retain(&mut self, buyers: &Buyers, mut keep: impl FnMut(usize, Choice) -> bool) {
        let (mut kept, mut next) = (0, 0);
        while let Some(&Choice { buyer, .. }) = self.choices.get(next) {
            let first = kept;
            while let Some(&choice) = self.choices.get(next).filter(|next| next.buyer == buyer) {
                self.choices[kept] = choice;
                kept += usize::from(keep(next, choice));
                next += 1;
            }
            if kept == first + 1 {
                kept = first;
                let (only, buyer) = (self.choices[first], buyer as usize);
                self.dcs[buyer] = only.dc;
                self.settled_price += only.price;
                self.settled_spread[only.dc as usize] += buyers.spread[buyer];
                add(
                    &mut self.demand[only.dc as usize],
                    1.0,
                    &buyers.demand[buyer],
                );
            }
        }
        self.choices.truncate(kept);
    }
}

impl Chords {
    pub fn new(dcs: usize, periods: usize) -> Self {
        Self {
            intercepts: Grid::zeros(dcs, periods),
            slopes: Grid::zeros(dcs, periods),
            noise: vec![0.0; dcs],
            unsettled: Grid::zeros(dcs, 2 * periods),
            unsettled_spread: vec![0.0; dcs],
        }
    }

    /// Narrows the region's limits and fits the chords to them. Tells whether it holds anything.
    pub fn fit(&mut self, buyers: &Buyers, region: &mut Region) -> bool {
        self.unsettled.clear();
        self.unsettled_spread.fill(0.0);
        for choice in &region.choices {
            let (buyer, dc) = (choice.buyer as usize, choice.dc as usize);
            add(&mut self.unsettled[dc], 1.0, &buyers.variance[buyer]);
            self.unsettled_spread[dc] += buyers.spread[buyer];
        }
        let all: f64 = buyers.spread.iter().sum();
        let margin = ROUNDING * all;
        for (dc, [least, most]) in region.limits.iter_mut().enumerate() {
            *least = least.max(region.settled_spread[dc] - margin);
            *most = most.min(region.settled_spread[dc] + self.unsettled_spread[dc] + margin);
        }
        let [all_least, all_most] =
            [0, 1].map(|side| region.limits.iter().map(|both| both[side]).sum::<f64>());
        for dc in 0..region.limits.len() {
            let [least, most] = region.limits[dc];
            let [least, most] = [
                least.max(all - (all_most - most) - margin),
                most.min(all - (all_least - least) + margin),
            ];
            if least > most {
                return false;
            }
            region.limits[dc] = [least, most];
            self.fit_dc(buyers, region, dc);
        }
        true
    }

    fn fit_dc(&mut self, buyers: &Buyers, region: &Region, dc: usize) {
        let (periods, open) = (buyers.periods, self.unsettled_spread[dc]);
        let [least, most] =
            region.limits[dc].map(|limit| (limit - region.settled_spread[dc]).max(0.0).min(open));
        let (variance, above) = self.unsettled[dc].split_at(periods);
        let settled = &region.demand[dc][periods..][..periods];
        let (intercepts, slopes) = (&mut self.intercepts[dc], &mut self.slopes[dc]);
        self.noise[dc] = 2.0 * above.iter().sum::<f64>();
        for period in 0..periods {
            let (all, above, season) = (variance[period], above[period], buyers.season[period]);
            let (lowest, highest) = (buyers.least_season[period], buyers.most_season[period]);
            // The buyers that are taken bound the variance, and so do those that are left.
            let low = (all - season * (open - least) - above)
                .max(all - highest * (open - least))
                .max(lowest * least)
                .min(all);
            let high = (season * most + above)
                .min(all - lowest * (open - most))
                .min(highest * most)
                .max(low);
            let [low, high] = [low, high].map(|added| (settled[period] + added).sqrt());
            slopes[period] = if high > 0.0 { 1.0 / (low + high) } else { 0.0 };
            intercepts[period] = low * high * slopes[period];
        }
    }
}

//! A region with chords in place of its roots. At given prices on the plants' output each buyer
//! then chooses alone, which gives a bound.

use super::region::{Chords, Region};
use super::sources::{Load, Sources};
use crate::model::buyers::Buyers;
use crate::model::grid::{Grid, add, dot};

/// Tangents that one line search may cross.
const MOST_TANGENTS: usize = 12;

/// A region's costs at one set of prices on output.
#[derive(Clone, Default)]
pub(super) struct Costs {
    pub output_prices: Vec<f64>,
    constant: f64,
    pub by_choice: Vec<f64>,
}

/// The bound at some step of the way from one set of costs to another, and how it rises there.
#[derive(Clone, Copy)]
struct Tangent {
    step: f64,
    bound: f64,
    slope: f64,
}

pub(super) struct Linear<'a> {
    pub buyers: &'a Buyers,
    pub chords: Chords,
    /// Where each unsettled buyer's choices end.
    ends: Vec<usize>,
    demand_prices: Grid,
}

impl<'a> Linear<'a> {
    pub fn new(buyers: &'a Buyers, dcs: usize) -> Self {
        Self {
            buyers,
            chords: Chords::new(dcs, buyers.periods),
            ends: Vec::new(),
            demand_prices: Grid::zeros(dcs, 2 * buyers.periods),
        }
    }

    /// Tells whether the region holds anything.
    pub fn enter(&mut self, region: &mut Region) -> bool {
        self.ends.clear();
        self.ends.extend(region.lists().map(|list| list.end));
        self.chords.fit(self.buyers, region)
    }

    /// Fills in the costs at their `output_prices`.
    pub fn price(&mut self, sources: &Sources, region: &Region, costs: &mut Costs) {
        costs.constant = sources.constant(&costs.output_prices) + region.settled_price;
        for dc in 0..region.limits.len() {
            let prices = &mut self.demand_prices[dc];
            sources.price_dc(dc, &costs.output_prices, prices);
            let on_roots = &mut prices[self.buyers.periods..];
            costs.constant += dot(on_roots, &self.chords.intercepts[dc]);
            for (price, slope) in on_roots.iter_mut().zip(&self.chords.slopes[dc]) {
                *price *= slope;
            }
            costs.constant += dot(prices, &region.demand[dc]);
        }
        costs.by_choice.clear();
        costs.by_choice.extend(region.choices.iter().map(|choice| {
            let demand = &self.buyers.demand[choice.buyer as usize];
            choice.price + dot(&self.demand_prices[choice.dc as usize], demand)
        }));
    }

    /// Each unsettled buyer's cheapest choice at `step` of the way between two sets of costs.
    fn cheapest<'c>(
        &'c self,
        [from, to]: [&'c Costs; 2],
        step: f64,
    ) -> impl Iterator<Item = (usize, f64)> + 'c {
        let cost =
            move |at: usize| from.by_choice[at] + step * (to.by_choice[at] - from.by_choice[at]);
        self.ends.iter().scan(0, move |start, &end| {
            let first = std::mem::replace(start, end);
            let mut best = (first, cost(first));
            for at in first + 1..end {
                best = if cost(at) < best.1 {
                    (at, cost(at))
                } else {
                    best
                };
            }
            Some(best)
        })
    }

    pub fn picks(&self, pair: [&Costs; 2], step: f64) -> Vec<usize> {
        let mut picks = Vec::with_capacity(self.ends.len());
        picks.extend(self.cheapest(pair, step).map(|best| best.0));
        picks
    }

    pub fn bound(&self, costs: &Costs) -> f64 {
        self.tangent([costs; 2], 0.0).bound
    }

    fn tangent(&self, [from, to]: [&Costs; 2], step: f64) -> Tangent {
        let mut slope = to.constant - from.constant;
        let mut bound = from.constant + step * slope;
        for (at, cost) in self.cheapest([from, to], step) {
            bound += cost;
            slope += to.by_choice[at] - from.by_choice[at];
        }
        Tangent { step, bound, slope }
    }

    /// Moves `from` towards `to` as far as the bound rises. Returns that bound, and the cheapest
    /// picks just before and just after that point.
    pub fn ascend(&self, from: &mut Costs, to: &Costs, slack: f64) -> (f64, [Vec<usize>; 2]) {
        let pair = [&*from, to];
        let [mut low, mut high] = [0.0, 1.0].map(|step| self.tangent(pair, step));
        let mut best = if high.bound > low.bound { high } else { low };
        if low.slope > 0.0 && high.slope >= 0.0 {
            low = high;
        }
        for _ in 0..MOST_TANGENTS {
            if low.slope <= 0.0 || high.slope >= 0.0 {
                break;
            }
            let width = high.step - low.step;
            let further = (high.bound - low.bound - high.slope * width) / (low.slope - high.slope);
            let further = further.max(0.0).min(width);
            let (middle, roof) = (
                self.tangent(pair, low.step + further),
                low.bound + low.slope * further,
            );
            best = if middle.bound > best.bound {
                middle
            } else {
                best
            };
            if roof - best.bound <= slack {
                break;
            }
            *(if middle.slope > 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        let picks = [low, high].map(|end| self.picks(pair, end.step));
        let blend = |from: &mut [f64], to: &[f64]| {
            for (from, to) in from.iter_mut().zip(to) {
                *from += best.step * (to - *from);
            }
        };
        blend(&mut from.output_prices, &to.output_prices);
        blend(&mut from.by_choice, &to.by_choice);
        from.constant += best.step * (to.constant - from.constant);
        (best.bound, picks)
    }

    pub fn load(&self, region: &Region, picks: &[usize]) -> Load {
        let (mut price, mut demand) = (region.settled_price, region.demand.clone());
        for choice in picks.iter().map(|&at| region.choices[at]) {
            price += choice.price;
            let own = &self.buyers.demand[choice.buyer as usize];
            add(&mut demand[choice.dc as usize], 1.0, own);
        }
        Load { price, demand }
    }
}

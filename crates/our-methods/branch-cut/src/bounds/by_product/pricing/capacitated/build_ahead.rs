//! The stock that a plant must build ahead for given needs, and the prices on its output that
//! charge just as much.

use smallvec::{SmallVec, smallvec};

use crate::model::grid::dot;

/// By plant, then period. The search makes millions of these, so the usual sizes avoid the heap.
pub(super) type ByPlant = SmallVec<[f64; 24]>;

pub(super) struct Plant {
    pub capacity: f64,
    /// By period: the least price of a lot held at its end, and the DC that has that price.
    pub holding: Vec<(f64, usize)>,
    /// The price of a lot that cannot be made in time.
    pub shortage_price: f64,
}

impl Plant {
    /// The stock at the start of each period. What the first one starts with is a shortage.
    pub fn stocks(&self, needs: impl DoubleEndedIterator<Item = f64>, stocks: &mut [f64]) {
        let mut later = 0.0;
        for (stock, need) in stocks.iter_mut().rev().zip(needs.rev()) {
            later = (later + need - self.capacity).max(0.0);
            *stock = later;
        }
    }

    /// Turns stocks into the cost of one more lot in each period, and returns their own cost.
    pub fn price(&self, series: &mut [f64]) -> f64 {
        let holding = self.holding.iter().map(|price| price.0);
        let (mut cost, mut before) = (0.0, 0.0);
        for (cell, holding) in series
            .iter_mut()
            .zip([self.shortage_price].into_iter().chain(holding))
        {
            cost += holding * *cell;
            before = if *cell > 0.0 { before + holding } else { 0.0 };
            *cell = before;
        }
        cost
    }
}

/// An assignment, as the plants see it.
#[derive(Clone)]
pub(super) struct Usage {
    /// Without any stock built ahead.
    pub cost: f64,
    pub needs: ByPlant,
}

/// A mix of two assignments.
pub(super) struct Mix {
    /// The second one's weight.
    pub share: f64,
    /// With the stock built ahead.
    pub cost: f64,
    /// On the plants' output.
    pub prices: ByPlant,
}

/// The stocks of a mix.
pub(super) fn stocks(plants: &[Plant], pair: [&Usage; 2], share: f64) -> ByPlant {
    let mut stocks: ByPlant = smallvec![0.0; pair[0].needs.len()];
    let periods = plants.first().map_or(1, |plant| plant.holding.len());
    let needs = pair[0]
        .needs
        .chunks(periods)
        .zip(pair[1].needs.chunks(periods));
    for ((plant, stocks), (first, second)) in
        plants.iter().zip(stocks.chunks_mut(periods)).zip(needs)
    {
        plant.stocks(
            first
                .iter()
                .zip(second)
                .map(|(first, second)| first + share * (second - first)),
            stocks,
        );
    }
    stocks
}

pub(super) fn mix(plants: &[Plant], pair: [&Usage; 2], share: f64) -> Mix {
    let mut prices = stocks(plants, pair, share);
    let periods = plants.first().map_or(1, |plant| plant.holding.len());
    let series = plants.iter().zip(prices.chunks_mut(periods));
    let holding: f64 = series.map(|(plant, series)| plant.price(series)).sum();
    Mix {
        share,
        cost: pair[0].cost + share * (pair[1].cost - pair[0].cost) + holding,
        prices,
    }
}

/// The cheapest mix, with prices at which the two cost the same if it is a true mix.
pub(super) fn cheapest_mix(plants: &[Plant], pair: [&Usage; 2]) -> Mix {
    let slope = |mix: &Mix| {
        pair[1].cost - pair[0].cost + dot(&mix.prices, &pair[1].needs)
            - dot(&mix.prices, &pair[0].needs)
    };
    let (mut low, mut high) = (mix(plants, pair, 0.0), mix(plants, pair, 1.0));
    if slope(&low) >= 0.0 {
        return low;
    } else if slope(&high) <= 0.0 {
        return high;
    }
    // The cost is convex and piecewise linear in the share, so its tangents meet at a kink.
    loop {
        let (falling, rising) = (slope(&low), slope(&high));
        let width = high.share - low.share;
        let step = ((low.cost - high.cost + rising * width) / (rising - falling))
            .max(0.0)
            .min(width);
        let mut middle = mix(plants, pair, low.share + step);
        let is_new = middle.prices != low.prices && middle.prices != high.prices;
        if !(is_new && step > 0.0 && step < width) {
            let weight = falling / (falling - rising);
            for ((price, low), high) in middle.prices.iter_mut().zip(&low.prices).zip(&high.prices)
            {
                *price = low + weight * (high - low);
            }
            return middle;
        }
        if slope(&middle) < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
}

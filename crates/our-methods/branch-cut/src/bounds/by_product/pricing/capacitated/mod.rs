//! Pricing that sees the plants' capacities, so that a pattern pays for itself.
//!
//! The master's rows only hold a mix of patterns to a capacity, and a mix can hide a pattern that
//! overloads a plant behind another that spares it. Here every pattern carries the stock that it must
//! build ahead. A tree finds the cheapest: it has a root for each choice of sources, and branches on
//! how much spread a DC pools, or on a buyer's DC.

mod build_ahead;
mod linear;
mod region;
mod search;
mod sources;
mod split;

use super::sourcing::Offer;
use crate::model::buyers::Buyers;
use sources::Sources;

/// A spread is near another within this share of it, and this share of a buyer's.
const NEAR_SHARE: f64 = 0.1;
const NEAR_BUYERS: f64 = 0.3;

/// Nodes that a search near a pattern splits.
const NEAR_NODES: u32 = 2;

pub(super) struct Product<'a> {
    /// By DC.
    pub offers: &'a [Vec<Offer>],
    pub buyers: &'a Buyers,
    /// By plant.
    pub capacity: &'a [f64],
}

/// A choice of sources with an assignment that the plants can supply.
pub(super) struct Supplied {
    /// By DC, a position among its offers.
    pub offers: Vec<usize>,
    /// By buyer.
    pub dcs: Vec<usize>,
    /// DC, period and lots.
    pub stocks: Vec<(usize, usize, f64)>,
}

pub(super) struct Found {
    pub best: Option<Supplied>,
    /// Its cost, or else the cut-off.
    pub cost: f64,
    pub bound: f64,
}

impl Product<'_> {
    /// Whether the plants can supply these sources and assignment without building ahead.
    pub fn fits(&self, picks: &[usize], dcs: &[usize]) -> bool {
        let sources = Sources::new(self, picks.to_vec(), 1.0);
        if sources.plants.is_empty() {
            return true;
        }
        let usage = sources.usage(
            &sources.load(dcs),
            None,
            &mut vec![0.0; self.buyers.periods],
        );
        sources
            .stocks(&usage)
            .is_some_and(|stocks| stocks.is_empty())
    }

    /// Savings below `slack` are not pursued, and no more than `nodes` are split.
    pub fn solve(&self, cutoff: f64, slack: f64, nodes: u32) -> Found {
        let mut choices = vec![Vec::new()];
        for offers in self.offers {
            // Having no source is worth a choice of its own only where a source has a price.
            let skipped = usize::from(offers[1..].iter().any(|offer| offer.fixed <= 0.0));
            let extended = |picks: &Vec<usize>| {
                (skipped..offers.len())
                    .map(|option| [&picks[..], &[option]].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(extended).collect();
        }
        let shortage_price = self.shortage_price(slack);
        let sources = |picks| Sources::new(self, picks, shortage_price);
        let all: Vec<Sources> = choices.into_iter().map(sources).collect();
        let roots = all
            .iter()
            .filter_map(|sources| Some((sources, sources.region()?)));
        search::cheapest(self, roots, cutoff, slack, nodes)
    }

    /// A quick search with these sources, near these spreads by DC.
    pub fn solve_near(
        &self,
        picks: Vec<usize>,
        spreads: &[f64],
        cutoff: f64,
        slack: f64,
    ) -> Option<Supplied> {
        let sources = Sources::new(self, picks, self.shortage_price(slack));
        let mut region = sources.region()?;
        let mean = spreads.iter().sum::<f64>() / self.buyers.len() as f64;
        for (limits, spread) in region.limits.iter_mut().zip(spreads) {
            let reach = NEAR_SHARE * spread + NEAR_BUYERS * mean;
            *limits = [spread - reach, spread + reach];
        }
        search::cheapest(
            self,
            [(&sources, region)].into_iter(),
            cutoff,
            slack,
            NEAR_NODES,
        )
        .best
    }

    /// Any price gives a bound. About what the product costs is enough, and more slows the search.
    fn shortage_price(&self, slack: f64) -> f64 {
        let offers = self.offers.iter().flatten();
        let prices = offers.flat_map(|offer| offer.prices.iter().chain(&offer.root_prices));
        let sizes = prices
            .filter(|price| price.is_finite())
            .map(|price| price.abs());
        sizes.sum::<f64>() + slack
    }
}

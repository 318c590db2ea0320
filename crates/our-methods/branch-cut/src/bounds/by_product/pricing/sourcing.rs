//! Choosing each DC's source for one product, around the assignment of its buyers.
//!
//! A DC whose source is still open is given the best of every source's prices. The search branches
//! on a DC only where that flatters the assignment that comes out.

use super::assignment;
use super::pooling::PooledAssignment;
use crate::model::data::RouteId;
use crate::model::grid::{Grid, add};

/// What a DC pays when it sources the product by one route, or not at all.
pub(super) struct Offer {
    pub supply: Option<Supply>,
    pub fixed: f64,
    /// By buyer; infinite where the buyer may not be served.
    pub prices: Vec<f64>,
    /// By period, on the root of the pooled variance. Never negative.
    pub root_prices: Vec<f64>,
}

pub(super) struct Supply {
    pub route: RouteId,
    pub plant: usize,
    pub safety_factor: f64,
    /// By period: no more than a lot of anticipation or safety stock costs, and never negative.
    pub holding_prices: Vec<f64>,
}

pub(super) struct Pick {
    /// By DC, a position among its offers.
    pub offers: Vec<usize>,
    /// By buyer.
    pub dcs: Vec<usize>,
}

pub(super) struct Search<'a> {
    /// By DC.
    offers: &'a [Vec<Offer>],
    variance: &'a [&'a [f64]],
    periods: usize,
    slack: f64,
    nodes_left: u32,
    best_cost: f64,
    best: Option<Pick>,
    abandoned: f64,
}

/// The cheapest pick below `cutoff` that `nodes` nodes find, its cost or else the cut-off, and a
/// bound on every pick's cost.
pub(super) fn solve(
    offers: &[Vec<Offer>],
    variance: &[&[f64]],
    periods: usize,
    cutoff: f64,
    slack: f64,
    nodes: u32,
) -> (Option<Pick>, f64, f64) {
    let mut search = Search {
        offers,
        variance,
        periods,
        slack,
        nodes_left: nodes,
        best_cost: cutoff,
        best: None,
        abandoned: f64::INFINITY,
    };
    search.explore(&mut vec![None; offers.len()]);
    (
        search.best,
        search.best_cost,
        search.best_cost.min(search.abandoned),
    )
}

impl Search<'_> {
    fn explore(&mut self, decided: &mut Vec<Option<usize>>) {
        let dcs = self.offers.len();
        let (fixed, prices, root_prices) = self.envelope(decided);
        let problem = PooledAssignment {
            dcs,
            variance: self.variance,
            root_prices: &root_prices,
            prices: &prices,
        };
        let all_fixed: f64 = fixed.iter().sum();
        let solution = assignment::solve(
            &problem,
            self.periods,
            self.best_cost - all_fixed,
            self.slack,
            &mut self.nodes_left,
        );
        let bound = solution.bound + all_fixed;
        let Some(assigned) = solution.dcs else {
            return self.abandon(bound);
        };

        let (mut cost, mut offers, mut pivot) = (0.0, Vec::with_capacity(dcs), (0.0, None));
        for (dc, roots) in self.roots(&assigned).iter().enumerate() {
            let served = || {
                assigned
                    .iter()
                    .enumerate()
                    .filter(|&(_, &at)| at == dc)
                    .map(|(buyer, _)| buyer)
            };
            let true_cost = |offer: &Offer| {
                offer.fixed
                    + crate::model::grid::dot(&offer.root_prices, roots)
                    + served().map(|buyer| offer.prices[buyer]).sum::<f64>()
            };
            let costs = self.offers[dc].iter().map(true_cost).enumerate();
            let (offer, least) = costs
                .min_by(|first, second| first.1.total_cmp(&second.1))
                .unwrap_or((0, f64::INFINITY));
            let flattered = fixed[dc]
                + crate::model::grid::dot(&root_prices[dc], roots)
                + served().map(|buyer| prices[buyer * dcs + dc]).sum::<f64>();
            if decided[dc].is_none() && least - flattered > pivot.0 {
                pivot = (least - flattered, Some((dc, offer)));
            }
            cost += least;
            offers.push(offer);
        }
        if cost < self.best_cost {
            (self.best_cost, self.best) = (
                cost,
                Some(Pick {
                    offers,
                    dcs: assigned,
                }),
            );
        }
        let Some((dc, preferred)) = pivot.1 else {
            return self.abandon(bound);
        };
        let others = (0..self.offers[dc].len()).filter(|&offer| offer != preferred);
        for offer in std::iter::once(preferred).chain(others) {
            if bound >= self.best_cost - self.slack || self.nodes_left == 0 {
                self.abandon(bound);
                break;
            }
            self.nodes_left -= 1;
            decided[dc] = Some(offer);
            self.explore(decided);
        }
        decided[dc] = None;
    }

    fn abandon(&mut self, bound: f64) {
        self.abandoned = self.abandoned.min(bound);
    }

    /// The best fixed price by DC, price by buyer and DC, and root prices among the offers left.
    fn envelope(&self, decided: &[Option<usize>]) -> (Vec<f64>, Vec<f64>, Grid) {
        let dcs = self.offers.len();
        let mut fixed = vec![f64::INFINITY; dcs];
        let mut prices = vec![f64::INFINITY; dcs * self.variance.len()];
        let mut root_prices = Grid::zeros(dcs, self.periods);
        for (dc, offers) in self.offers.iter().enumerate() {
            let left = decided[dc].map_or(&offers[..], |offer| &offers[offer..=offer]);
            fixed[dc] = left
                .iter()
                .map(|offer| offer.fixed)
                .fold(f64::INFINITY, f64::min);
            for (position, offer) in left
                .iter()
                .filter(|offer| offer.supply.is_some())
                .enumerate()
            {
                for (least, &price) in prices.iter_mut().skip(dc).step_by(dcs).zip(&offer.prices) {
                    *least = least.min(price);
                }
                for (least, &price) in root_prices[dc].iter_mut().zip(&offer.root_prices) {
                    *least = if position == 0 {
                        price
                    } else {
                        least.min(price)
                    };
                }
            }
        }
        (fixed, prices, root_prices)
    }

    /// By DC and period, the root of the variance that an assignment pools.
    fn roots(&self, assigned: &[usize]) -> Vec<Vec<f64>> {
        let mut roots = vec![vec![0.0; self.periods]; self.offers.len()];
        for (&dc, variance) in assigned.iter().zip(self.variance) {
            add(&mut roots[dc], 1.0, variance);
        }
        roots
            .iter_mut()
            .flatten()
            .for_each(|root| *root = root.sqrt());
        roots
    }
}

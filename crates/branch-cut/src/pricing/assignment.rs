//! Assigning one product's buyers to DCs at least cost, where each DC pays a price per buyer and a
//! price per period on the square root of its pooled variance.
//!
//! Pooling only ever lowers what a buyer adds. So a DC is struck off a buyer's list when it is
//! dearer with every candidate pooled than another is with none. That settles nearly all buyers,
//! and a small tree settles the rest.

use crate::grid::{Grid, add};

/// Rows of `variance` are buyers, and rows of `root_prices` are DCs.
pub(super) struct Problem<'a> {
    pub dcs: usize,
    pub variance: &'a [&'a [f64]],
    pub root_prices: &'a Grid,
    /// By buyer, then DC; infinite where the DC may not serve the buyer.
    pub prices: &'a [f64],
}

pub(super) struct Solution {
    /// By buyer; `None` if no assignment below the cut-off was found.
    pub dcs: Option<Vec<usize>>,
    /// No assignment costs less.
    pub bound: f64,
}

#[derive(Clone)]
struct Node {
    /// Unsettled buyers, each with a DC still on its list; grouped by buyer.
    options: Vec<(u32, u32)>,
    settled: Vec<usize>,
    settled_prices: f64,
    /// By DC: the variance of the buyers settled there.
    pooled: Grid,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    nodes_left: &'a mut u32,
    slack: f64,
    best_cost: f64,
    best: Option<Vec<usize>>,
    /// The least bound of any node that was left unexplored.
    abandoned: f64,
    reachable: Grid,
    least_roots: Vec<f64>,
    most_roots: Vec<f64>,
    least_added: Vec<f64>,
}

/// Explores the root and up to `nodes_left` more nodes. Savings below `slack` are not pursued.
pub(super) fn solve(
    problem: &Problem,
    periods: usize,
    cutoff: f64,
    slack: f64,
    nodes_left: &mut u32,
) -> Solution {
    let buyers = problem.variance.len();
    let mut options = Vec::with_capacity(problem.prices.len());
    for buyer in 0..buyers {
        let listed = options.len();
        let allowed = (0..problem.dcs).filter(|&dc| problem.price(buyer, dc).is_finite());
        options.extend(allowed.map(|dc| (buyer as u32, dc as u32)));
        if options.len() == listed {
            return Solution {
                dcs: None,
                bound: f64::INFINITY,
            };
        }
    }
    let pooled = Grid::zeros(problem.dcs, periods);
    let mut search = Search {
        problem,
        nodes_left,
        slack,
        best_cost: cutoff,
        best: None,
        abandoned: f64::INFINITY,
        reachable: pooled.clone(),
        least_roots: vec![0.0; problem.dcs],
        most_roots: vec![0.0; problem.dcs],
        least_added: vec![0.0; problem.dcs],
    };
    search.explore(Node {
        options,
        settled: vec![0; buyers],
        settled_prices: 0.0,
        pooled,
    });
    Solution {
        dcs: search.best,
        bound: search.best_cost.min(search.abandoned),
    }
}

/// `Σ price·√(variance + sign·change)`, in lanes of four so that it vectorises.
#[inline]
fn priced_root(prices: &[f64], variance: &[f64], sign: f64, change: &[f64]) -> f64 {
    let root =
        |price: f64, variance: f64, change: f64| price * (variance + sign * change).abs().sqrt();
    let (prices, variance, change) = (
        prices.as_chunks::<4>(),
        variance.as_chunks::<4>(),
        change.as_chunks::<4>(),
    );
    let mut sums = [0.0; 4];
    for ((prices, variance), change) in prices.0.iter().zip(variance.0).zip(change.0) {
        for lane in 0..4 {
            sums[lane] += root(prices[lane], variance[lane], change[lane]);
        }
    }
    let rest = prices
        .1
        .iter()
        .zip(variance.1)
        .zip(change.1)
        .map(|((&price, &variance), &change)| root(price, variance, change));
    sums.iter().sum::<f64>() + rest.sum::<f64>()
}

impl Problem<'_> {
    #[inline]
    fn price(&self, buyer: usize, dc: usize) -> f64 {
        self.prices[buyer * self.dcs + dc]
    }

    fn root_cost(&self, dc: usize, variance: &Grid) -> f64 {
        priced_root(&self.root_prices[dc], &variance[dc], 0.0, &variance[dc])
    }

    fn settle(&self, node: &mut Node, buyer: usize, dc: usize) {
        node.settled[buyer] = dc;
        node.settled_prices += self.price(buyer, dc);
        add(&mut node.pooled[dc], 1.0, self.variance[buyer]);
    }

    fn settled_cost(&self, node: &Node) -> f64 {
        node.settled_prices
            + (0..self.dcs)
                .map(|dc| self.root_cost(dc, &node.pooled))
                .sum::<f64>()
    }
}

impl Search<'_> {
    fn explore(&mut self, mut node: Node) {
        while self.strike_off(&mut node) {}
        let (bound, rounded, pivot) = self.chord_bound(&node);
        let cost = self.problem.settled_cost(&rounded);
        let preferred = pivot.map(|buyer| rounded.settled[buyer]);
        if cost < self.best_cost {
            (self.best_cost, self.best) = (cost, Some(rounded.settled));
        }
        let Some(pivot) = pivot else { return };
        let mut choices: Vec<usize> = node
            .options
            .iter()
            .filter(|option| option.0 as usize == pivot)
            .map(|option| option.1 as usize)
            .collect();
        choices.sort_by_key(|&dc| Some(dc) != preferred);
        node.options.retain(|option| option.0 as usize != pivot);
        for dc in choices {
            if bound >= self.best_cost - self.slack || *self.nodes_left == 0 {
                self.abandoned = self.abandoned.min(bound);
                return;
            }
            *self.nodes_left -= 1;
            let mut child = node.clone();
            self.problem.settle(&mut child, pivot, dc);
            self.explore(child);
        }
    }

    /// One pass over the lists. Leaves `reachable` at or above what each DC can still pool, and
    /// tells whether any list shrank.
    fn strike_off(&mut self, node: &mut Node) -> bool {
        let problem = self.problem;
        self.reachable.copy_from(&node.pooled);
        for &(buyer, dc) in &node.options {
            add(
                &mut self.reachable[dc as usize],
                1.0,
                problem.variance[buyer as usize],
            );
        }
        for dc in 0..problem.dcs {
            self.least_roots[dc] = problem.root_cost(dc, &node.pooled);
            self.most_roots[dc] = problem.root_cost(dc, &self.reachable);
        }
        let options = std::mem::take(&mut node.options);
        for list in options.chunk_by(|first, second| first.0 == second.0) {
            let (buyer, dcs) = (
                list[0].0 as usize,
                list.iter().map(|option| option.1 as usize),
            );
            let variance = problem.variance[buyer];
            let cheapest = dcs.clone().min_by(|&first, &second| {
                problem
                    .price(buyer, first)
                    .total_cmp(&problem.price(buyer, second))
            });
            let mut safest = (f64::INFINITY, 0);
            for dc in cheapest
                .into_iter()
                .chain(dcs.clone().filter(|&dc| Some(dc) != cheapest))
            {
                let (price, root_prices) = (problem.price(buyer, dc), &problem.root_prices[dc]);
                self.least_added[dc] = price;
                if price < safest.0 {
                    self.least_added[dc] += self.most_roots[dc]
                        - priced_root(root_prices, &self.reachable[dc], -1.0, variance);
                }
                if self.least_added[dc] < safest.0 {
                    let most_added = price
                        + priced_root(root_prices, &node.pooled[dc], 1.0, variance)
                        - self.least_roots[dc];
                    safest = if most_added < safest.0 {
                        (most_added, dc)
                    } else {
                        safest
                    };
                }
            }
            let kept = dcs.filter(|&dc| dc == safest.1 || self.least_added[dc] < safest.0);
            if kept.clone().count() == 1 {
                problem.settle(node, buyer, safest.1);
                self.least_roots[safest.1] = problem.root_cost(safest.1, &node.pooled);
            } else {
                node.options
                    .extend(kept.map(|dc| (buyer as u32, dc as u32)));
            }
        }
        node.options.len() < options.len() && !node.options.is_empty()
    }

    /// Replaces each root by its chord from what is pooled to what can be. Returns that bound, the
    /// assignment that attains it, and the unsettled buyer with the most at stake.
    fn chord_bound(&mut self, node: &Node) -> (f64, Node, Option<usize>) {
        let problem = self.problem;
        let slopes = &mut self.reachable;
        for dc in 0..problem.dcs {
            for ((slope, least), price) in slopes[dc]
                .iter_mut()
                .zip(&node.pooled[dc])
                .zip(&problem.root_prices[dc])
            {
                *slope = if *slope > 0.0 {
                    price / (slope.sqrt() + least.sqrt())
                } else {
                    0.0
                };
            }
        }
        let (mut bound, mut rounded) = (problem.settled_cost(node), node.clone());
        let mut pivot: Option<(f64, usize)> = None;
        for list in node.options.chunk_by(|first, second| first.0 == second.0) {
            let buyer = list[0].0 as usize;
            let (mut best, mut stake) = ((f64::INFINITY, 0), 0.0_f64);
            for dc in list.iter().map(|option| option.1 as usize) {
                let pooling = crate::grid::dot(&slopes[dc], problem.variance[buyer]);
                let cost = problem.price(buyer, dc) + pooling;
                best = if cost < best.0 { (cost, dc) } else { best };
                stake = stake.max(pooling);
            }
            bound += best.0;
            problem.settle(&mut rounded, buyer, best.1);
            pivot = pivot
                .filter(|pivot| pivot.0 >= stake)
                .or(Some((stake, buyer)));
        }
        (bound, rounded, pivot.map(|pivot| pivot.1))
    }
}

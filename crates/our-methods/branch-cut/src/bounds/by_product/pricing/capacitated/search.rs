//! The tree over one product's patterns, best bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::build_ahead::{self, ByPlant};
use super::linear::{Costs, Linear};
use super::region::{Choice, Region};
use super::sources::Sources;
use super::split::{Relaxed, Split, Vertex};
use super::{Found, Product, Supplied};

/// In slacks: the gap that a split is chosen for, while the true one is wider.
const WIDEST_GAP: f64 = 1e3;

/// The most line searches on the prices of output in one node. One or two are usual.
const ASCENTS: usize = 24;

/// A node that must be split anyway is bounded to this share of its lead over the best pattern.
const ROUGH_ENOUGH: f64 = 0.3;

struct Node<'a> {
    bound: f64,
    sources: &'a Sources<'a>,
    region: Region,
    output_prices: ByPlant,
    split: Split,
}

struct Search<'a> {
    linear: Linear<'a>,
    slack: f64,
    /// Its bound is the least of all that was dropped.
    found: Found,
    open: BinaryHeap<Node<'a>>,
    costs: [Costs; 2],
    roots: Vec<f64>,
}

pub(super) fn cheapest<'a>(
    product: &'a Product,
    roots: impl Iterator<Item = (&'a Sources<'a>, Region)>,
    cutoff: f64,
    slack: f64,
    nodes: u32,
) -> Found {
    let periods = product.buyers.periods;
    let mut search = Search {
        linear: Linear::new(product.buyers, product.offers.len()),
        slack,
        found: Found {
            best: None,
            cost: cutoff,
            bound: f64::INFINITY,
        },
        open: BinaryHeap::new(),
        costs: Default::default(),
        roots: vec![0.0; periods],
    };
    for (sources, region) in roots {
        let free = vec![0.0; sources.plants.len() * periods];
        search.explore(sources, region, &free, f64::NEG_INFINITY);
    }
    let mut nodes_left = nodes;
    while let Some(node) = search.open.pop() {
        if search.drops(node.bound) || nodes_left == 0 {
            search.found.bound = search.found.bound.min(node.bound);
            break;
        }
        nodes_left -= 1;
        search.split(node);
    }
    search.found.bound = search.found.bound.min(search.found.cost);
    search.found
}

impl<'a> Search<'a> {
    /// Whether a part with this bound is not worth searching. Its bound is then kept.
    fn drops(&mut self, bound: f64) -> bool {
        let is_dropped = bound >= self.found.cost - self.slack;
        if is_dropped {
            self.found.bound = self.found.bound.min(bound);
        }
        is_dropped
    }

    fn split(&mut self, node: Node<'a>) {
        let mut sides = [node.region.clone(), node.region];
        match node.split {
            Split::Spread(dc, spread) => {
                sides[0].limits[dc][1] = spread;
                sides[1].limits[dc][0] = spread;
            }
            Split::Buyer(Choice { buyer, dc, .. }) => {
                for (side, goes_there) in sides.iter_mut().zip([true, false]) {
                    side.retain(self.linear.buyers, |_, choice| {
                        choice.buyer != buyer || (choice.dc == dc) == goes_there
                    });
                }
            }
        }
        for side in sides {
            self.explore(node.sources, side, &node.output_prices, node.bound);
        }
    }

    /// Bounds a region from these prices on, and keeps it if it may hold a cheaper pattern.
    fn explore(
        &mut self,
        sources: &'a Sources<'a>,
        mut region: Region,
        prices: &[f64],
        floor: f64,
    ) {
        if !self.linear.enter(&mut region) {
            return;
        }
        self.price(0, sources, &region, prices);
        let mut bound = self.linear.bound(&self.costs[0]);
        if self.drops(bound.max(floor)) {
            return;
        }
        let picks = self.linear.picks([&self.costs[0]; 2], 0.0);
        let mut vertices = Vec::with_capacity(4);
        vertices.push(self.vertex(sources, &region, picks));
        if region.choices.is_empty() {
            return;
        }
        let usage = &vertices[0].usage;
        let (mut mix, mut pair) = (build_ahead::mix(&sources.plants, [usage; 2], 0.0), [0, 0]);
        let mut ceiling = f64::INFINITY;
        for _ in 0..ASCENTS {
            ceiling = mix.cost.min(ceiling);
            let enough = (ROUGH_ENOUGH * (self.found.cost - ceiling)).max(0.2 * self.slack);
            if ceiling - bound <= enough && enough.is_finite() {
                break;
            }
            self.price(1, sources, &region, &mix.prices);
            let [best, trial] = &mut self.costs;
            let ends;
            (bound, ends) = self.linear.ascend(best, trial, 0.05 * self.slack);
            if self.drops(bound) {
                return;
            }
            let known = vertices.len();
            let ends = ends.map(|picks| {
                let position = vertices.iter().position(|vertex| vertex.picks == picks);
                position.unwrap_or_else(|| {
                    vertices.push(self.vertex(sources, &region, picks));
                    vertices.len() - 1
                })
            });
            let next =
                build_ahead::cheapest_mix(&sources.plants, ends.map(|end| &vertices[end].usage));
            let is_stuck = vertices.len() == known && ends == pair;
            (mix, pair) = (next, ends);
            if is_stuck {
                break;
            }
        }
        if self.drops(bound.max(floor)) {
            return;
        }
        let kept = self.choices_kept(&region, bound);
        let relaxed = Relaxed {
            linear: &self.linear,
            region: &region,
            kept: &kept,
            pair: pair.map(|end| &vertices[end]),
            share: mix.share,
        };
        let gap = (self.found.cost - bound).min(WIDEST_GAP * self.slack);
        let split = relaxed.split(sources, &self.costs[0].output_prices, gap);
        region.retain(self.linear.buyers, |at, _| kept[at]);
        let (bound, output_prices) = (
            bound.max(floor),
            ByPlant::from_slice(&self.costs[0].output_prices),
        );
        match split {
            Some(split) => self.open.push(Node {
                bound,
                sources,
                region,
                output_prices,
                split,
            }),
            None => self.explore(sources, region, &output_prices, bound),
        }
    }

    fn price(&mut self, which: usize, sources: &Sources, region: &Region, prices: &[f64]) {
        let costs = &mut self.costs[which];
        costs.output_prices.clear();
        costs.output_prices.extend(prices);
        self.linear.price(sources, region, costs);
    }

    /// Also tries the assignment at its true cost.
    fn vertex(&mut self, sources: &Sources, region: &Region, picks: Vec<usize>) -> Vertex {
        let load = self.linear.load(region, &picks);
        let roots = &mut self.roots;
        let usage = sources.usage(&load, None, roots);
        if usage.cost < self.found.cost {
            let cost = build_ahead::mix(&sources.plants, [&usage; 2], 0.0).cost;
            if cost < self.found.cost
                && let Some(stocks) = sources.stocks(&usage)
            {
                let mut dcs: Vec<usize> = region.dcs.iter().map(|&dc| dc as usize).collect();
                for choice in picks.iter().map(|&at| region.choices[at]) {
                    dcs[choice.buyer as usize] = choice.dc as usize;
                }
                self.found.cost = cost;
                self.found.best = Some(Supplied {
                    offers: sources.picks.clone(),
                    dcs,
                    stocks,
                });
            }
        }
        Vertex {
            usage: sources.usage(&load, Some(&self.linear.chords), roots),
            picks,
            load,
        }
    }

    /// By choice: whether taking it leaves the bound low enough.
    fn choices_kept(&mut self, region: &Region, bound: f64) -> Vec<bool> {
        let costs = std::mem::take(&mut self.costs[0].by_choice);
        let mut kept = Vec::with_capacity(costs.len());
        for list in region.lists().map(|list| &costs[list]) {
            let least = list.iter().copied().fold(f64::INFINITY, f64::min);
            kept.extend(
                list.iter()
                    .map(|&cost| cost == least || !self.drops(bound + cost - least)),
            );
        }
        self.costs[0].by_choice = costs;
        kept
    }
}

impl Ord for Node<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node<'_> {}

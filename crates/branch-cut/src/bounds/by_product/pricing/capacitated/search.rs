//! The tree over one product's patterns, best bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::build_ahead::{self, Mix, Usage};
use super::linear::{Costs, Linear};
use super::region::{Choice, Region};
use super::sources::{Load, Sources};
use super::{Found, Product, Supplied};
use crate::model::grid::heaviest;

/// Line searches on the prices of output in one node.
const ASCENTS: usize = 5;

struct Node<'a> {
    bound: f64,
    sources: &'a Sources<'a>,
    region: Region,
    output_prices: Vec<f64>,
    split: Split,
}

#[derive(Clone, Copy)]
enum Split {
    /// The DC pools at most this spread, or at least.
    Spread(usize, f64),
    /// The buyer goes to this DC, or to another.
    Buyer(Choice),
}

/// An assignment at which a region's linear cost is least, at some prices.
struct Vertex {
    picks: Vec<usize>,
    load: Load,
    usage: Usage,
}

struct Search<'a> {
    linear: Linear<'a>,
    slack: f64,
    /// Its bound is the least of all that was dropped.
    found: Found,
    open: BinaryHeap<Node<'a>>,
    costs: [Costs; 2],
    scratch: Vec<f64>,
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
        scratch: vec![0.0; 2 * periods],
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
        let mut vertices = vec![self.vertex(sources, &region, picks)];
        if region.choices.is_empty() {
            return;
        }
        let usage = &vertices[0].usage;
        let (mut mix, mut pair) = (build_ahead::mix(&sources.plants, [usage; 2], 0.0), [0, 0]);
        let mut ceiling = f64::INFINITY;
        for _ in 0..24.0 as usize {
            ceiling = mix.cost.min(ceiling);
            let enough = (0.3 * (self.found.cost - ceiling)).max(0.2 * self.slack);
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
        let pair = pair.map(|end| &vertices[end]);
        let kept = self.choices_kept(&region, bound);
        let split = self.choose_split(sources, &region, &kept, pair, &mix, bound);
        region.retain(self.linear.buyers, |at, _| kept[at]);
        let (bound, output_prices) = (bound.max(floor), self.costs[0].output_prices.clone());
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
        let roots = &mut self.scratch[..self.linear.buyers.periods];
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

    /// Goes by what flatters the mix most: a DC's chords, or a buyer that is divided. `None` if the
    /// choices that are kept settle every buyer.
    fn choose_split(
        &mut self,
        sources: &Sources,
        region: &Region,
        kept: &[bool],
        pair: [&Vertex; 2],
        mix: &Mix,
        bound: f64,
    ) -> Option<Split> {
        let (buyers, chords) = (self.linear.buyers, &self.linear.chords);
        let periods = buyers.periods;
        let (mut widest, mut worst) = ((0.0, None), (0.0, 0));
        for (dc, &[least, most]) in region.limits.iter().enumerate() {
            sources.price_dc(dc, &self.costs[0].output_prices, &mut self.scratch);
            let (mut error, mut spread) = (0.0, 0.0);
            for period in 0..periods {
                let [first, second] = pair.map(|end| end.load.demand[dc][periods + period]);
                let variance = first + mix.share * (second - first);
                let chord = chords.intercepts[dc][period] + chords.slopes[dc][period] * variance;
                error += self.scratch[periods + period] * (variance.sqrt() - chord);
                spread += variance;
            }
            if error > worst.0 {
                worst = (error, dc);
            }
            let is_wide = most - least > 0.5 * chords.noise[dc] && chords.noise[dc].is_finite();
            if error > widest.0 && is_wide && least < spread && spread < most {
                let middle = (least.max(0.0).sqrt().midpoint(most.sqrt())).powi(2);
                widest = (
                    error,
                    Some(Split::Spread(dc, middle + 0.25 * (spread - middle))),
                );
            }
        }
        let unsettled = region.lists().enumerate();
        let unsettled =
            unsettled.filter(|list| kept[list.1.clone()].iter().filter(|&&it| it).count() > 1);
        let ranked = unsettled.map(|(number, list)| {
            let mut choices = list.filter(|&at| kept[at]).map(|at| region.choices[at]);
            let first = choices.clone().next().unwrap_or(region.choices[0]);
            let [one, other] = pair.map(|end| end.picks[number]);
            let size =
                buyers.spread[first.buyer as usize] + 1e-9 * buyers.demand[first.buyer as usize][0];
            if one != other && (kept[one] || kept[other]) && mix.share > 0.0 && mix.share < 1.0 {
                (
                    region.choices[if kept[one] { one } else { other }],
                    (2, size),
                )
            } else if let Some(choice) = choices.find(|choice| choice.dc as usize == worst.1) {
                (choice, (1, size))
            } else {
                (first, (0, size))
            }
        });
        let buyer =
            heaviest(ranked.map(|(choice, (rank, size))| (choice, f64::from(rank) * 1e3 + size)))?;
        let is_worth_it = widest.0 > 0.2 * (self.found.cost - bound).min(1e3 * self.slack);
        widest
            .1
            .filter(|_| is_worth_it)
            .or(Some(Split::Buyer(buyer)))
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

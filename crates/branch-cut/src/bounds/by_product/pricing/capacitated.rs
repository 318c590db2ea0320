//! Pricing that sees the plants' capacities, so that a pattern pays for itself.
//!
//! The master's rows only hold a mix of patterns to a capacity, and a mix can hide one choice of
//! sources that overloads a plant behind another that spares it. Here each choice of sources has
//! prices of its own on the plants' output, found by cutting planes. Its column is the best mix of
//! two assignments, with the stock that it must build ahead.

use super::assignment;
use super::build_ahead::{self, Mix, Plant, Usage};
use super::sourcing::Offer;
use crate::model::grid::{Grid, add, dot};

/// Assignments solved for one choice of sources, and the nodes for each.
const CUTS: usize = 10;
const NODES: u32 = 20;

/// A shortage of a lot costs this many times what the product does.
const SHORTAGE_PRICE: f64 = 1e3;

/// A shortage below this, in lots, is rounding.
const NEGLIGIBLE: f64 = 1e-9;

pub(super) struct Product<'a> {
    /// By DC.
    pub offers: &'a [Vec<Offer>],
    /// By buyer.
    pub variance: &'a [&'a [f64]],
    pub sales: &'a [&'a [f64]],
    /// By plant.
    pub capacity: &'a [f64],
    pub periods: usize,
}

/// A choice of sources with a mix of assignments that the plants can supply.
pub(super) struct Supplied {
    /// By DC, a position among its offers.
    pub offers: Vec<usize>,
    /// Weights, each with every buyer's DC.
    pub assignments: [(f64, Vec<usize>); 2],
    /// DC, period and lots.
    pub stocks: Vec<(usize, usize, f64)>,
}

pub(super) struct Found {
    pub best: Option<Supplied>,
    /// Its cost, or else the cut-off.
    pub cost: f64,
    pub bound: f64,
}

/// One choice of sources.
struct Sourcing<'a> {
    product: &'a Product<'a>,
    picks: &'a [usize],
    /// The plants in use that have a limit, and each DC's among them.
    plants: Vec<Plant>,
    plant_of: Vec<Option<usize>>,
}

impl Product<'_> {
    /// Whether the plants can supply these sources and assignment without building ahead.
    pub fn fits(&self, picks: &[usize], dcs: &[usize]) -> bool {
        let sourcing = Sourcing::new(self, picks, 1.0);
        if sourcing.plants.is_empty() {
            return true;
        }
        let usage = sourcing.usage(dcs.to_vec());
        build_ahead::stocks(&sourcing.plants, [&usage; 2], 0.0)
            .iter()
            .all(|&stock| stock <= NEGLIGIBLE)
    }

    /// Tries every choice of sources, `first` before the others.
    pub fn solve(&self, first: &[usize], cutoff: f64, slack: f64) -> Found {
        let mut found = Found {
            best: None,
            cost: cutoff,
            bound: f64::INFINITY,
        };
        let prices = self
            .offers
            .iter()
            .flatten()
            .flat_map(|offer| offer.prices.iter().chain(&offer.root_prices));
        let worth: f64 = prices
            .filter(|price| price.is_finite())
            .map(|price| price.abs())
            .sum();
        let shortage_price = SHORTAGE_PRICE * (worth + slack);
        let mut choices = vec![Vec::new()];
        for (offers, &first) in self.offers.iter().zip(first) {
            // Having no source is worth a choice of its own only where a source has a price.
            let skipped = usize::from(offers[1..].iter().any(|offer| offer.fixed <= 0.0));
            let mut options: Vec<usize> = (skipped..offers.len()).collect();
            options.sort_by_key(|&option| option != first);
            let extended = |picks: &Vec<usize>| {
                options
                    .iter()
                    .map(|&option| [&picks[..], &[option]].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(extended).collect();
        }
        for picks in &choices {
            let bound = Sourcing::new(self, picks, shortage_price).search(slack, &mut found);
            found.bound = found.bound.min(bound);
        }
        found.bound = found.bound.min(found.cost);
        found
    }
}

impl<'a> Sourcing<'a> {
    fn new(product: &'a Product<'a>, picks: &'a [usize], shortage_price: f64) -> Self {
        let (mut plants, mut names) = (Vec::<Plant>::new(), Vec::new());
        let place = |(dc, &pick): (usize, &usize)| {
            let offer = &product.offers[dc][pick];
            let supply = offer
                .supply
                .as_ref()
                .filter(|supply| product.capacity[supply.plant].is_finite())?;
            let place = names
                .iter()
                .position(|&plant| plant == supply.plant)
                .unwrap_or_else(|| {
                    names.push(supply.plant);
                    plants.push(Plant {
                        capacity: product.capacity[supply.plant],
                        holding: vec![(f64::INFINITY, dc); product.periods],
                        shortage_price,
                    });
                    names.len() - 1
                });
            for (least, &price) in plants[place].holding.iter_mut().zip(&supply.holding_prices) {
                if price < least.0 {
                    *least = (price, dc);
                }
            }
            Some(place)
        };
        let plant_of = picks.iter().enumerate().map(place).collect();
        Self {
            product,
            picks,
            plants,
            plant_of,
        }
    }

    fn offers(&self) -> impl Iterator<Item = &'a Offer> + use<'a> {
        self.product
            .offers
            .iter()
            .zip(self.picks)
            .map(|(offers, &pick)| &offers[pick])
    }

    /// Returns a bound on these sources, and puts into `found` any mix that beats it.
    fn search(&self, slack: f64, found: &mut Found) -> f64 {
        let mut prices = vec![0.0; self.plants.len() * self.product.periods];
        let (mut usages, mut bound) = (Vec::<Usage>::new(), f64::NEG_INFINITY);
        let mut best: Option<(Mix, [usize; 2])> = None;
        while usages.len() < CUTS {
            let (proven, dcs) = self.assign(&prices, found.cost, slack);
            bound = bound.max(proven);
            let is_closed = best
                .as_ref()
                .is_some_and(|best| best.0.cost - bound <= slack);
            let Some(dcs) =
                dcs.filter(|dcs| !is_closed && usages.iter().all(|usage| usage.dcs != *dcs))
            else {
                break;
            };
            usages.push(self.usage(dcs));
            let last = usages.len() - 1;
            let mixes = (0..=last).map(|other| {
                (
                    build_ahead::cheapest_mix(&self.plants, [&usages[other], &usages[last]]),
                    [other, last],
                )
            });
            let Some(mix) = mixes.min_by(|first, second| first.0.cost.total_cmp(&second.0.cost))
            else {
                break;
            };
            prices.clone_from(&mix.0.prices);
            if best.as_ref().is_none_or(|best| mix.0.cost < best.0.cost) {
                best = Some(mix);
            }
        }
        if let Some((mix, pair)) = best.filter(|best| best.0.cost < found.cost)
            && let Some(supplied) = self.supplied(pair.map(|usage| &usages[usage]), mix.share)
        {
            (found.best, found.cost) = (Some(supplied), mix.cost);
        }
        bound
    }

    /// A bound at these prices on output, and the assignment that gives it, if below the cut-off.
    fn assign(&self, output_prices: &[f64], cutoff: f64, slack: f64) -> (f64, Option<Vec<usize>>) {
        let (product, dcs) = (self.product, self.picks.len());
        let series = |plant: usize| &output_prices[plant * product.periods..][..product.periods];
        let plants = self.plants.iter().enumerate();
        let mut constant = -plants
            .map(|(at, plant)| plant.capacity * series(at).iter().sum::<f64>())
            .sum::<f64>();
        let mut prices = vec![0.0; dcs * product.sales.len()];
        let mut root_prices = Grid::zeros(dcs, product.periods);
        for (dc, offer) in self.offers().enumerate() {
            constant += offer.fixed;
            add(&mut root_prices[dc], 1.0, &offer.root_prices);
            let output = self.plant_of[dc].map_or(&[][..], series);
            for (buyer, (price, sales)) in offer.prices.iter().zip(product.sales).enumerate() {
                prices[buyer * dcs + dc] = price + dot(output, sales);
            }
            let factor = offer
                .supply
                .as_ref()
                .map_or(0.0, |supply| supply.safety_factor);
            for (period, (root, price)) in root_prices[dc].iter_mut().zip(output).enumerate() {
                let released = output.get(period + 1).copied().unwrap_or(0.0);
                // `holding_prices` are low enough for this to be rounding.
                *root = (*root + factor * (price - released)).max(0.0);
            }
        }
        let problem = assignment::Problem {
            dcs,
            variance: product.variance,
            root_prices: &root_prices,
            prices: &prices,
        };
        let mut nodes = NODES;
        let solution = assignment::solve(
            &problem,
            product.periods,
            cutoff - constant,
            slack,
            &mut nodes,
        );
        (solution.bound + constant, solution.dcs)
    }

    fn usage(&self, dcs: Vec<usize>) -> Usage {
        let (product, periods) = (self.product, self.product.periods);
        let (mut needs, mut cost) = (vec![0.0; self.plants.len() * periods], 0.0);
        for (dc, offer) in self.offers().enumerate() {
            let [mut sales, mut roots] = [(); 2].map(|()| vec![0.0; periods]);
            for buyer in (0..dcs.len()).filter(|&buyer| dcs[buyer] == dc) {
                cost += offer.prices[buyer];
                add(&mut sales, 1.0, product.sales[buyer]);
                add(&mut roots, 1.0, product.variance[buyer]);
            }
            roots.iter_mut().for_each(|root| *root = root.sqrt());
            cost += offer.fixed + dot(&offer.root_prices, &roots);
            if let Some((plant, supply)) = self.plant_of[dc].zip(offer.supply.as_ref()) {
                let needs = &mut needs[plant * periods..][..periods];
                add(needs, 1.0, &sales);
                add(needs, supply.safety_factor, &roots);
                add(&mut needs[1..], -supply.safety_factor, &roots);
            }
        }
        Usage { dcs, cost, needs }
    }

    fn supplied(&self, pair: [&Usage; 2], share: f64) -> Option<Supplied> {
        let (all, mut stocks) = (build_ahead::stocks(&self.plants, pair, share), Vec::new());
        for (plant, series) in self.plants.iter().zip(all.chunks(self.product.periods)) {
            if series[0] > NEGLIGIBLE {
                return None;
            }
            let held = plant.holding.iter().zip(&series[1..]).enumerate();
            stocks.extend(
                held.filter(|held| *held.1.1 > NEGLIGIBLE)
                    .map(|(period, (at, &lots))| (at.1, period, lots)),
            );
        }
        Some(Supplied {
            offers: self.picks.to_vec(),
            assignments: [
                (1.0 - share, pair[0].dcs.clone()),
                (share, pair[1].dcs.clone()),
            ],
            stocks,
        })
    }
}

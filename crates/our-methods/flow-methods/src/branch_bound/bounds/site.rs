//! A site as a resource: for each level, a knapsack over the demand that pays.
//!
//! Most sites are far from being chosen. For them an estimate is enough, in which capacity has the
//! price that it had in their last knapsack.

use flow::SiteId;
use lagrangian::{ByState, StateId};

use super::blocks::positive;
use super::knapsack::{Delivery, Filling, Item, Packing, Part};
use super::margins::Margins;
use super::reach::{Pair, Reach};
use super::routes::Way;
use super::tolls::Tolls;
use super::{Routes, Structure};
use crate::branch_bound::problem::{Need, Offer};

/// All that the sites' problems read.
#[derive(Clone, Copy)]
pub(super) struct Market<'s> {
    pub structure: &'s Structure<'s>,
    pub routes: &'s Routes<'s>,
    pub reach: &'s Reach<'s>,
    pub margins: &'s Margins<'s>,
    pub tolls: &'s Tolls<'s>,
    pub prices: &'s [f64],
}

impl Market<'_> {
    #[inline]
    pub fn way(&self, pair: &Pair) -> Way<'_> {
        Way {
            size_costs: self.margins.size_costs(pair.approach).as_flattened(),
            rate: self.routes.rate(&pair.offer),
        }
    }
}

/// A choice to be open that the domain allows.
pub(super) struct Level {
    pub id: StateId,
    /// At least the most that its knapsack earns.
    pub earned: f64,
    /// What a unit of weight earned at the margin of its last knapsack, or else its extra handling.
    pub room_price: f64,
}

/// The solution of one level's knapsack.
pub(super) struct Filled {
    pub id: StateId,
    pub filling: Filling,
    /// Where a search for whole items was made: what it found.
    pub packing: Option<Option<Packing>>,
}

pub(super) struct SiteProblem {
    site: SiteId,
    /// By capacity.
    pub levels: Vec<Level>,
    pub items: Vec<Item>,
    /// Whether the items include the deliveries at the present prices.
    has_deliveries: bool,
    /// The last knapsack that was solved, which the order of the items belongs to.
    pub filled: Option<Filled>,
    /// Its level in the last solution, which is likely to be chosen again.
    pub chosen: Option<StateId>,
    pub work: f64,
}

impl SiteProblem {
    pub fn new(site: SiteId) -> Self {
        Self {
            site,
            levels: Vec::new(),
            items: Vec::new(),
            has_deliveries: false,
            filled: None,
            chosen: None,
            work: 0.0,
        }
    }

    pub fn restrict(&mut self, levels: impl Iterator<Item = StateId>, room_prices: &ByState) {
        self.levels.clear();
        self.levels.extend(levels.map(|id| Level {
            id,
            earned: 0.0,
            room_price: room_prices[id],
        }));
        if self.levels.is_empty() {
            self.items = Vec::new();
        }
    }

    /// Bounds what each level earns at new prices.
    pub fn price(&mut self, market: Market) {
        (self.has_deliveries, self.filled) = (false, None);
        self.levels
            .iter_mut()
            .for_each(|level| level.earned = f64::INFINITY);
        self.collect_transfers(market);
        match self
            .levels
            .iter()
            .find(|level| Some(level.id) == self.chosen)
        {
            Some(level) => self.fill(market, level.id),
            None => self.estimate(market, &market.reach.pairs[self.site]),
        }
    }

    /// From the items that are collected, and from these pairs.
    fn estimate(&mut self, market: Market, pairs: &[Pair]) {
        let (margins, routes) = (market.margins, market.routes);
        for levels in self.levels.chunks_mut(3) {
            let prices = [0, 1, 2].map(|it| levels[it.min(levels.len() - 1)].room_price);
            let mut earned = match levels.len() {
                _ if pairs.is_empty() => [0.0; 3],
                1 => [margins.earned(pairs, routes, [prices[0]])[0]; 3],
                2 => {
                    let [first, second] = margins.earned(pairs, routes, [prices[0], prices[1]]);
                    [first, second, second]
                }
                _ => margins.earned(pairs, routes, prices),
            };
            for item in &self.items {
                for (earned, price) in earned.iter_mut().zip(prices) {
                    *earned += positive(item.profit - price * item.weight);
                }
            }
            for (level, earned) in levels.iter_mut().zip(earned) {
                let choice = &market.structure.problem.choices[level.id];
                let room = (level.room_price - choice.extra_handling) * choice.capacity;
                level.earned = level.earned.min(earned + room);
            }
            self.work +=
                pairs.len() as f64 * (3.0 + 2.0 * margins.depth()) + 2.0 * self.items.len() as f64;
        }
    }

    /// Solves one level's knapsack, unless that is the last one solved.
    pub fn fill(&mut self, market: Market, id: StateId) {
        if self.filled.as_ref().is_some_and(|filled| filled.id == id) {
            return;
        }
        if !std::mem::replace(&mut self.has_deliveries, true) {
            self.collect_deliveries(market);
            if self.levels.len() > 1 {
                self.estimate(market, &[]);
            }
        }
        let choice = &market.structure.problem.choices[id];
        let filling = Filling::new(&mut self.items, choice.capacity);
        let level = self
            .levels
            .iter_mut()
            .find(|it| it.id == id)
            .expect("the domain has it");
        let earned = filling.profit(&self.items, choice.extra_handling);
        // What is known only ever falls, so the choice among levels comes to an end.
        level.earned = earned.min(level.earned);
        level.room_price = filling
            .marginal_ratio(&self.items)
            .max(choice.extra_handling);
        self.filled = Some(Filled {
            id,
            filling,
            packing: None,
        });
        self.work += 8.0 * self.items.len() as f64;
    }

    /// Values the level that was filled last with whole bundles.
    pub fn pack(&mut self, market: Market) {
        let (problem, items) = (&market.structure.problem, &self.items);
        let Some(filled) =
            (self.filled.as_mut()).filter(|it| it.filling.share > 0.0 && it.packing.is_none())
        else {
            return;
        };
        let is_whole = |item: &Item| matches!(item.part, Part::Single(it, _) | Part::Bundle(it) if !problem.demands.bundles[it.bundle].is_flexible);
        let choice = &problem.choices[filled.id];
        let divisible = filled.filling.profit(items, choice.extra_handling);
        let packing = (items.iter().all(is_whole))
            .then(|| Packing::new(items, choice.capacity, choice.extra_handling))
            .flatten()
            .filter(|packing| packing.bound < divisible);
        for level in self.levels.iter_mut().filter(|level| level.id == filled.id) {
            level.earned = (packing.as_ref()).map_or(level.earned, |it| it.bound.min(level.earned));
        }
        filled.packing = Some(packing);
        self.work += 3000.0 + 60.0 * items.len() as f64;
    }

    /// Starts the items afresh, with what the site could send on to DCs.
    fn collect_transfers(&mut self, market: Market) {
        let Structure { problem, rows, .. } = market.structure;
        self.items.clear();
        if problem.links.transfers[self.site].is_empty() {
            return;
        }
        let (ratio, tolls) = (
            market.prices[rows.transfer(self.site)],
            &market.tolls.by_site[self.site],
        );
        for (position, toll) in (0..).zip(tolls).filter(|it| market.prices[it.1.row] > 0.0) {
            let profit = market.prices[toll.row] * toll.units + ratio * toll.weight;
            self.items.push(Item {
                ratio: profit / toll.weight,
                profit,
                weight: toll.weight,
                part: Part::Toll(position),
            });
        }
        let weight = problem.most_throughput[self.site];
        self.items.extend((ratio > 0.0).then_some(Item {
            ratio,
            profit: ratio * weight,
            weight,
            part: Part::Transfer,
        }));
        self.work += 4.0 * tolls.len() as f64;
    }

    /// Adds the bundles on which the site would make a profit.
    fn collect_deliveries(&mut self, market: Market) {
        let Structure { problem, rows, .. } = market.structure;
        let (pairs, mut parts) = (&market.reach.pairs[self.site], Vec::new());
        for (position, pair) in (0..).zip(pairs) {
            let (offer, way): (&Offer, _) = (&pair.offer, market.way(pair));
            if offer.cost >= market.margins.radii[pair.customer as usize] {
                continue;
            }
            if !market.margins.is_per_customer {
                let is_limited = problem.is_single_sourced || problem.demands.has_pins;
                market.margins.for_each_paying(
                    pair,
                    way.rate,
                    |bundle, product, [ratio, profit, weight]| {
                        if !is_limited || problem.may_serve(offer, &problem.demands.bundles[bundle])
                        {
                            let part = Part::Single(
                                Delivery {
                                    bundle,
                                    pair: position,
                                },
                                product,
                            );
                            self.items.push(Item {
                                ratio,
                                profit,
                                weight,
                                part,
                            });
                        }
                    },
                );
                continue;
            }
            for (id, bundle) in problem
                .demands
                .of(problem.demands.customers[pair.customer as usize])
            {
                let needs = problem.demands.needs_of(bundle);
                let profit = market.prices[rows.bundle(id)] - way.bundle_cost(needs);
                if profit <= 0.0 || !problem.may_serve(offer, bundle) {
                    continue;
                }
                let delivery = Delivery {
                    bundle: id,
                    pair: position,
                };
                if bundle.is_flexible && needs.len() > 1 {
                    divide(needs, way, delivery, profit, &mut parts);
                    self.items.append(&mut parts);
                } else {
                    self.items.push(Item {
                        ratio: profit / bundle.weight,
                        profit,
                        weight: bundle.weight,
                        part: Part::Bundle(delivery),
                    });
                }
            }
        }
        self.work += pairs.len() as f64 * (5.0 + 10.0 * market.margins.depth());
    }
}

/// Splits a bundle whose needs may be lost into items of falling ratio, the first of which holds
/// what cannot be had apart. Taken in that order, they trace the hull of its profit over its weight.
pub(super) fn divide(
    needs: &[Need],
    way: Way,
    delivery: Delivery,
    profit: f64,
    parts: &mut Vec<Item>,
) {
    let item = |part, profit: f64, weight: f64| Item {
        ratio: profit / weight,
        profit,
        weight,
        part,
    };
    let (mut profit, mut weight) = (profit, 0.0);
    for (position, need) in (0..).zip(needs) {
        let gain = need.loss - way.need_cost(need);
        if gain > 0.0 {
            weight += need.weight;
            parts.extend(
                gain.is_finite()
                    .then(|| item(Part::Need(delivery, position), gain, need.weight)),
            );
        }
    }
    parts.sort_unstable_by(|one, other| one.ratio.total_cmp(&other.ratio));
    let mut apart = 0;
    while let Some(part) = parts
        .get(apart)
        .filter(|part| part.profit < profit && part.ratio < profit / weight)
    {
        (apart, profit, weight) = (
            apart + 1,
            profit - part.profit,
            f64::max(0.0, weight - part.weight),
        );
    }
    parts.truncate(apart);
    parts.push(item(Part::Core(delivery), profit, weight));
}

//! A site as a resource: for each level, a knapsack over the demand that pays.
//!
//! Most sites are far from being chosen. For them an estimate is enough, in which capacity has the
//! price that it had in their last knapsack.

use flow::SiteId;
use lagrangian::{ByState, StateId};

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
            unit_costs: self.margins.unit_costs(pair.approach),
            rate: self.routes.rate(&pair.offer),
        }
    }
}

/// A choice to be open that the domain allows.
pub(super) struct Level {
    pub id: StateId,
    /// At least the most that its knapsack earns.
    pub earned: f64,
    pub filling: Filling,
    /// Where a search for whole items was made: what it found.
    pub packing: Option<Option<Packing>>,
}

pub(super) struct SiteProblem {
    site: SiteId,
    /// By capacity.
    pub levels: Vec<Level>,
    pub items: Vec<Item>,
    /// Whether the levels have their knapsacks, and not only estimates.
    pub is_filled: bool,
    /// Whether it was open in the last solution, and so is likely to be again.
    pub was_chosen: bool,
    pub work: f64,
}

impl SiteProblem {
    pub fn new(site: SiteId) -> Self {
        Self {
            site,
            levels: Vec::new(),
            items: Vec::new(),
            is_filled: false,
            was_chosen: false,
            work: 0.0,
        }
    }

    pub fn restrict(&mut self, levels: impl Iterator<Item = StateId>) {
        self.levels.clear();
        self.levels.extend(levels.map(|id| Level {
            id,
            earned: 0.0,
            filling: Filling::default(),
            packing: None,
        }));
        if self.levels.is_empty() {
            self.items = Vec::new();
        }
    }

    pub fn level(&self, id: StateId) -> Option<&Level> {
        self.levels.iter().find(|level| level.id == id)
    }

    /// `room_prices` are at least each choice's extra handling.
    pub fn estimate(&mut self, market: Market, room_prices: &ByState) {
        self.is_filled = false;
        self.collect_transfers(market);
        let (pairs, choices) = (
            &market.reach.pairs[self.site],
            &market.structure.problem.choices,
        );
        for levels in self.levels.chunks_mut(3) {
            let prices = [0, 1, 2].map(|it| room_prices[levels[it.min(levels.len() - 1)].id]);
            let (margins, routes) = (market.margins, market.routes);
            let earned = if prices[0] == prices[1] && prices[1] == prices[2] {
                [margins.earned(pairs, routes, [prices[0]])[0]; 3]
            } else {
                margins.earned(pairs, routes, prices)
            };
            for ((level, price), earned) in levels.iter_mut().zip(prices).zip(earned) {
                let (choice, items) = (&choices[level.id], self.items.iter());
                let passing: f64 = items
                    .map(|it| (it.profit - price * it.weight).max(0.0))
                    .sum();
                level.earned = earned + passing + (price - choice.extra_handling) * choice.capacity;
            }
            self.work += pairs.len() as f64 * (3.0 + 2.0 * margins.depth());
        }
    }

    pub fn fill(&mut self, market: Market) {
        self.is_filled = true;
        self.collect_transfers(market);
        self.collect_deliveries(market);
        let mut filling = Filling::default();
        for level in &mut self.levels {
            let choice = &market.structure.problem.choices[level.id];
            filling = filling.grown(&mut self.items, choice.capacity);
            level.earned = filling.profit(&self.items, choice.extra_handling);
            (level.filling, level.packing) = (filling, None);
            self.work += 6.0 * self.items.len() as f64;
        }
    }

    /// Values a level with whole bundles. Tells whether that lowered what it earns.
    pub fn pack(&mut self, market: Market, id: StateId) -> bool {
        let (problem, items) = (&market.structure.problem, &self.items);
        let level = self.levels.iter_mut().find(|level| level.id == id);
        let Some(level) = level.filter(|it| it.filling.share > 0.0 && it.packing.is_none()) else {
            return false;
        };
        let is_whole = |item: &Item| matches!(item.part, Part::Bundle(it) if !problem.demands.bundles[it.bundle].is_flexible);
        let choice = &problem.choices[id];
        let packing = (items.iter().all(is_whole))
            .then(|| Packing::new(items, choice.capacity, choice.extra_handling))
            .flatten()
            .filter(|packing| packing.bound < level.earned);
        self.work += 3000.0 + 60.0 * items.len() as f64;
        let packing = level.packing.insert(packing);
        packing.as_ref().map(|it| level.earned = it.bound).is_some()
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
            if offer.cost >= market.margins.radii[pair.customer] {
                continue;
            }
            for (id, bundle) in problem.demands.of(pair.customer) {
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

//! By how much the relaxation's solution breaks each priced row.

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::knapsack::{Item, Part};
use super::relaxation::divide;
use super::{Offer, Relaxation, Structure};
use crate::branch_bound::problem::Need;

impl Relaxation<'_> {
    /// After [`Self::evaluate`] at the same prices.
    pub(super) fn subgradient(&self, prices: &[f64], slopes: &mut [f64]) {
        let Structure { problem, rows, .. } = self.structure;
        slopes.fill(0.0);
        slopes[..problem.bundles.len()].fill(1.0);
        let mut room: IndexVec<SiteId, f64> = index_vec![0.0; self.design.len()];
        let mut delivered: IndexVec<ProductId, f64> =
            index_vec![0.0; problem.network.products.len()];
        for (site, &id) in self.design.iter_enumerated() {
            let choice = &problem.choices[id];
            if choice.level.is_none() {
                continue;
            }
            room[site] = choice.capacity;
            let mut take = |item: &Item, share: f64| {
                room[site] -= share * item.weight;
                match item.part {
                    Part::Transfer => return slopes[rows.transfer(site)] -= share * item.weight,
                    Part::Bundle | Part::Core => slopes[rows.bundle(item.bundle)] -= share,
                    Part::Need(_) => {}
                }
                self.for_each_need(item, site, prices, |need| {
                    delivered[need.product] += share * need.quantity
                });
                if let Some(row) = rows.link(item.link) {
                    slopes[row] += share * item.weight;
                }
            };
            match &self.packings[id] {
                Some(Some(packing)) => packing.items.iter().for_each(|item| take(item, 1.0)),
                _ => (self.fillings[id].taken(&self.items[site], choice.extra_handling))
                    .for_each(|(item, share)| take(item, share)),
            }
            for (product, units) in delivered.iter_mut_enumerated() {
                slopes[rows.supply(site, product)] -= problem.most_units(choice, product);
                self.route(site, product, std::mem::take(units), slopes);
            }
        }
        self.use_free_slack(prices, &room, slopes);
    }

    fn for_each_need(
        &self,
        item: &Item,
        site: SiteId,
        prices: &[f64],
        mut visit: impl FnMut(&Need),
    ) {
        let Structure { problem, rows, .. } = self.structure;
        let bundle = &problem.bundles[item.bundle];
        let needs = problem.needs_of(bundle);
        match item.part {
            Part::Bundle => needs.iter().for_each(visit),
            Part::Need(position) => visit(&needs[position as usize]),
            Part::Transfer => {}
            Part::Core => {
                let (least_cost, link) = (0.0, item.link);
                let (offer, mut parts) = (
                    Offer {
                        least_cost,
                        link,
                        site,
                    },
                    Vec::new(),
                );
                let profit = prices[rows.bundle(item.bundle)]
                    - self.routes.bundle_cost(problem, bundle, &offer, 0.0);
                divide(
                    problem,
                    &self.routes,
                    (item.bundle, &offer),
                    profit,
                    &mut parts,
                );
                for (position, need) in (0..).zip(needs) {
                    let is_apart = parts.iter().any(|part| part.part == Part::Need(position));
                    if !is_apart && self.routes.need_cost(need, &offer) < need.loss {
                        visit(need);
                    }
                }
            }
        }
    }

    /// Charges what a site delivers to every row on its path from a plant.
    fn route(&self, mut site: SiteId, product: ProductId, units: f64, slopes: &mut [f64]) {
        let Structure { problem, rows, .. } = self.structure;
        let weight = units * problem.unit_weight(product);
        slopes[rows.supply(site, product)] += units;
        while let Some(link) = self.routes.arrival(site, product) {
            site = problem.links[link].from;
            slopes[rows.supply(site, product)] += units;
            slopes[rows.transfer(site)] += weight;
            if let Some(row) = rows.link(link) {
                slopes[row] += weight;
            }
        }
    }

    /// Where the relaxation is indifferent to a lost sale, a transfer or a lane, it takes as much of
    /// it as keeps the row.
    fn use_free_slack(&self, prices: &[f64], room: &IndexVec<SiteId, f64>, slopes: &mut [f64]) {
        let Structure { problem, rows, .. } = self.structure;
        for (id, bundle) in problem.bundles.iter_enumerated() {
            let row = rows.bundle(id);
            if prices[row] >= bundle.loss {
                slopes[row] = slopes[row].min(0.0);
            }
        }
        for (site, &id) in self.design.iter_enumerated() {
            let row = rows.transfer(site);
            if prices[row] == problem.choices[id].extra_handling {
                slopes[row] -= room[site].max(0.0);
            }
        }
        for (link, row) in rows.limited_links() {
            let is_open = problem.choices[self.design[problem.links[link].from]]
                .level
                .is_some();
            for lane in problem
                .lanes_of(link)
                .iter()
                .filter(|lane| lane.extra_cost <= prices[row])
            {
                if lane.capacity.is_infinite() {
                    slopes[row] = slopes[row].min(0.0);
                } else if is_open {
                    slopes[row] -= lane.capacity;
                }
            }
        }
    }
}

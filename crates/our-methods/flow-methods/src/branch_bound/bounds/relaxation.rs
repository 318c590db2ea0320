//! The value of the relaxation at one set of prices.

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::knapsack::{Filling, Item, Packing, Part};
use super::selection::{Selector, Values};
use super::{Offer, Offers, Routes, Rows};
use crate::branch_bound::domain::{Design, Domain};
use crate::branch_bound::problem::{Bundle, BundleId, ChoiceId, LinkId, Problem};

/// This share of the sizes of a bound's terms is taken off it, for the rounding of their sum.
const ROUNDING_MARGIN: f64 = 1e-12;

/// What all relaxations of one problem share.
pub(crate) struct Structure<'a> {
    pub problem: Problem<'a>,
    pub rows: Rows,
    pub offers: Offers,
    pub selector: Selector,
    unpriced: Routes,
}

impl<'a> Structure<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let (rows, mut unpriced) = (Rows::new(&problem), Routes::new(&problem));
        let may_open = problem
            .sites()
            .map(|site| problem.network.rules.may_open(site))
            .collect();
        unpriced.update(&problem, &rows, &vec![0.0; rows.len()], &may_open);
        let offers = Offers::new(&problem, &unpriced);
        Self {
            selector: Selector::new(&problem, &offers),
            problem,
            rows,
            offers,
            unpriced,
        }
    }

    /// Prices at which each bundle pays for its cheapest offer, and nothing else is charged.
    pub fn first_prices(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.rows.len()];
        for (id, bundle) in self.problem.bundles.iter_enumerated() {
            let cost = self
                .offers
                .of(id)
                .first()
                .map_or(bundle.loss, |offer| offer.least_cost);
            prices[self.rows.bundle(id)] = if cost.is_finite() { cost } else { 0.0 };
        }
        prices
    }
}

pub(crate) struct Relaxation<'a> {
    pub structure: &'a Structure<'a>,
    pub domain: Domain,
    pub routes: Routes,
    /// Those of a set of sites that holds all that may open.
    pub offers: Offers,
    pub may_open: IndexVec<SiteId, bool>,
    /// The solution at the last prices.
    pub design: Design,
    /// A measure of the time spent that is the same on every machine, in about nanoseconds.
    pub work: f64,
    offering: IndexVec<SiteId, bool>,
    pub(super) items: IndexVec<SiteId, Vec<Item>>,
    pub(super) fillings: IndexVec<ChoiceId, Filling>,
    /// Where a search for whole items was made: what it found.
    pub(super) packings: IndexVec<ChoiceId, Option<Option<Packing>>>,
    values: Values,
    /// The part of the bound that does not depend on the design.
    income: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(structure: &'a Structure<'a>) -> Self {
        let problem = &structure.problem;
        let (sites, choices) = (problem.network.sites.len(), problem.choices.len());
        let mut relaxation = Self {
            structure,
            domain: Domain::full(problem),
            routes: Routes::new(problem),
            offers: structure.offers.clone(),
            may_open: IndexVec::new(),
            design: Design::new(),
            work: 0.0,
            offering: index_vec![true; sites],
            items: index_vec![Vec::new(); sites],
            fillings: index_vec![Filling::default(); choices],
            packings: (0..choices).map(|_| None).collect(),
            values: index_vec![0.0; choices],
            income: 0.0,
        };
        relaxation.restrict(&Domain::full(problem));
        relaxation
    }

    pub fn restrict(&mut self, domain: &Domain) {
        let Structure {
            problem, offers, ..
        } = self.structure;
        self.domain.clone_from(domain);
        self.may_open = problem
            .sites()
            .map(|site| domain.may_open(problem, site))
            .collect();
        let count = |sites: &IndexVec<SiteId, bool>| sites.iter().filter(|&&is_in| is_in).count();
        let lacks_site = problem
            .sites()
            .any(|site| self.may_open[site] && !self.offering[site]);
        if lacks_site || 5 * count(&self.may_open) < 4 * count(&self.offering) {
            self.offering.clone_from(&self.may_open);
            self.offers.select(offers, &self.offering);
            self.work += 1.5 * offers.len() as f64;
        }
    }

    /// Whether counting alone shows that the domain holds no plan.
    pub fn is_infeasible(&mut self) -> bool {
        let Structure {
            problem,
            rows,
            selector,
            ..
        } = self.structure;
        self.routes
            .update(problem, rows, &vec![0.0; rows.len()], &self.may_open);
        let values = (problem.choices.indices())
            .map(|choice| {
                if self.domain.allows(choice) {
                    0.0
                } else {
                    f64::INFINITY
                }
            })
            .collect();
        let is_cut_off = |(id, bundle): (BundleId, &Bundle)| {
            let serves = |offer| {
                self.routes
                    .bundle_cost(problem, bundle, offer, 0.0)
                    .is_finite()
            };
            bundle.loss.is_infinite() && !self.offers.of(id).iter().any(serves)
        };
        selector.lacks_capacity(problem, &values)
            || problem.bundles.iter_enumerated().any(is_cut_off)
    }

    /// A bound on every plan of the domain; infinite if it has none.
    pub fn evaluate(&mut self, prices: &[f64]) -> f64 {
        let Structure {
            problem,
            rows,
            selector,
            ..
        } = self.structure;
        self.routes.update(problem, rows, prices, &self.may_open);
        self.collect_items(prices);
        self.value_choices(prices);
        let income: f64 = prices[..problem.bundles.len()].iter().sum();
        self.income = (income + problem.constant) * (1.0 - ROUNDING_MARGIN);
        loop {
            self.work += 30.0 * problem.choices.len() as f64;
            let Some((value, design)) = selector.select(problem, &self.values, &mut self.work)
            else {
                return f64::INFINITY;
            };
            self.design = design;
            if !(problem.is_single_sourced && self.pack_design()) {
                return self.bound(value);
            }
        }
    }

    fn bound(&self, design_value: f64) -> f64 {
        self.income + design_value - ROUNDING_MARGIN * design_value.abs()
    }

    /// After [`Self::evaluate`]: a bound on the plans that make each choice. One that cannot reach
    /// `needed` is not worked out, and is minus infinity.
    pub fn bounds_by_choice(&mut self, needed: f64) -> IndexVec<ChoiceId, f64> {
        let Structure {
            problem, selector, ..
        } = self.structure;
        let chosen_value: f64 = self.design.iter().map(|&choice| self.values[choice]).sum();
        let is_counted = problem.network.rules.counts_dcs();
        let bound = |id: ChoiceId| {
            let (choice, chosen) = (problem.choices[id], self.design[problem.choices[id].site]);
            let swapped = self.bound(chosen_value + self.values[id] - self.values[chosen]);
            let swap_is_feasible = id == chosen
                || (!is_counted && choice.capacity >= problem.choices[chosen].capacity);
            if !self.domain.allows(id) {
                f64::INFINITY
            } else if swap_is_feasible && swapped < needed {
                f64::NEG_INFINITY
            } else {
                let forced = selector.forcing(problem, &mut self.values, id, &mut self.work);
                if forced.is_finite() {
                    self.bound(forced)
                } else {
                    forced
                }
            }
        };
        problem.choices.indices().map(bound).collect()
    }

    /// After [`Self::evaluate`]: what each site of the design would pay for more capacity, per unit
    /// of weight and with its level's handling.
    pub fn capacity_prices(&self) -> IndexVec<SiteId, f64> {
        let price = |(&id, items): (&ChoiceId, &Vec<Item>)| {
            let filling = self.fillings[id];
            let split = items.get(filling.whole).filter(|_| filling.share > 0.0);
            split
                .map_or(0.0, |item| item.ratio)
                .max(self.structure.problem.choices[id].extra_handling)
        };
        self.design.iter().zip(&self.items).map(price).collect()
    }

    /// The least by which prices have raised the cost of each product at any site.
    fn surcharges(&self) -> IndexVec<ProductId, f64> {
        let Structure {
            problem, unpriced, ..
        } = self.structure;
        let surcharge = |product| {
            let ends = problem.sites().filter(|&site| problem.delivers[site]);
            let rises =
                ends.map(|site| self.routes.cost(site, product) - unpriced.cost(site, product));
            let least = rises.filter(|rise| rise.is_finite()).min_by(f64::total_cmp);
            least.unwrap_or(0.0)
        };
        problem.network.products.indices().map(surcharge).collect()
    }

    /// Gives each site the items on which it would make a profit.
    fn collect_items(&mut self, prices: &[f64]) {
        let Structure { problem, rows, .. } = self.structure;
        self.items.iter_mut().for_each(Vec::clear);
        let (surcharges, mut scanned, mut parts) = (self.surcharges(), 0, Vec::new());
        for (id, bundle) in problem.bundles.iter_enumerated() {
            let (price, needs) = (prices[rows.bundle(id)], problem.needs_of(bundle));
            let is_divided = bundle.is_flexible && needs.len() > 1;
            let charged = needs
                .iter()
                .filter(|need| !is_divided || need.must_be_met());
            let reach = price
                - charged
                    .map(|need| need.quantity * surcharges[need.product])
                    .sum::<f64>();
            let per_weight = 1.0 / bundle.weight;
            for offer in self
                .offers
                .of(id)
                .iter()
                .take_while(|offer| offer.least_cost < reach)
            {
                scanned += needs.len();
                let profit = price - self.routes.bundle_cost(problem, bundle, offer, 0.0);
                if profit > 0.0 && is_divided {
                    divide(problem, &self.routes, (id, offer), profit, &mut parts);
                    self.items[offer.site].append(&mut parts);
                } else if profit > 0.0 {
                    self.items[offer.site].push(Item {
                        ratio: profit * per_weight,
                        profit,
                        weight: bundle.weight,
                        bundle: id,
                        link: offer.link,
                        part: Part::Bundle,
                    });
                }
            }
        }
        for site in problem.sites().filter(|&site| self.may_open[site]) {
            let (ratio, weight) = (prices[rows.transfer(site)], problem.most_throughput(site));
            self.work += (3 * problem.transfers[site].len() * surcharges.len()) as f64;
            if ratio > 0.0 && !problem.transfers[site].is_empty() {
                self.items[site].push(Item {
                    ratio,
                    profit: ratio * weight,
                    weight,
                    bundle: BundleId::new(0),
                    link: LinkId::new(0),
                    part: Part::Transfer,
                });
            }
        }
        self.work += (12 * scanned + 30 * rows.len()) as f64;
    }

    fn value_choices(&mut self, prices: &[f64]) {
        let Structure { problem, rows, .. } = self.structure;
        let mut lane_income: IndexVec<SiteId, f64> = index_vec![0.0; self.items.len()];
        for (link, row) in rows.limited_links().filter(|&(_, row)| prices[row] > 0.0) {
            let cheaper = problem
                .lanes_of(link)
                .iter()
                .filter(|lane| lane.extra_cost < prices[row]);
            let income: f64 = cheaper
                .map(|lane| lane.capacity * (prices[row] - lane.extra_cost))
                .sum();
            lane_income[problem.links[link].from] += income;
        }
        self.values
            .iter_mut()
            .for_each(|value| *value = f64::INFINITY);
        self.packings.iter_mut().for_each(|packing| *packing = None);
        for site in problem.sites() {
            let (items, mut filling) = (&mut self.items[site], Filling::default());
            for id in self.domain.choices(problem, site) {
                let choice = &problem.choices[id];
                let mut income = 0.0;
                if choice.level.is_some() {
                    filling = filling.grown(items, choice.capacity);
                    self.work += 8.0 * items.len() as f64;
                    self.fillings[id] = filling;
                    let products = problem.network.products.indices();
                    let supply = products.map(|product| {
                        prices[rows.supply(site, product)] * problem.most_units(choice, product)
                    });
                    income = filling.profit(items, choice.extra_handling)
                        + supply.sum::<f64>()
                        + lane_income[site];
                }
                self.values[id] = choice.cost - income * (1.0 + ROUNDING_MARGIN);
            }
        }
    }

    /// Values the design's choices with whole bundles. Tells whether that raised any.
    fn pack_design(&mut self) -> bool {
        let problem = &self.structure.problem;
        let mut is_raised = false;
        for (&id, items) in self.design.iter().zip(&self.items) {
            let (choice, filling) = (&problem.choices[id], self.fillings[id]);
            if choice.level.is_none() || filling.share == 0.0 || self.packings[id].is_some() {
                continue;
            }
            let is_whole = |item: &Item| {
                item.part == Part::Bundle && !problem.bundles[item.bundle].is_flexible
            };
            let divisible = filling.profit(items, choice.extra_handling);
            let packing = (items.iter().all(is_whole))
                .then(|| Packing::new(items, choice.capacity, choice.extra_handling))
                .flatten()
                .filter(|packing| packing.bound < divisible);
            if let Some(packing) = &packing {
                self.values[id] += divisible - packing.bound;
                is_raised = true;
            }
            self.packings[id] = Some(packing);
            self.work += 3000.0 + 60.0 * items.len() as f64;
        }
        is_raised
    }
}

/// Splits a bundle whose needs may be lost into items of falling ratio, the first of which holds
/// what cannot be had apart. Taken in that order, they trace the hull of its profit over its weight.
pub(super) fn divide(
    problem: &Problem,
    routes: &Routes,
    (bundle, offer): (BundleId, &Offer),
    profit: f64,
    parts: &mut Vec<Item>,
) {
    let item = |part, profit: f64, weight: f64| Item {
        ratio: profit / weight,
        profit,
        weight,
        bundle,
        link: offer.link,
        part,
    };
    let (mut profit, mut weight) = (profit, 0.0);
    for (position, need) in (0..).zip(problem.needs_of(&problem.bundles[bundle])) {
        let gain = need.loss - routes.need_cost(need, offer);
        if gain > 0.0 {
            weight += need.weight;
            parts.extend(
                gain.is_finite()
                    .then(|| item(Part::Need(position), gain, need.weight)),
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
    parts.push(item(Part::Core, profit, weight));
}

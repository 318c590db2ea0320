//! Each product on its own, once the rows that tie the products together are priced.
//!
//! The sum of the products' least costs is a Lagrangian bound. It holds for any prices, so it does
//! not rest on the LP solver's accuracy.

mod assignment;
mod capacitated;
mod pooling;
mod sourcing;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use instance::{DcId, ProductId, RetailerId};

use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, Var, merged, pattern};
use crate::model::grid::dot;
use capacitated::Supplied;
use sourcing::{Offer, Supply};

/// With more choices of sources than this for a product, only the master holds it to its plants.
const MOST_SOURCINGS: usize = 32;

/// The reduced cost of every variable, and which of them the node forbids.
#[derive(Clone, Copy)]
pub(crate) struct Pricer<'a> {
    pub formulation: &'a Formulation<'a>,
    pub prices: &'a [f64],
    pub forbidden: &'a [bool],
}

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Savings below this are not pursued.
    pub slack: f64,
    pub nodes: u32,
    /// A pattern must keep to its plants' capacities, where there are few enough choices.
    pub sees_plants: bool,
}

/// The variables that are not zero, in order.
pub(crate) type Entries = Arc<[(Var, f64)]>;

/// A column for the master: a pattern, which starts with its product's `planned`, or a single stock
/// or diversion variable.
#[derive(Clone)]
pub(crate) struct Proposal {
    pub entries: Entries,
    pub upper: f64,
}

#[derive(Default)]
pub(crate) struct Priced {
    /// No allowed values of the product's variables cost less.
    pub bound: f64,
    /// How far the bound may be below the truth, as the search was cut short.
    pub doubt: f64,
    /// A pattern that beats the known one.
    pub pattern: Option<Proposal>,
}

impl Pricer<'_> {
    fn price(&self, var: Var) -> f64 {
        self.prices[var.index()]
    }

    fn allows(&self, var: Var) -> bool {
        !self.forbidden[var.index()]
    }

    /// Looks for a pattern cheaper than `known`, the price of the best allowed one in the LP.
    pub fn price_product(
        &self,
        product: ProductId,
        known: f64,
        effort: Effort,
        regrets: &mut [f32],
    ) -> Priced {
        let (model, data) = (self.formulation, self.formulation.data);
        let item = &data.items[product];
        let mut priced = Priced::default();
        let (dcs, offers) = self.offers(product, &mut priced);
        self.note_regrets(product, &dcs, &offers, regrets);
        let variance: Vec<&[f64]> = item
            .buyers
            .iter()
            .map(|buyer| &item.variance[*buyer])
            .collect();
        let constant = self.price(model.layout.planned(product));
        let (choice, mut cost, mut bound) = sourcing::solve(
            &offers,
            &variance,
            data.periods,
            known - constant,
            effort.slack,
            effort.nodes,
        );
        let limited = capacitated::Product {
            offers: &offers,
            buyers: item.laid_out(),
            capacity: &item.capacity.raw,
        };
        let sourcings = offers
            .iter()
            .map(|offers| offers.len() - 1)
            .fold(1, usize::saturating_mul);
        let sees_plants =
            effort.sees_plants && !data.allows_any_plant() && sourcings <= MOST_SOURCINGS;
        let mut best = choice.map(|choice| Supplied {
            offers: choice.offers,
            dcs: choice.dcs,
            stocks: Vec::new(),
        });
        if best
            .as_ref()
            .is_some_and(|best| sees_plants && !limited.fits(&best.offers, &best.dcs))
        {
            let found = limited.solve(known - constant, effort.slack, effort.nodes);
            // Without any pattern, the master's own rows must show whether the product can be made.
            if found.cost.is_finite() {
                (best, cost, bound) = (found.best, found.cost, bound.max(found.bound));
            }
        }
        priced.bound += constant + bound;
        priced.doubt = cost - bound;
        priced.pattern = best.map(|best| self.proposal(product, &offers, &best));
        priced
    }

    /// Patterns cheaper than `known`, each the best that is found near one of the `starts`: with
    /// its sources, and about its spread at each DC.
    pub fn price_near(
        &self,
        product: ProductId,
        starts: &[&Entries],
        known: f64,
        slack: f64,
    ) -> Vec<Proposal> {
        let (model, item) = (self.formulation, &self.formulation.data.items[product]);
        let (_, offers) = self.offers(product, &mut Priced::default());
        let unlimited = vec![f64::INFINITY; item.capacity.len()];
        let limited = capacitated::Product {
            offers: &offers,
            buyers: item.laid_out(),
            capacity: if model.data.allows_any_plant() {
                &unlimited
            } else {
                &item.capacity.raw
            },
        };
        let cutoff = known - self.price(model.layout.planned(product));
        let mut found: Vec<Supplied> = Vec::new();
        for &start in starts {
            let has = |var: Var| start.binary_search_by_key(&var, |entry| entry.0).is_ok();
            let source = |offers: &Vec<Offer>| {
                let slots = offers.iter().enumerate().filter_map(|(pick, offer)| {
                    Some((
                        pick,
                        model.layout.slot(product, offer.supply.as_ref()?.route),
                    ))
                });
                let Some((pick, slot)) = slots.into_iter().find(|it| has(it.1.source())) else {
                    return (0, 0.0);
                };
                let buyers = item.buyers.iter().zip(&limited.buyers.spread);
                (
                    pick,
                    buyers
                        .filter(|it| slot.serves(*it.0).is_some_and(has))
                        .map(|it| it.1)
                        .sum(),
                )
            };
            let (picks, spreads): (Vec<usize>, Vec<f64>) = offers.iter().map(source).unzip();
            let best = limited.solve_near(picks, &spreads, cutoff, slack);
            found.extend(best.filter(|best| found.iter().all(|other| other.dcs != best.dcs)));
        }
        found
            .iter()
            .map(|found| self.proposal(product, &offers, found))
            .collect()
    }

    /// The DCs that may source the product, each with no source and then those that it may have.
    fn offers(&self, product: ProductId, priced: &mut Priced) -> (Vec<DcId>, Vec<Vec<Offer>>) {
        let (model, data) = (self.formulation, self.formulation.data);
        let of_dc = |dc: DcId| {
            let routes = data.sources(dc, product);
            let routes =
                routes.filter(|&route| self.allows(model.layout.slot(product, route).source()));
            routes.clone().next()?;
            let nobody = Offer {
                supply: None,
                fixed: 0.0,
                prices: vec![f64::INFINITY; data.items[product].buyers.len()],
                root_prices: Vec::new(),
            };
            let offers = routes.map(|route| self.offer(product, route, priced));
            Some((dc, [nobody].into_iter().chain(offers).collect::<Vec<_>>()))
        };
        data.network.dcs.indices().filter_map(of_dc).unzip()
    }

    fn proposal(&self, product: ProductId, offers: &[Vec<Offer>], supplied: &Supplied) -> Proposal {
        let chosen: Vec<&Offer> = offers
            .iter()
            .zip(&supplied.offers)
            .map(|(offers, &offer)| &offers[offer])
            .collect();
        let route = |dc: usize| chosen[dc].supply.as_ref().map(|supply| supply.route);
        let is_used = |dc: &usize| chosen[*dc].fixed < 0.0 || supplied.dcs.contains(dc);
        let sources = (0..chosen.len()).filter(is_used).filter_map(route);
        let serving: Vec<RouteId> = supplied.dcs.iter().filter_map(|&dc| route(dc)).collect();
        let mut terms = pattern::entries(self.formulation, product, sources, &serving);
        terms.extend(supplied.stocks.iter().filter_map(|&(dc, period, lots)| {
            Some((
                self.formulation
                    .layout
                    .slot(product, route(dc)?)
                    .ahead(period),
                lots,
            ))
        }));
        Proposal {
            entries: merged(terms).into(),
            upper: f64::INFINITY,
        }
    }

    /// Visits the stock and diversion variables of a route that have a negative price, each with
    /// that price and the most of it that an optimal plan needs.
    pub fn paying_stocks(
        &self,
        product: ProductId,
        route: RouteId,
        mut visit: impl FnMut(f64, f64, (Var, f64)),
    ) {
        let (model, data) = (self.formulation, self.formulation.data);
        let (item, slot) = (&data.items[product], model.layout.slot(product, route));
        let pays = |var: Var| self.price(var) < 0.0 && self.allows(var);
        for period in 0..data.periods {
            let ahead = slot.ahead(period);
            if pays(ahead) {
                // With no upper bound in the LP, its duals never price safety stock below zero.
                visit(
                    self.price(ahead),
                    model.most_ahead(product, route),
                    (ahead, f64::INFINITY),
                );
            }
            for other in model.alternatives(route) {
                let plant = data.routes[other].plant;
                let diverted = slot.diverted(plant, period);
                if item.capacity[plant] > 0.0 && pays(diverted) {
                    let most = model.largest_order(product, other);
                    visit(self.price(diverted), most, (diverted, most));
                }
            }
        }
    }

    /// A route's prices. Whatever would pay without limit is charged to the bound at its limit.
    fn offer(&self, product: ProductId, route: RouteId, priced: &mut Priced) -> Offer {
        let (model, data) = (self.formulation, self.formulation.data);
        let (item, slot) = (&data.items[product], model.layout.slot(product, route));
        let series = |first: Var| &self.prices[first.index()..][..data.periods];
        self.paying_stocks(product, route, |price, most, _| {
            priced.bound += price * most
        });
        let safety_prices = series(slot.safety(0));
        priced.bound += item.most_needed
            * safety_prices
                .iter()
                .map(|price| price.min(0.0))
                .sum::<f64>();
        let safety_factor = item.supply[route].map_or(0.0, |supply| supply.safety_factor);
        let (sales_prices, mean_prices) = (series(slot.sales(0)), series(slot.mean(0)));
        let price = |&buyer: &RetailerId| {
            let Some(serves) = slot.serves(buyer).filter(|&var| self.allows(var)) else {
                return f64::INFINITY;
            };
            self.price(serves)
                + dot(sales_prices, &item.sales[buyer])
                + dot(mean_prices, &item.mean[buyer])
        };
        Offer {
            supply: Some(Supply {
                route,
                plant: data.routes[route].plant.index(),
                safety_factor,
                holding_prices: (series(slot.ahead(0)).iter().zip(safety_prices))
                    .map(|(ahead, safety)| ahead.min(*safety).max(0.0))
                    .collect(),
            }),
            fixed: self.price(slot.source()),
            prices: item.buyers.iter().map(price).collect(),
            root_prices: safety_prices
                .iter()
                .map(|price| safety_factor * price.max(0.0))
                .collect(),
        }
    }

    fn note_regrets(
        &self,
        product: ProductId,
        dcs: &[DcId],
        offers: &[Vec<Offer>],
        regrets: &mut [f32],
    ) {
        let data = self.formulation.data;
        let mut prices = vec![0.0; dcs.len()];
        for (position, buyer) in data.items[product].buyers.iter().enumerate() {
            let (mut best, mut second) = (f64::MAX, f64::MAX);
            for (price, offers) in prices.iter_mut().zip(offers) {
                *price = offers
                    .iter()
                    .map(|offer| offer.prices[position])
                    .fold(f64::MAX, f64::min);
                (best, second) = (best.min(*price), second.min(best.max(*price)));
            }
            for (dc, &price) in dcs.iter().zip(&prices) {
                let regret = price - if price == best { second } else { best };
                regrets[dc.index() * data.network.retailers.len() + buyer.index()] =
                    regret.clamp(-1e9, 1e9) as f32;
            }
        }
    }
}

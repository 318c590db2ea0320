//! Each product on its own, once the rows that tie the products together are priced.
//!
//! The sum of the products' least costs is a Lagrangian bound. It holds for any prices, so it does
//! not rest on the LP solver's accuracy.

mod assignment;
mod capacitated;
mod offers;
mod pooling;
mod sourcing;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use instance::ProductId;

use crate::model::data::RouteId;
use crate::model::formulation::{Formulation, Var, merged, pattern, value_at};
use capacitated::Supplied;
use sourcing::Offer;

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

impl Proposal {
    pub fn pattern(entries: Entries) -> Self {
        Self {
            entries,
            upper: f64::INFINITY,
        }
    }
}

/// By product, the price of the cheapest of these patterns.
pub(crate) fn cheapest_of<'a>(
    model: &Formulation,
    patterns: impl Iterator<Item = &'a Entries>,
    prices: &[f64],
) -> Vec<f64> {
    let mut cheapest = vec![f64::INFINITY; model.data.items.len()];
    for entries in patterns {
        let least = &mut cheapest[model.layout.block_of(entries[0].0)];
        *least = least.min(value_at(entries.iter().copied(), prices));
    }
    cheapest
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
        Proposal::pattern(merged(terms).into())
    }
}

//! From the prices of a product's variables to what each of its routes offers.

use instance::{DcId, ProductId, RetailerId};

use super::sourcing::{Offer, Supply};
use super::{Priced, Pricer};
use crate::model::data::RouteId;
use crate::model::formulation::Var;
use crate::model::grid::dot;

impl Pricer<'_> {
    /// The DCs that may source the product, each with no source and then those that it may have.
    pub(super) fn offers(
        &self,
        product: ProductId,
        priced: &mut Priced,
    ) -> (Vec<DcId>, Vec<Vec<Offer>>) {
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

    pub(super) fn note_regrets(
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

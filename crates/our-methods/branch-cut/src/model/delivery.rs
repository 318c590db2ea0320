//! What a lane from a DC to a retailer can carry, and the least that each product costs on it.

use instance::multi_echelon::Tariff;
use instance::{DcId, ProductId, RetailerId};

use super::data::Data;
use super::grid::dot;
use super::tariffs::best_rate;

pub(crate) struct Delivery<'a> {
    pub dc: DcId,
    pub retailer: RetailerId,
    pub tariff: &'a Tariff,
    security_rate: f64,
    /// Each with its freight at the lane's best rate.
    pub products: Vec<(ProductId, f64)>,
    /// By period, with all of them on it.
    pub full_load: Vec<f64>,
}

impl Delivery<'_> {
    pub fn security(&self, data: &Data, product: ProductId) -> f64 {
        let item = &data.items[product];
        self.security_rate * item.value * item.sales[self.retailer].iter().sum::<f64>()
    }
}

impl<'a> Data<'a> {
    /// The lanes out of a DC that can carry anything.
    pub fn deliveries(&self, dc: DcId) -> impl Iterator<Item = Delivery<'a>> {
        let retailers = self.network.retailers.indices();
        retailers.filter_map(move |retailer| self.delivery(dc, retailer))
    }

    fn delivery(&self, dc: DcId, retailer: RetailerId) -> Option<Delivery<'a>> {
        let lane = self.outbound(dc, retailer)?;
        let bought = self.purchases[retailer].iter().copied();
        let carried: Vec<_> = bought
            .filter(|&product| self.can_serve(dc, retailer, product))
            .collect();
        if carried.is_empty() {
            return None;
        }
        let full_load = self.load(retailer, carried.iter().copied());
        let rates: Vec<f64> = full_load
            .iter()
            .map(|&load| best_rate(&lane.tariff, load))
            .collect();
        let freight = |product: ProductId| {
            let item = &self.items[product];
            (product, item.weight * dot(&rates, &item.sales[retailer]))
        };
        Some(Delivery {
            dc,
            retailer,
            tariff: &lane.tariff,
            security_rate: lane.security_rate,
            products: carried.into_iter().map(freight).collect(),
            full_load,
        })
    }
}

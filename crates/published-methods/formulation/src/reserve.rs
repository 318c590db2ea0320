//! The room for safety stock in the model of the initial solution.

use std::collections::BTreeMap;

use instance::multi_echelon::Network;
use instance::{DcId, PeriodId, ProductId};
use plan::multi_echelon::{Design, Needs};

use crate::choices::Pool;

/// The safety stock that an open DC keeps room for.
#[derive(Default)]
pub(crate) struct Reserve {
    seen: BTreeMap<(DcId, ProductId, PeriodId), f64>,
    pub is_largest: bool,
    /// Whether it must be bought too. That begins once a design fails on plants or inbound lanes.
    pub is_bought: bool,
}

impl Reserve {
    pub fn units(&self, network: &Network, pool: &Pool, period: PeriodId) -> f64 {
        if self.is_largest {
            return pool.most_safety(network, period);
        }
        let seen = self.seen.get(&(pool.dc, pool.product, period));
        seen.copied().unwrap_or(0.0)
    }

    /// Keeps the largest stock seen, so that two designs cannot take turns.
    pub fn learn_from(&mut self, network: &Network, design: &Design) {
        let needs = Needs::of(network, design);
        for dc in network.dcs.indices() {
            for product in network.products.indices() {
                for (period, need) in network.periods.indices().zip(needs.at(dc, product)) {
                    let seen = self.seen.entry((dc, product, period)).or_default();
                    *seen = seen.max(need.safety_stock);
                }
            }
        }
    }
}

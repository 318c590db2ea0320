//! Stock at a DC as the periods pass.

use instance::multi_echelon::Network;
use instance::{DcId, PeriodId, ProductId};

use super::Need;
use super::flows::Flows;

/// One product at one DC at the end of one period, in units.
pub(super) struct Stock {
    pub period: PeriodId,
    pub need: Need,
    pub received_so_far: f64,
    /// Safety and anticipation stock together.
    pub closing: f64,
}

impl Stock {
    pub(super) fn anticipation(&self) -> f64 {
        self.closing - self.need.safety_stock
    }

    /// Sums of orders miss an exact zero by rounding, which would only puzzle a reader.
    pub(super) fn without_noise(&self, units: f64) -> f64 {
        if units.abs() <= 1e-9 * self.received_so_far {
            0.0
        } else {
            units
        }
    }

    /// The inventory position that each review restores; stock built ahead comes on top.
    pub(super) fn order_up_to(&self) -> f64 {
        self.need.cover_stock + self.need.safety_stock
    }
}

impl Flows {
    /// Stock starts at zero.
    pub(super) fn stocks(&self, dc: DcId, product: ProductId) -> impl Iterator<Item = Stock> {
        let (mut closing, mut received_so_far) = (0.0, 0.0);
        let periods = self.needs.at(dc, product).iter();
        (periods.zip(self.received.at(dc, product)).enumerate()).map(
            move |(period, (&need, &received))| {
                closing += received - need.sales;
                received_so_far += received;
                Stock {
                    period: PeriodId::new(period),
                    need,
                    received_so_far,
                    closing,
                }
            },
        )
    }

    /// The volume that a DC holds in each period.
    pub(super) fn volumes(&self, network: &Network, dc: DcId) -> Vec<f64> {
        let mut volumes = vec![0.0; network.periods.len()];
        for (product, goods) in network.products.iter_enumerated() {
            if self.needs.serves(dc, product) {
                for (volume, stock) in volumes.iter_mut().zip(self.stocks(dc, product)) {
                    *volume += goods.volume * (stock.need.cover_stock + stock.closing);
                }
            }
        }
        volumes
    }
}

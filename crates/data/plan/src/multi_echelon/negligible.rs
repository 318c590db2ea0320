//! The amounts that count as nothing, so that a solver's rounding orders and ships nothing.

use index_vec::IndexVec;
use instance::multi_echelon::Network;
use instance::{ProductId, TOLERANCE};

/// [`TOLERANCE`] itself where a retailer takes 1 or more in a typical period, and that share of
/// what it takes where the units make this less.
#[derive(Clone, Debug, PartialEq)]
pub struct Negligible {
    units: IndexVec<ProductId, f64>,
    load: f64,
}

/// The mean of the positive amounts.
#[derive(Clone, Copy, Default)]
struct Typical {
    sum: f64,
    count: f64,
}

impl Typical {
    fn add(&mut self, amount: f64) {
        if amount > 0.0 {
            (self.sum, self.count) = (self.sum + amount, self.count + 1.0);
        }
    }

    fn negligible(self) -> f64 {
        if self.sum < self.count {
            TOLERANCE * self.sum / self.count
        } else {
            TOLERANCE
        }
    }
}

impl Negligible {
    pub fn of(network: &Network) -> Self {
        let mut units: IndexVec<ProductId, Typical> =
            index_vec::index_vec![Typical::default(); network.products.len()];
        let mut load = Typical::default();
        for retailer in &network.retailers {
            for (product, demand) in retailer.demand.iter_enumerated() {
                let Some(demand) = demand else { continue };
                for (mean, days) in demand.mean.iter().zip(&retailer.working_days) {
                    units[product].add(mean * days);
                    load.add(mean * days * network.products[product].weight);
                }
            }
        }
        Self {
            units: units.into_iter().map(Typical::negligible).collect(),
            load: load.negligible(),
        }
    }

    /// An order of at most this much is none, and stock may always be short by this much.
    pub fn units(&self, product: ProductId) -> f64 {
        self.units[product]
    }

    /// A lane that carries at most this weight in a period is not used.
    pub fn load(&self) -> f64 {
        self.load
    }
}

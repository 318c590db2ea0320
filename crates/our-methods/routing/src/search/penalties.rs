//! The price of overloading a vehicle or a DC.

use crate::problem::ServingCost;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Penalties {
    /// Per unit of demand above a vehicle's capacity.
    pub vehicle: f64,
    /// The same for a DC.
    pub dc: f64,
    /// How much of the cost of shortages counts, up to 1.
    pub shortage_share: f64,
}

impl Penalties {
    #[inline]
    pub fn weighted(&self, serving: ServingCost) -> f64 {
        serving.stock + self.shortage_share * serving.shortage
    }

    pub fn with_whole_shortages(self) -> Self {
        Self {
            shortage_share: 1.0,
            ..self
        }
    }
}

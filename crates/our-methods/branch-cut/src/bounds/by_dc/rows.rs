//! Where each priced row lies in the vector of prices.

use std::ops::Range;

use instance::{PlantId, ProductId};

use super::arcs::Arcs;
use crate::model::domain::{SizeId, Sizes};

/// `single_assignment` by demand, then `dc_capacity` by size and period, then `plant_capacity` by
/// product, plant and period. A price for each size, and not each DC, keeps a mix of two levels from
/// standing in for one between them.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    demands: usize,
    sizes: usize,
    plants: usize,
    products: usize,
    periods: usize,
}

impl Rows {
    pub fn new(arcs: &Arcs, sizes: &Sizes) -> Self {
        Self {
            demands: arcs.demands.len(),
            sizes: sizes.all.len(),
            plants: arcs.data.network.plants.len(),
            products: arcs.data.items.len(),
            periods: arcs.data.periods,
        }
    }

    pub fn len(self) -> usize {
        self.series(self.sizes + self.plants * self.products).start
    }

    pub fn volume(self, size: SizeId) -> Range<usize> {
        self.series(size.index())
    }

    /// Those of all sizes.
    pub fn volumes(self) -> Range<usize> {
        self.demands..self.series(self.sizes).start
    }

    pub fn output(self, product: ProductId, plant: PlantId) -> Range<usize> {
        self.series(self.sizes + product.index() * self.plants + plant.index())
    }

    fn series(self, number: usize) -> Range<usize> {
        let first = self.demands + number * self.periods;
        first..first + self.periods
    }
}

//! Where each variable of the formulation lies: the shared ones first, then one block per product.

use std::ops::Range;

use instance::{ProductId, RetailerId};
use solver::Col;

use crate::data::{Data, RouteId};

/// A variable of the formulation, which is not the LP that is solved: see `master`.
pub(crate) type Var = Col;

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    shared: usize,
    products: usize,
    block: usize,
    route: usize,
    retailers: usize,
    periods: usize,
}

/// The variables of one product on one route.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    first: usize,
    length: usize,
    retailers: usize,
    periods: usize,
}

impl Layout {
    pub fn new(data: &Data, shared: usize) -> Self {
        let (retailers, periods) = (data.network.retailers.len(), data.periods);
        let diversions = if data.allows_any_plant() {
            data.network.plants.len()
        } else {
            0
        };
        let route = 1 + retailers + periods * (4 + diversions);
        Self {
            shared,
            products: data.items.len(),
            block: 1 + route * data.routes.len(),
            route,
            retailers,
            periods,
        }
    }

    pub fn len(&self) -> usize {
        self.shared + self.products * self.block
    }

    pub fn blocks(&self) -> usize {
        self.products + 1
    }

    /// A product's own number; the shared variables come after all products.
    #[inline]
    pub fn block_of(&self, var: Var) -> usize {
        var.index()
            .checked_sub(self.shared)
            .map_or(self.products, |offset| offset / self.block)
    }

    pub fn span(&self, block: usize) -> Range<usize> {
        if block == self.products {
            return 0..self.shared;
        }
        let first = self.shared + block * self.block;
        first..first + self.block
    }

    /// 1 in every pattern of the product.
    pub fn planned(&self, product: ProductId) -> Var {
        Var::new(self.shared + product.index() * self.block)
    }

    #[inline]
    pub fn slot(&self, product: ProductId, route: RouteId) -> Slot {
        let first = self.planned(product).index() + 1 + route.index() * self.route;
        Slot {
            first,
            length: self.route,
            retailers: self.retailers,
            periods: self.periods,
        }
    }
}

impl Slot {
    pub fn span(self) -> Range<usize> {
        self.first..self.first + self.length
    }

    /// The route is its DC's source of the product.
    #[inline]
    pub fn source(self) -> Var {
        Var::new(self.first)
    }

    /// The retailer gets the product by this route.
    #[inline]
    pub fn serves(self, retailer: RetailerId) -> Var {
        Var::new(self.first + 1 + retailer.index())
    }

    #[inline]
    fn series(self, number: usize, period: usize) -> Var {
        Var::new(self.first + 1 + self.retailers + number * self.periods + period)
    }

    #[inline]
    pub fn sales(self, period: usize) -> Var {
        self.series(0, period)
    }

    /// Mean daily demand served.
    #[inline]
    pub fn mean(self, period: usize) -> Var {
        self.series(1, period)
    }

    #[inline]
    pub fn safety(self, period: usize) -> Var {
        self.series(2, period)
    }

    /// Anticipation stock at the period's end.
    #[inline]
    pub fn ahead(self, period: usize) -> Var {
        self.series(3, period)
    }

    /// Under `any-plant`, what is ordered from another plant in the source's place.
    #[inline]
    pub fn diverted(self, plant: instance::PlantId, period: usize) -> Var {
        self.series(4 + plant.index(), period)
    }
}

//! Where each variable of the formulation lies: the shared ones first, then one block per product.

use std::ops::Range;

use instance::{DcId, ProductId, RetailerId};
use solver::Col;

use crate::model::data::{Data, Item, RouteId};

/// A variable of the formulation, which is not the LP that is solved: see `master`.
pub(crate) type Var = Col;

/// Only a route that can be a product's source has variables, and only for the buyers in reach.
pub(crate) struct Layout<'a> {
    data: &'a Data<'a>,
    /// Where each product's block starts, and last where all end.
    starts: Vec<usize>,
    /// By product and route.
    slots: Vec<u32>,
    /// The series over the periods that a slot has.
    series: usize,
}

/// The variables of one product on one route.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'a> {
    item: &'a Item,
    dc: DcId,
    first: usize,
    first_buyer: usize,
    periods: usize,
}

impl<'a> Layout<'a> {
    pub fn new(data: &'a Data<'a>, shared: usize) -> Self {
        let diversions = if data.allows_any_plant() {
            data.network.plants.len()
        } else {
            0
        };
        let (mut starts, mut slots, series) = (vec![shared], Vec::new(), 4 + diversions);
        for item in &data.items {
            let mut next = starts[starts.len() - 1] + 1;
            for (route, supply) in data.routes.iter().zip(&item.supply) {
                slots.push(next as u32);
                if supply.is_some() {
                    next += 1 + series * data.periods + item.reach[route.dc].len();
                }
            }
            starts.push(next);
        }
        Self {
            data,
            starts,
            slots,
            series,
        }
    }

    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// How many series over the periods a slot has. They follow its `source`.
    pub fn series(&self) -> usize {
        self.series
    }

    pub fn blocks(&self) -> usize {
        self.starts.len()
    }

    /// A product's own number; the shared variables come after all products.
    #[inline]
    pub fn block_of(&self, var: Var) -> usize {
        let started = self.starts.partition_point(|&start| start <= var.index());
        started.checked_sub(1).unwrap_or(self.data.items.len())
    }

    pub fn span(&self, block: usize) -> Range<usize> {
        if block == self.data.items.len() {
            return 0..self.starts[0];
        }
        self.starts[block]..self.starts[block + 1]
    }

    /// 1 in every pattern of the product.
    pub fn planned(&self, product: ProductId) -> Var {
        Var::new(self.starts[product.index()])
    }

    /// The route must be able to be the product's source.
    #[inline]
    pub fn slot(&self, product: ProductId, route: RouteId) -> Slot<'a> {
        let (data, item) = (self.data, &self.data.items[product]);
        debug_assert!(item.supply[route].is_some());
        let first = self.slots[product.index() * data.routes.len() + route.index()] as usize;
        Slot {
            item,
            dc: data.routes[route].dc,
            first,
            first_buyer: first + 1 + self.series * data.periods,
            periods: data.periods,
        }
    }
}

impl<'a> Slot<'a> {
    pub fn span(self) -> Range<usize> {
        self.first..self.first_buyer + self.item.reach[self.dc].len()
    }

    /// The route is its DC's source of the product.
    #[inline]
    pub fn source(self) -> Var {
        Var::new(self.first)
    }

    /// The retailer gets the product by this route, where it can.
    #[inline]
    pub fn serves(self, retailer: RetailerId) -> Option<Var> {
        let position = self.item.position(self.dc, retailer)?;
        Some(Var::new(self.first_buyer + position))
    }

    /// Every buyer in reach, with its `serves`.
    #[inline]
    pub fn buyers(self) -> impl Iterator<Item = (RetailerId, Var)> + Clone + use<'a> {
        let buyers = self.item.reach[self.dc].iter().copied();
        buyers.zip((self.first_buyer..).map(Var::new))
    }

    #[inline]
    fn series(self, number: usize, period: usize) -> Var {
        Var::new(self.first + 1 + number * self.periods + period)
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

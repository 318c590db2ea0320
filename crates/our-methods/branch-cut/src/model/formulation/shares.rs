//! Limits on how much of its retailer, by weight over the horizon, an outbound lane carries.

use std::collections::BTreeSet;

use instance::{DcId, RetailerId};

use super::{Formulation, Var};
use crate::model::delivery::Delivery;

/// A limit that follows from others is loosened by this, for rounding.
const MARGIN: f64 = 1e-9;

const ANY_SHARE: [f64; 2] = [0.0, 1.0];

/// The plans in which one of the formulation's deliveries has between two shares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShareRange {
    pub delivery: usize,
    pub shares: [f64; 2],
}

/// What a node's branches say about every delivery.
#[derive(Clone)]
pub(crate) struct ShareLimits {
    shares: Vec<[f64; 2]>,
    /// By delivery and period: the least and the most load. Empty where the share is free.
    loads: Vec<Vec<[f64; 2]>>,
    /// The branches themselves.
    pub ranges: Vec<ShareRange>,
}

impl ShareLimits {
    pub fn none(model: &Formulation) -> Self {
        Self::new(model, Vec::new(), |_| false)
    }

    pub fn new(
        model: &Formulation,
        ranges: Vec<ShareRange>,
        is_closed: impl Fn(DcId) -> bool,
    ) -> Self {
        let mut shares = vec![ANY_SHARE; model.deliveries.len()];
        for range in &ranges {
            let [least, most] = &mut shares[range.delivery];
            (*least, *most) = (least.max(range.shares[0]), most.min(range.shares[1]));
        }
        for (shares, _) in shares
            .iter_mut()
            .zip(&model.deliveries)
            .filter(|it| is_closed(it.1.0.dc))
        {
            shares[1] = 0.0;
        }
        let retailer = |range: &ShareRange| model.deliveries[range.delivery].0.retailer;
        let mut loads = vec![Vec::new(); shares.len()];
        for retailer in ranges.iter().map(retailer).collect::<BTreeSet<_>>() {
            let open: Vec<usize> = model.deliveries_to(retailer).collect();
            let [all_least, all_most] =
                [0, 1].map(|side| open.iter().map(|&at| shares[at][side]).sum::<f64>());
            for &at in &open {
                let [least, most] = shares[at];
                shares[at] = [
                    least.max(1.0 - (all_most - most) - MARGIN),
                    most.min(1.0 - (all_least - least) + MARGIN),
                ];
                if shares[at] != ANY_SHARE {
                    loads[at] = LoadLimits::new(model, &model.deliveries[at].0)
                        .within(shares[at])
                        .collect();
                }
            }
        }
        Self {
            shares,
            loads,
            ranges,
        }
    }

    pub fn of(&self, delivery: usize) -> [f64; 2] {
        self.shares[delivery]
    }

    /// `None` where the share is free.
    pub fn range(&self, delivery: usize) -> Option<ShareRange> {
        let shares = self.shares[delivery];
        (shares != ANY_SHARE).then_some(ShareRange { delivery, shares })
    }

    pub fn loads(&self, delivery: usize, period: usize) -> Option<[f64; 2]> {
        self.loads[delivery].get(period).copied()
    }

    /// Whether all plans within these limits are in the range.
    pub fn imply(&self, range: ShareRange) -> bool {
        let [least, most] = self.shares[range.delivery];
        least >= range.shares[0] && most <= range.shares[1]
    }

    pub fn lie_within(&self, other: &Self) -> bool {
        let mut ranges = other.shares.iter().enumerate();
        ranges.all(|(delivery, &shares)| self.imply(ShareRange { delivery, shares }))
    }
}

impl Formulation<'_> {
    pub fn deliveries_to(&self, retailer: RetailerId) -> impl Iterator<Item = usize> + Clone {
        (0..self.deliveries.len()).filter(move |&at| self.deliveries[at].0.retailer == retailer)
    }

    /// A point's share of each product on a delivery.
    pub fn shares(&self, delivery: usize, point: &[f64]) -> Vec<f64> {
        let delivery = &self.deliveries[delivery].0;
        let vars = |product| self.assigned(delivery.dc, delivery.retailer, product);
        let products = delivery.products.iter();
        products
            .map(|carried| vars(carried.0).map(|var| point[var.index()]).sum())
            .collect()
    }

    /// The delivery whose surcharge this is.
    pub fn delivery_of(&self, var: Var) -> Option<usize> {
        let number = var
            .index()
            .checked_sub(self.deliveries.first()?.1.index())?;
        (number < self.deliveries.len()).then_some(number)
    }

    /// Of all that the retailer takes over the horizon.
    pub fn weight_of(&self, retailer: RetailerId) -> f64 {
        let products = self.data.purchases[retailer].iter().copied();
        self.data.load(retailer, products).iter().sum()
    }
}

/// The least and the most that a lane can carry in each period, given its share of the horizon.
pub(crate) struct LoadLimits {
    /// By period: each product's share and load, the lightest for its share first.
    products: Vec<Vec<(f64, f64)>>,
}

impl LoadLimits {
    pub fn new(model: &Formulation, delivery: &Delivery) -> Self {
        let whole = model.weight_of(delivery.retailer);
        let mut products = vec![Vec::new(); model.data.periods];
        for carried in &delivery.products {
            let loads = model.data.load(delivery.retailer, [carried.0]);
            let share = loads.iter().sum::<f64>() / whole;
            for (products, load) in products.iter_mut().zip(loads).filter(|_| share > 0.0) {
                products.push((share, load));
            }
        }
        for products in &mut products {
            products.sort_by(|first, second| (first.1 / first.0).total_cmp(&(second.1 / second.0)));
        }
        Self { products }
    }

    pub fn within(&self, [least, most]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        fn load<'a>(products: impl Iterator<Item = &'a (f64, f64)>, mut left: f64) -> f64 {
            let mut total = 0.0;
            for &(share, load) in products {
                if share >= left {
                    return total + load * left.max(0.0) / share;
                }
                (total, left) = (total + load, left - share);
            }
            total
        }
        self.products.iter().map(move |products| {
            [
                (1.0 - MARGIN) * load(products.iter(), least),
                (1.0 + MARGIN) * load(products.iter().rev(), most),
            ]
        })
    }
}

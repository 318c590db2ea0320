//! What a DC pays for supply, stock and shortages, as a function of its customers.

use std::iter::Sum;
use std::ops::{Add, Sub};

use instance::location::Territory;
use instance::{DcId, TOLERANCE};
use plan::location::SHORTAGE_ROUNDING;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub demand: f64,
    pub variance: f64,
    /// Of a year in which one unit of `demand` is short, backordered and lost sales together.
    pub shortage_price: f64,
    /// The position in the order in which a DC leaves its customers short.
    pub rank: usize,
}

/// Demand and its variance, summed over some customers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    pub demand: f64,
    pub variance: f64,
}

/// What a DC pays beyond its fixed cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ServingCost {
    pub stock: f64,
    pub shortage: f64,
}

impl ServingCost {
    #[inline]
    pub fn total(self) -> f64 {
        self.stock + self.shortage
    }
}

/// With demand D and variance V, a DC pays
/// `fixed + supply·D + cycle_stock·√D + safety_stock·√V` and its expected shortage cost.
pub(crate) struct DcCost {
    pub fixed: f64,
    /// In the customers' units of demand, with the tolerance of the plan check.
    pub capacity: f64,
    pub supply: f64,
    pub cycle_stock: f64,
    pub safety_stock: f64,
    /// The mildest first; empty where shortages are free.
    pub outages: Vec<Outage>,
}

pub(crate) struct Outage {
    pub probability: f64,
    /// The demand that the DC can still meet.
    pub capacity_left: f64,
}

impl Outage {
    #[inline]
    pub fn shortfall(&self, demand: f64) -> f64 {
        excess(demand * (1.0 - SHORTAGE_ROUNDING), self.capacity_left)
    }
}

impl DcCost {
    pub(super) fn new(territory: &Territory, id: DcId, is_shortage_priced: bool) -> Self {
        let (dc, days) = (&territory.dcs[id], territory.days_per_year);
        let yearly = plan::location::DcCost::of(territory, id);
        let mut outages: Vec<Outage> = (yearly.outages.iter())
            .filter(|outage| is_shortage_priced && outage.capacity.is_finite())
            .map(|outage| Outage {
                probability: outage.probability,
                capacity_left: outage.capacity / days,
            })
            .collect();
        outages.sort_by(|one, other| other.capacity_left.total_cmp(&one.capacity_left));
        Self {
            fixed: dc.fixed_cost,
            capacity: with_tolerance(dc.capacity) / days,
            supply: yearly.supply * days,
            cycle_stock: yearly.cycle * days.sqrt(),
            safety_stock: yearly.safety * yearly.spread_per_variance.sqrt(),
            outages,
        }
    }

    /// The most demand that it meets in every scenario.
    pub fn safe_load(&self) -> f64 {
        (self.outages.last()).map_or(self.capacity, |worst| worst.capacity_left)
    }

    #[inline]
    pub fn overload(&self, demand: f64) -> f64 {
        excess(demand, self.capacity)
    }

    /// Supply, cycle stock and safety stock.
    #[inline]
    pub fn stock(&self, totals: Totals) -> f64 {
        if self.cycle_stock == 0.0 && self.safety_stock == 0.0 {
            return self.supply * totals.demand;
        }
        // A running sum can end a rounding error below zero.
        self.supply * totals.demand
            + self.cycle_stock * excess(totals.demand, 0.0).sqrt()
            + self.safety_stock * excess(totals.variance, 0.0).sqrt()
    }

    /// The expected cost of shortages, with the DC's customers given cheapest first.
    pub fn shortage<'a>(&self, demand: f64, customers: impl Iterator<Item = &'a Need>) -> f64 {
        let mut customers = customers.peekable();
        let (mut covered, mut paid, mut expected) = (0.0, 0.0, 0.0);
        for outage in &self.outages {
            let short = outage.shortfall(demand);
            if short == 0.0 {
                continue;
            }
            while let Some(need) = customers.next_if(|need| covered + need.demand <= short) {
                covered += need.demand;
                paid += need.demand * need.shortage_price;
            }
            let price = customers.peek().map_or(0.0, |need| need.shortage_price);
            expected += outage.probability * (paid + price * (short - covered));
        }
        expected
    }
}

impl From<&Need> for Totals {
    #[inline]
    fn from(need: &Need) -> Self {
        Self {
            demand: need.demand,
            variance: need.variance,
        }
    }
}

impl Add for Totals {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            demand: self.demand + other.demand,
            variance: self.variance + other.variance,
        }
    }
}

impl Sub for Totals {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            demand: self.demand - other.demand,
            variance: self.variance - other.variance,
        }
    }
}

impl Sum for Totals {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// The most that [`instance::within`] lets pass: a bound must cover every plan that is accepted.
pub(super) fn with_tolerance(limit: f64) -> f64 {
    limit + TOLERANCE * limit.abs()
}

/// Cheaper than `f64::max`, which must look for NaN.
#[inline]
pub(super) fn excess(value: f64, limit: f64) -> f64 {
    if value > limit { value - limit } else { 0.0 }
}

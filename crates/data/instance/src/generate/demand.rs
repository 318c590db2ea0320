//! Products and their seasonal, skewed demand.

use std::f64::consts::TAU;

use index_vec::IndexVec;

use super::dice::{Dice, Topic, rounded};
use super::spot::Spot;
use crate::PeriodId;
use crate::multi_echelon::{Demand, Network, Period, Product};

/// Units a day for a typical product, which is what the paper's cycle stock implies.
const DAILY_SALES: f64 = 2500.0;

pub(super) fn months(count: usize) -> IndexVec<PeriodId, Period> {
    let month = |number: usize| Period {
        id: format!("{}-{:02}", 2025 + number / 12, 1 + number % 12),
        days: 30.0,
    };
    (0..count).map(month).collect()
}

/// A carton of medicine.
pub(super) fn product(number: usize, seed: u64) -> Product {
    let mut dice = Dice::for_item(seed, Topic::Product, number);
    let volume = 0.03 * dice.factor(0.5);
    Product {
        id: format!("P{:03}", number + 1),
        value: rounded(40.0 * dice.factor(0.7), 4),
        volume: rounded(volume, 4),
        weight: rounded(volume * dice.between(90.0, 180.0), 4),
    }
}

/// How sales vary, over the year and from day to day.
pub(super) struct Pattern {
    pub periods: IndexVec<PeriodId, Period>,
    pub per_year: usize,
    pub cv: f64,
    /// A strong season that peaks late enough for plants to build ahead of it.
    pub late_peak: bool,
}

/// One product's demand at each retailer.
pub(super) fn demands(
    number: usize,
    retailers: &[Spot],
    pattern: &Pattern,
    seed: u64,
) -> Vec<Demand> {
    let mut dice = Dice::for_item(seed, Topic::Demand, number);
    let appetite: f64 = retailers.iter().map(|retailer| retailer.appetite).sum();
    let level = DAILY_SALES * dice.factor(0.9) / appetite;
    let season = season(pattern, &mut dice);
    let demand = |retailer: &Spot| {
        let usual = level * retailer.appetite * dice.factor(0.25);
        let months = season.iter().map(|season| {
            let mean = rounded(usual * season * dice.factor(0.08), 4);
            let deviation = pattern.cv * dice.between(0.85, 1.15) * mean;
            (mean, rounded(deviation * deviation, 5))
        });
        let (mean, variance) = months.unzip();
        Demand { mean, variance }
    };
    retailers.iter().map(demand).collect()
}

fn season(pattern: &Pattern, dice: &mut Dice) -> Vec<f64> {
    let (length, swing, peak) = if pattern.late_peak {
        (
            pattern.periods.len().min(pattern.per_year),
            dice.between(0.2, 0.35),
            dice.between(0.6, 0.8),
        )
    } else {
        (
            pattern.per_year,
            dice.between(0.05, 0.3),
            dice.between(0.0, 1.0),
        )
    };
    let phase = |period: usize| (period as f64 + 0.5) / length as f64 - peak;
    (0..pattern.periods.len())
        .map(|period| 1.0 + swing * libm::cos(TAU * phase(period)))
        .collect()
}

/// Multiplies every demand, and its standard deviation with it.
pub(super) fn scale_demand(network: &mut Network, factor: f64) {
    let retailers = network.retailers.iter_mut();
    for demand in retailers
        .flat_map(|retailer| &mut retailer.demand)
        .flatten()
    {
        for (mean, variance) in demand.mean.iter_mut().zip(&mut demand.variance) {
            *mean = rounded(factor * *mean, 4);
            *variance = rounded(factor * factor * *variance, 5);
        }
    }
}

//! Choosing what one lane carries, where a part of the retailer pays dearer rates than the whole.

use instance::multi_echelon::Tariff;

use crate::model::grid::dot;
use crate::model::part_loads::rate_rises;

const SHARES: [f64; 9] = [0.03125, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875];

/// Pairs of a weight over the horizon, and the least surcharge per unit of weight up to it.
pub(crate) struct PartLoads([(f64, f64); SHARES.len()]);

/// A product that a lane could carry.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    /// Its arc's place in the lane.
    pub arc: usize,
    /// What carrying it gains at the lane's best rate.
    pub gain: f64,
    pub weight: f64,
    /// How much of it is carried.
    pub amount: f64,
}

impl PartLoads {
    /// Takes each product's load by period. `None` where a part load costs nothing extra.
    pub(super) fn new(tariff: &Tariff, loads: &[Vec<f64>]) -> Option<Self> {
        let weighed = loads.iter().map(|load| (load.iter().sum::<f64>(), load));
        let products: Vec<_> = weighed.filter(|product| product.0 > 0.0).collect();
        if products.len() < 2 {
            return None;
        }
        let weights =
            SHARES.map(|share| share * products.iter().map(|product| product.0).sum::<f64>());
        let rises = rate_rises(tariff, loads, &weights);
        let mut surcharge = f64::INFINITY;
        let steps = std::array::from_fn(|step| {
            for (weight, load) in &products {
                surcharge = surcharge.min(dot(&rises[step], load) / weight);
            }
            (weights[step], surcharge)
        });
        (steps[0].1 > 0.0).then_some(Self(steps))
    }

    /// The surcharge per unit of weight on a small load.
    pub(super) fn steepest(&self) -> f64 {
        self.0[0].1
    }

    /// Sets the amounts to a choice that gains at least as much as any set of whole parcels, and
    /// returns its gain.
    fn choose(&self, parcels: &mut [Parcel]) -> f64 {
        for parcel in parcels.iter_mut() {
            // Until the amounts are known, this holds the key to sort by.
            parcel.amount = parcel.gain / parcel.weight.max(f64::MIN_POSITIVE);
        }
        parcels.sort_unstable_by(|first, second| second.amount.total_cmp(&first.amount));
        let surcharge = |step: usize| self.0.get(step).map_or(0.0, |step| step.1);
        let (mut weight, mut gain, mut step, mut best) = (0.0, 0.0, 0, (0.0, 0.0));
        let mut consider = |gain: f64, count: f64| {
            if gain > best.0 {
                best = (gain, count);
            }
        };
        for (taken, parcel) in parcels.iter().enumerate() {
            while let Some(&(end, _)) = self
                .0
                .get(step)
                .filter(|end| end.0 < weight + parcel.weight)
            {
                step += 1;
                let part = (end - weight) / parcel.weight;
                consider(
                    gain + part * parcel.gain - surcharge(step) * end,
                    taken as f64 + part,
                );
            }
            (weight, gain) = (weight + parcel.weight, gain + parcel.gain);
            consider(gain - surcharge(step) * weight, (taken + 1) as f64);
        }
        for (taken, parcel) in parcels.iter_mut().enumerate() {
            parcel.amount = (best.1 - taken as f64).clamp(0.0, 1.0);
        }
        best.0
    }
}

/// Chooses what a lane carries, and returns the gain. `part_loads` is asked only if it matters.
pub(super) fn load<'a>(
    parcels: &mut [Parcel],
    part_loads: impl FnOnce() -> Option<&'a PartLoads>,
) -> f64 {
    let (mut gain, mut is_part) = (0.0, false);
    for parcel in parcels.iter_mut() {
        parcel.amount = f64::from(parcel.gain > 0.0);
        gain += parcel.gain.max(0.0);
        is_part |= parcel.gain <= 0.0;
    }
    let part_loads = (gain > 0.0 && is_part).then(part_loads).flatten();
    part_loads.map_or(gain, |part_loads| part_loads.choose(parcels))
}

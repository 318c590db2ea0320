//! Subgradient ascent with momentum, in which each price has a pace of its own.
//!
//! The volume algorithm takes only steps that raise the bound. Among thousands of tolls some always
//! overshoot, so it stalls well below the top. Here every step is taken, and the caller shortens them.

use std::ops::RangeInclusive;

use lagrangian::{ByState, Dual, Relaxation};

use super::{ByRetailer, Pricing};

/// The steps between two proofs.
const WINDOW: u32 = 20;

/// What the last step counts for in the running means: of the slopes, and of their squares and the solutions.
const QUICK_MEAN: f64 = 0.3;
const SLOW_MEAN: f64 = 0.03;

/// How a price moves.
#[derive(Clone)]
pub(super) struct Pace {
    /// Its step at a length of 1, while its row is steadily broken.
    pub unit: f64,
    /// A row that is broken by much less than this moves its price in proportion.
    pub slight: f64,
    pub range: RangeInclusive<f64>,
}

#[derive(Default)]
pub(super) struct Momentum {
    prices: Vec<f64>,
    paces: Vec<Pace>,
    velocities: Vec<f64>,
    squares: Vec<f64>,
    steps: u32,
}

impl Momentum {
    pub fn new(prices: &[f64]) -> Self {
        Self {
            prices: prices.to_vec(),
            ..Self::default()
        }
    }

    /// Takes a window of steps of this length, on estimates. Returns the mean of its prices, which
    /// evens out their swings, and the number of steps.
    pub fn window(
        &mut self,
        dual: &mut Dual<ByRetailer>,
        length: f64,
        weights: &mut ByState,
    ) -> (Vec<f64>, u32) {
        dual.relaxation.pricing = Pricing::Quick;
        self.grow(&dual.relaxation);
        (dual.relaxation).visit_trusted(&self.prices, |row, pace| self.paces[row] = pace);
        let (mut mean, mut slopes) = (self.prices.clone(), Vec::new());
        for count in 0..WINDOW {
            if dual.relaxation.incumbent.stop().is_due() || !dual.evaluate(&self.prices).is_finite()
            {
                return (mean, count);
            }
            dual.subgradient(&mut slopes);
            dual.add_work(8.0 * slopes.len() as f64);
            self.grow(&dual.relaxation);
            self.steps += 1;
            let share = SLOW_MEAN.max(1.0 / f64::from(self.steps));
            self.step(&slopes, length, share);
            mean.resize(self.prices.len(), 0.0);
            let part = 2.0 / f64::from(count + 2);
            (mean.iter_mut().zip(&self.prices)).for_each(|(mean, it)| *mean += part * (it - *mean));
            weights.iter_mut().for_each(|weight| *weight *= 1.0 - share);
            (dual.design().iter()).for_each(|&size| weights[size] += share);
            dual.relaxation.take_into_mean(share);
        }
        (mean, WINDOW)
    }

    /// Takes in the rows that are new.
    fn grow(&mut self, relaxation: &ByRetailer) {
        let (first, rows) = (self.paces.len(), relaxation.rows());
        if first < rows {
            for numbers in [&mut self.prices, &mut self.velocities, &mut self.squares] {
                numbers.resize(rows, 0.0);
            }
            self.paces.resize(rows, Pace::new(0.0, 0.0, 0.0..=0.0));
            relaxation.visit_rows(first, |row, pace| self.paces[row] = pace);
        }
    }

    fn step(&mut self, slopes: &[f64], length: f64, share: f64) {
        let moving = (self.prices.iter_mut().zip(&self.paces)).zip(slopes);
        let means = self.velocities.iter_mut().zip(&mut self.squares);
        for (((price, pace), slope), (velocity, square)) in moving.zip(means) {
            *square += share * (slope * slope - *square);
            *velocity += QUICK_MEAN * (slope / (square.sqrt() + pace.slight) - *velocity);
            let moved = *price + length * pace.unit * *velocity;
            *price = moved.max(*pace.range.start()).min(*pace.range.end());
        }
    }
}

impl Pace {
    /// Without a finite unit, the price stays where it is.
    pub fn new(unit: f64, slight: f64, range: RangeInclusive<f64>) -> Self {
        Self {
            unit: if unit.is_finite() { unit } else { 0.0 },
            slight: slight.max(f64::MIN_POSITIVE),
            range,
        }
    }
}

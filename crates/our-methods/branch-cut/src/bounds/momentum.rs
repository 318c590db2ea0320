//! Subgradient ascent with momentum, in which each price has a pace of its own.
//!
//! The volume algorithm takes only steps that raise the bound. Among thousands of tolls some always
//! overshoot, so it stalls well below the top. Here every step is taken, and the caller shortens them.

use std::ops::RangeInclusive;

/// The steps between two proofs.
pub(super) const WINDOW: u32 = 20;

/// What the last step counts for in the running means: of the slopes, and of their squares and the solutions.
const QUICK_MEAN: f64 = 0.3;
pub(super) const SLOW_MEAN: f64 = 0.03;

/// A row is broken slightly by this share of its size. A capacity's row must be broken by more, as
/// it moves by whole retailers.
pub(super) const SLIGHT: f64 = 0.05;
pub(super) const SLIGHT_OVERFLOW: f64 = 0.17;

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
    pub prices: Vec<f64>,
    pub paces: Vec<Pace>,
    velocities: Vec<f64>,
    squares: Vec<f64>,
    mean: Vec<f64>,
    /// In all, and in this window.
    pub steps: u32,
    pub window_steps: u32,
}

impl Momentum {
    /// No price moves until it is given a pace.
    pub fn new(prices: &[f64]) -> Self {
        let mut momentum = Self {
            prices: prices.to_vec(),
            mean: prices.to_vec(),
            ..Self::default()
        };
        momentum.grow(prices.len());
        momentum
    }

    /// Adds prices of zero, up to this many in all.
    pub fn grow(&mut self, rows: usize) {
        let means = [&mut self.velocities, &mut self.squares, &mut self.mean];
        means.into_iter().for_each(|it| it.resize(rows, 0.0));
        self.prices.resize(rows, 0.0);
        self.paces.resize(rows, Pace::still());
    }

    /// Returns the share with which the solution that gave these slopes enters the mean solution.
    pub fn step(&mut self, slopes: &[f64], length: f64) -> f64 {
        (self.steps, self.window_steps) = (self.steps + 1, self.window_steps + 1);
        let share = SLOW_MEAN.max(1.0 / f64::from(self.steps));
        let part = 2.0 / f64::from(self.window_steps + 1);
        let moving = (self.prices.iter_mut().zip(&self.paces)).zip(slopes);
        let means = (self.velocities.iter_mut().zip(&mut self.squares)).zip(&mut self.mean);
        for (((price, pace), slope), ((velocity, square), mean)) in moving.zip(means) {
            *square += share * (slope * slope - *square);
            *velocity += QUICK_MEAN * (slope / (square.sqrt() + pace.slight) - *velocity);
            let moved = *price + length * pace.unit * *velocity;
            *price = moved.max(*pace.range.start()).min(*pace.range.end());
            *mean += part * (*price - *mean);
        }
        share
    }

    /// Returns the mean of the window's prices, which evens out their swings.
    pub fn end_window(&mut self) -> Vec<f64> {
        self.window_steps = 0;
        // Rounding must not take a mean out of its range.
        let means = self.mean.iter().zip(&self.paces);
        (means.map(|(mean, pace)| mean.max(*pace.range.start()))).collect()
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

    pub fn still() -> Self {
        Self::new(0.0, 1.0, 0.0..=f64::INFINITY)
    }
}

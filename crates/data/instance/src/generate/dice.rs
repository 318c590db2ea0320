//! Random numbers that depend on nothing but the seed.
//!
//! Only ChaCha's raw bits and `libm` are used: the distributions of `rand` and the system's
//! mathematics may change between versions and machines.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// Each topic has its own stream, so that more of one thing leaves the others as they were.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Topic {
    Plants,
    Dcs,
    Customers,
    Product,
    Demand,
    Lanes,
    Levels,
    Capacities,
    Scenarios,
    Assortment,
}

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64, topic: Topic) -> Self {
        Self::for_item(seed, topic, 0)
    }

    pub fn for_item(seed: u64, topic: Topic, item: usize) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8] = topic as u8;
        key[16..24].copy_from_slice(&(item as u64).to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Uniform above `low` and up to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        let unit = ((self.0.next_u64() >> 11) + 1) as f64 / (1_u64 << 53) as f64;
        low + (high - low) * unit
    }

    /// Uniform, to four significant digits.
    pub fn figure(&mut self, low: f64, high: f64) -> f64 {
        rounded(self.between(low, high), 4)
    }

    /// Log-normal with mean 1; `spread` is the standard deviation of its logarithm.
    pub fn factor(&mut self, spread: f64) -> f64 {
        let radius = (-2.0 * libm::log(self.between(0.0, 1.0))).sqrt();
        let normal = radius * libm::cos(self.between(0.0, std::f64::consts::TAU));
        libm::exp(spread * normal - spread * spread / 2.0)
    }
}

/// To a number of significant digits.
pub fn rounded(value: f64, digits: i32) -> f64 {
    if value == 0.0 || !value.is_finite() {
        return value;
    }
    let decimals = f64::from(digits - 1) - libm::log10(value.abs()).floor();
    let power = libm::pow(10.0, decimals.abs());
    if decimals < 0.0 {
        (value / power).round() * power
    } else {
        (value * power).round() / power
    }
}

/// The `step`-th of `steps` values in geometric progression from `first` to `last`; a single
/// step is the last.
pub(super) fn geometric(first: f64, last: f64, step: usize, steps: usize) -> f64 {
    if steps == 1 {
        return last;
    }
    first * libm::pow(last / first, step as f64 / (steps - 1) as f64)
}

//! Random numbers of the kinds that people type.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) struct Dice(ChaCha8Rng);

/// How one column's numbers are drawn. Few steps give many ties.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    step: f64,
    steps: usize,
    zeros: f64,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// Both ends count.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        self.0.random_range(low as u32..=high as u32) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() - 1)].clone()
    }

    /// A factor on all money, or on all goods.
    pub fn unit(&mut self) -> f64 {
        match self.chance(0.75) {
            true => 1.0,
            false => self.pick(&[1e-3, 0.01, 0.1, 0.1, 1e3, 1e6]),
        }
    }

    /// Positive numbers up to `most`.
    pub fn amounts(&mut self, most: f64) -> Spread {
        let steps = self.pick(&[1, 2, 5, 10, 10, 10, 20, 100, 100]);
        Spread {
            step: most / steps as f64,
            steps,
            zeros: 0.0,
        }
    }

    /// The same, but some or all may be 0.
    pub fn costs(&mut self, most: f64) -> Spread {
        Spread {
            zeros: self.pick(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.3, 0.3, 1.0]),
            ..self.amounts(most)
        }
    }

    /// Costs that most instances do without.
    pub fn rare_costs(&mut self, most: f64) -> Spread {
        let most = if self.chance(0.35) { most } else { 0.0 };
        self.costs(most)
    }

    pub fn number(&mut self, spread: Spread) -> f64 {
        match self.chance(spread.zeros) {
            true => 0.0,
            false => spread.step * self.between(1, spread.steps) as f64,
        }
    }

    /// Room for about one of `sharers` equal parts of these loads. It often fits some of them exactly.
    pub fn capacity(&mut self, loads: &[f64], sharers: usize) -> f64 {
        let total: f64 = loads.iter().sum();
        let share = (1.3 / sharers as f64).min(0.8);
        let room = match self.between(0, 9) {
            0 => total,
            1 => total / sharers as f64,
            2..=5 => loads.iter().filter(|_| self.chance(share)).sum(),
            _ => {
                let room = total * share * self.between(50, 160) as f64 / 100.0;
                rounded(room, self.between(1, 3))
            }
        };
        // A third of a total would fit only by the grace of the checker's tolerance.
        let is_typed = rounded(room, 6) == rounded(room, 12);
        match room {
            0.0 => total,
            _ if is_typed => room,
            _ => rounded(room, 2),
        }
    }
}

pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    let text = format!("{value:.*e}", digits - 1);
    text.parse().expect("a number reads back")
}

//! The volume algorithm (Barahona and Anbil): subgradient ascent along a running mean of the
//! subgradients. The same mean of the subproblems' solutions tends to a solution of the relaxation.

use std::ops::RangeInclusive;

/// The step, as a share of the way to the target.
const LONGEST_STEP: f64 = 2.0;
const SHORTEST_STEP: f64 = 1e-5;

/// Trials in vain after which the step is shortened.
const PATIENCE: u32 = 4;

/// The most that one trial counts in the mean: at first, and however long the ascent goes on.
const FIRST_SHARE: f64 = 0.2;
const LAST_SHARE: f64 = 0.01;

#[derive(Clone, Copy)]
struct Multiplier {
    scale: f64,
    weight: f64,
    lower: f64,
    upper: f64,
}

impl Multiplier {
    /// A slope, unless it pushes a price that is at its lower limit further down. It has no branch,
    /// as that would be as good as random.
    #[inline]
    fn feasible(&self, price: f64, slope: f64) -> f64 {
        let is_free = (slope >= 0.0) | (price > self.lower);
        f64::from_bits(slope.to_bits() & u64::from(is_free).wrapping_neg())
    }
}

const FREE: Multiplier = Multiplier {
    scale: 1.0,
    weight: 1.0,
    lower: f64::NEG_INFINITY,
    upper: f64::INFINITY,
};

/// Maximises a concave function. The caller evaluates [`trial`](Self::trial), hands the result to
/// [`observe`](Self::observe), and calls [`step`](Self::step) for the next trial.
pub struct Volume {
    multipliers: Vec<Multiplier>,
    best: Vec<f64>,
    value: f64,
    trial: Vec<f64>,
    direction: Vec<f64>,
    step: f64,
    misses: u32,
    trials: u32,
    is_at_top: bool,
}

impl Volume {
    /// `step` is the first step's share of the way to the target: about 0.1 from a rough start.
    pub fn new(prices: Vec<f64>, step: f64) -> Self {
        Self {
            multipliers: vec![FREE; prices.len()],
            direction: vec![0.0; prices.len()],
            best: prices.clone(),
            value: f64::NEG_INFINITY,
            trial: prices,
            step,
            misses: 0,
            trials: 0,
            is_at_top: false,
        }
    }

    /// Adds prices of zero, up to this many in all.
    pub(crate) fn grow(&mut self, rows: usize) {
        self.multipliers.resize(rows, FREE);
        for numbers in [&mut self.best, &mut self.trial, &mut self.direction] {
            numbers.resize(rows, 0.0);
        }
    }

    /// A price moves by `scale` times its subgradient: a typical price over its row's size suits.
    /// `range` must hold the present price.
    pub fn describe(&mut self, row: usize, scale: f64, range: RangeInclusive<f64>) {
        let multiplier = &mut self.multipliers[row];
        multiplier.scale = scale;
        (multiplier.lower, multiplier.upper) = range.into_inner();
    }

    /// For a row that counts only where its site is chosen, and whose subgradient is given as if
    /// it were: how far the site is chosen.
    pub fn weigh(&mut self, row: usize, weight: f64) {
        self.multipliers[row].weight = weight;
    }

    pub fn trial(&self) -> &[f64] {
        &self.trial
    }

    pub fn best(&self) -> &[f64] {
        &self.best
    }

    /// The value at [`best`](Self::best).
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The function has changed, so the best prices are the next trial.
    pub fn revalue(&mut self) {
        self.trial.clone_from(&self.best);
        self.value = f64::NEG_INFINITY;
    }

    /// Takes the trial's value and subgradient. Returns the share with which its solution enters
    /// the running mean.
    pub fn observe(&mut self, value: f64, subgradient: &[f64]) -> f64 {
        let (mut old, mut mixed, mut new) = (0.0, 0.0, 0.0);
        let slopes = self.direction.iter().zip(&subgradient[..self.best.len()]);
        for ((multiplier, &price), (&mean, &latest)) in
            self.multipliers.iter().zip(&self.best).zip(slopes)
        {
            let size = multiplier.scale * multiplier.weight;
            let (mean, latest) = (
                multiplier.feasible(price, mean),
                multiplier.feasible(price, latest),
            );
            old += size * mean * mean;
            mixed += size * mean * latest;
            new += size * latest * latest;
        }
        self.trials += 1;
        let trials = f64::from(self.trials);
        let most = (FIRST_SHARE / (1.0 + trials / 100.0)).max(LAST_SHARE);
        let shortest = (old - mixed) / (old - 2.0 * mixed + new);
        let share = shortest.max(0.2 * most).min(most).max(1.0 / trials);
        for (mean, latest) in self.direction.iter_mut().zip(subgradient) {
            *mean += share * (latest - *mean);
        }
        self.is_at_top = new == 0.0 && self.trial == self.best;
        if value > self.value {
            if mixed >= 0.0 && self.value.is_finite() {
                self.step = (1.3 * self.step).min(LONGEST_STEP);
            }
            self.best.clone_from(&self.trial);
            (self.value, self.misses) = (value, 0);
        } else {
            self.misses += 1;
            if self.misses.is_multiple_of(PATIENCE) {
                self.step = (0.66 * self.step).max(SHORTEST_STEP);
            }
        }
        share
    }

    /// Makes the next trial, towards a value of `target`. Returns false if the best prices cannot be
    /// beaten.
    pub fn step(&mut self, target: f64) -> bool {
        let rows = self.multipliers.iter().zip(&self.best).zip(&self.direction);
        let rise = |((multiplier, &price), &slope): ((&Multiplier, &f64), &f64)| {
            let slope = multiplier.feasible(price, slope);
            multiplier.scale * multiplier.weight * slope * slope
        };
        let rise: f64 = rows.clone().map(rise).sum();
        let length = self.step * (target - self.value) / rise;
        if !(length.is_finite() && length > 0.0) {
            self.trial.clone_from(&self.best);
            return !self.is_at_top;
        }
        for (trial, ((multiplier, price), slope)) in self.trial.iter_mut().zip(rows) {
            let price = price + length * multiplier.scale * slope;
            let price = if price > multiplier.lower {
                price
            } else {
                multiplier.lower
            };
            *trial = if price < multiplier.upper {
                price
            } else {
                multiplier.upper
            };
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::Volume;

    /// In each row, cover a need of 4 from three lots of 3 that cost 3, 6 and 12 times the row's
    /// factor: the LP takes one lot and a third of the next, for 5. Returns the bound as a share of
    /// the optimum, and the mean solution.
    fn cover(rows: usize) -> (f64, Vec<[f64; 3]>) {
        let factors: Vec<f64> = (0..rows).map(|row| 1.0 + row as f64 / 10.0).collect();
        let optimum = 5.0 * factors.iter().sum::<f64>();
        let (mut volume, mut means) = (Volume::new(vec![0.0; rows], 0.1), vec![[0.0; 3]; rows]);
        (0..rows).for_each(|row| volume.describe(row, 1.0, 0.0..=f64::INFINITY));
        for _ in 0..400 {
            let (mut value, mut uncovered, mut solution) = (0.0, Vec::new(), Vec::new());
            for (price, factor) in volume.trial().iter().zip(&factors) {
                let gains = [3.0, 6.0, 12.0].map(|cost| (factor * cost - 3.0 * price).min(0.0));
                let taken = gains.map(|gain| f64::from(gain < 0.0));
                value += 4.0 * price + gains.iter().sum::<f64>();
                uncovered.push(4.0 - 3.0 * taken.iter().sum::<f64>());
                solution.extend(taken);
            }
            let share = volume.observe(value, &uncovered);
            for (mean, taken) in means.iter_mut().flatten().zip(solution) {
                *mean += share * (taken - *mean);
            }
            if !volume.step(1.2 * optimum) {
                break;
            }
        }
        (volume.value() / optimum, means)
    }

    #[test]
    fn climbs_to_the_lp_optimum() {
        for rows in [1, 3, 40] {
            assert!((0.998..=1.0 + 1e-12).contains(&cover(rows).0), "{rows}");
        }
    }

    /// With a single row the mean subgradient all but vanishes, and the long steps blur the mean.
    #[test]
    fn recovers_the_lp_solution() {
        for mean in [3, 40].into_iter().flat_map(|rows| cover(rows).1) {
            assert!((mean[1] - 1.0 / 3.0).abs() < 0.02 && mean[0] > 0.98 && mean[2] < 0.02);
        }
    }
}

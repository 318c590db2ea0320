//! Raising the bound by the volume algorithm, for as long as that pays.

use index_vec::index_vec;
use solver::Stop;

use crate::{ByState, Dual, Relaxation, Volume};

/// Without a good plan, the ascent aims this far above its bound.
const BLIND_AIM: f64 = 0.2;
/// It aims at least this far, so that its steps do not vanish just below the cut-off.
const LEAST_AIM: f64 = 2e-3;

/// How far an ascent goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Effort {
    /// As a share of the way to the target.
    pub first_step: f64,
    /// Progress is judged after each so many steps.
    pub window: u32,
    /// The ascent ends once a window closes less than this share of the gap.
    pub least_progress: f64,
    pub most_windows: u32,
}

impl Effort {
    pub const fn new(first_step: f64, window: u32, least_progress: f64, most_windows: u32) -> Self {
        Self {
            first_step,
            window,
            least_progress,
            most_windows,
        }
    }
}

/// A bound, the prices that prove it, and a fractional design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounded {
    pub bound: f64,
    pub prices: Vec<f64>,
    /// How far the mean solution takes each state.
    pub shares: ByState,
}

impl Bounded {
    pub fn new(bound: f64, prices: Vec<f64>, shares: ByState) -> Self {
        Self {
            bound,
            prices,
            shares,
        }
    }
}

/// An ascent that goes window by window, so that its caller can look for plans in between.
pub struct Ascent {
    effort: Effort,
    volume: Volume,
    slopes: Vec<f64>,
    shares: ByState,
    bound: f64,
    windows: u32,
}

impl Ascent {
    pub fn new<M: Relaxation>(dual: &mut Dual<M>, prices: &[f64], effort: Effort) -> Self {
        let (mut prices, rows) = (prices.to_vec(), dual.relaxation.rows());
        prices.resize(rows, 0.0);
        let mut volume = Volume::new(prices, effort.first_step);
        dual.relaxation.describe(0..rows, &mut volume);
        Self {
            effort,
            volume,
            slopes: Vec::new(),
            shares: index_vec![0.0; dual.domain().resources().states().len()],
            bound: f64::NEG_INFINITY,
            windows: 0,
        }
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn bounded(&self) -> Bounded {
        // The step that passes every plan's cost is not observed, and so is not the best.
        let prices = match self.bound == f64::INFINITY {
            true => self.volume.trial(),
            false => self.volume.best(),
        };
        Bounded::new(self.bound, prices.to_vec(), self.shares.clone())
    }

    /// Takes a window of steps, and tells whether another is worth taking. It ends early at
    /// `cutoff`, which may be infinite.
    pub fn climb<M: Relaxation>(&mut self, dual: &mut Dual<M>, cutoff: f64, stop: &Stop) -> bool {
        self.climb_towards(dual, |_| cutoff, stop)
    }

    /// The same, where another thread may find a plan at any time. After each step, `cutoff_at`
    /// takes the bound so far, and gives the cut-off.
    pub fn climb_towards<M: Relaxation>(
        &mut self,
        dual: &mut Dual<M>,
        cutoff_at: impl Fn(f64) -> f64,
        stop: &Stop,
    ) -> bool {
        let (scale, mut cutoff) = (dual.relaxation.scale(), f64::INFINITY);
        let aim = |bound: f64, cutoff: f64| {
            let size = bound.abs().max(scale.min(cutoff.abs()));
            (cutoff - bound).min(BLIND_AIM * size).max(LEAST_AIM * size)
        };
        (dual.relaxation).begin_window(self.windows, &self.shares, &mut self.volume);
        self.windows += 1;
        let before = self.bound;
        for _ in 0..self.effort.window {
            let value = dual.evaluate(self.volume.trial());
            self.bound = self.bound.max(value);
            if !value.is_finite() {
                return false;
            }
            self.observe(dual, value);
            cutoff = cutoff_at(self.bound);
            let best = self.volume.value();
            let target = best
                + dual
                    .relaxation
                    .aim(best)
                    .unwrap_or_else(|| aim(best, cutoff));
            if self.bound >= cutoff || stop.is_due() || !self.volume.step(target) {
                return false;
            }
        }
        let gap = (cutoff - self.bound).min(0.1 * aim(self.bound, cutoff).max(self.bound));
        self.windows < self.effort.most_windows
            && self.bound - before > self.effort.least_progress * gap
    }

    fn observe<M: Relaxation>(&mut self, dual: &mut Dual<M>, value: f64) {
        dual.subgradient(&mut self.slopes);
        dual.iterations += 1;
        dual.add_work(8.0 * self.slopes.len() as f64);
        let new_rows = self.volume.best().len()..self.slopes.len();
        if !new_rows.is_empty() {
            self.volume.grow(new_rows.end);
            dual.relaxation.describe(new_rows, &mut self.volume);
        }
        let share = self.volume.observe(value, &self.slopes);
        self.shares.iter_mut().for_each(|mean| *mean *= 1.0 - share);
        for &state in dual.design() {
            self.shares[state] += share;
        }
        (dual.relaxation).absorb(share, &self.shares, &mut self.volume);
    }
}

impl<M: Relaxation> Dual<M> {
    /// A whole ascent from these prices.
    pub fn ascend(&mut self, prices: &[f64], cutoff: f64, effort: Effort, stop: &Stop) -> Bounded {
        let mut ascent = Ascent::new(self, prices, effort);
        while ascent.climb(self, cutoff, stop) {}
        ascent.bounded()
    }
}

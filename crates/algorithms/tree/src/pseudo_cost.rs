//! What splits have added to the bound so far.

/// The mean gain of one side of a split, or of a group of splits. Each tree keeps a table of these,
/// by its own kinds of split.
#[derive(Clone, Copy, Debug, Default)]
pub struct PseudoCost {
    gain: f64,
    weight: f64,
    observations: u32,
}

impl PseudoCost {
    /// Adds a gain that was made over this `weight`, such as the distance that a value moved.
    pub fn observe(&mut self, gain: f64, weight: f64) {
        self.gain += gain;
        self.weight += weight;
        self.observations = self.observations.saturating_add(1);
    }

    /// In place of [`Self::observe`], for a running mean of about the last `memory` rates.
    pub fn observe_recent(&mut self, rate: f64, memory: u32) {
        self.observations = self.observations.saturating_add(1);
        self.gain += (rate - self.gain) / f64::from(self.observations.min(memory));
        self.weight = 1.0;
    }

    pub fn observations(self) -> u32 {
        self.observations
    }

    /// The gain per unit of weight, once there is any.
    pub fn mean(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.gain / self.weight)
    }

    /// The mean, had `prior` been observed too, over this `weight`.
    pub fn mean_with_prior(self, prior: f64, weight: f64) -> f64 {
        (self.gain + weight * prior) / (self.weight + weight)
    }
}

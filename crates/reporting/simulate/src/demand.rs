//! Random demand over any length of time.
//!
//! Both families are closed under sums, so a day has the same distribution however it is cut up.

use std::fmt;

use rand::Rng;
use rand_distr::{Gamma, StandardNormal};
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Distribution {
    /// As the model assumes. A negative draw is a return.
    Normal,
    /// Skewed, and never negative.
    Gamma,
}

impl Distribution {
    pub(crate) fn draw(self, mean: f64, variance: f64, random: &mut impl Rng) -> f64 {
        match self {
            Self::Normal => mean + variance.sqrt() * random.sample::<f64, _>(StandardNormal),
            Self::Gamma if mean > 0.0 && variance > 0.0 => {
                let scale = variance / mean;
                Gamma::new(mean / scale, scale).map_or(mean, |gamma| random.sample(gamma))
            }
            Self::Gamma => mean,
        }
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

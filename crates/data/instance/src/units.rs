//! What an instance's numbers are counted in.

use crate::Position;
use crate::location::{Distance, Place};

/// Labels for reports, and how positions become distances. No cost depends on a label.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Units {
    pub currency: Option<String>,
    pub weight: Option<String>,
    /// `None` where the instance does not say how to measure.
    pub distance: Option<Distance>,
    /// How much longer roads are than straight lines.
    pub distance_scale: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            currency: None,
            weight: None,
            distance: None,
            distance_scale: 1.0,
        }
    }
}

impl Units {
    /// The road distance between two positions, if the instance says how to measure it.
    pub fn between(&self, from: Position, to: Position) -> Option<f64> {
        (self.distance?).between(Place::Globe(from), Place::Globe(to), self.distance_scale)
    }
}

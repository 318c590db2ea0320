//! The verdict on a plan.

use instance::Instance;

use crate::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sense {
    Minimize,
    Maximize,
}

impl Sense {
    pub fn of(instance: &Instance) -> Self {
        match instance {
            Instance::Location(territory)
                if territory.model == instance::location::Model::Disruption =>
            {
                Self::Maximize
            }
            _ => Self::Minimize,
        }
    }

    /// Turns an objective into a cost to minimise, and such a cost back into an objective.
    pub fn orient(self, value: f64) -> f64 {
        match self {
            Self::Minimize => value,
            Self::Maximize => 0.0 - value,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    /// A cost, or a profit where the model maximises.
    pub objective: f64,
    pub costs: Vec<(&'static str, f64)>,
    pub violations: Vec<Violation>,
}

/// A constraint that a plan breaks.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{constraint}: {detail}")]
pub struct Violation {
    /// The constraint's name in the docs and the formulation.
    pub constraint: &'static str,
    pub detail: String,
}

/// Prices a plan and lists every constraint that it breaks.
pub fn evaluate(_instance: &Instance, _plan: &Plan) -> Evaluation {
    unimplemented!("pricing")
}

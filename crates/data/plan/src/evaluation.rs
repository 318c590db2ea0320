//! The verdict on a plan.

use instance::Instance;
use instance::location::Model;

use crate::{Plan, location, multi_echelon};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sense {
    Minimize,
    Maximize,
}

impl Sense {
    pub fn of(instance: &Instance) -> Self {
        match instance {
            Instance::MultiEchelon(_) => Self::Minimize,
            Instance::Location(territory) => Self::of_model(territory.model),
        }
    }

    pub(crate) fn of_model(model: Model) -> Self {
        match model {
            Model::Disruption => Self::Maximize,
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
///
/// The price of a broken plan covers only the parts that can be priced.
pub fn evaluate(instance: &Instance, plan: &Plan) -> Evaluation {
    match (instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) => {
            multi_echelon::evaluate(network, plan)
        }
        (Instance::Location(territory), Plan::Location(plan)) => {
            location::evaluate(territory, plan)
        }
        _ => Evaluation::misshapen(Sense::of(instance)),
    }
}

impl Evaluation {
    /// The verdict on a plan whose indices are not those of the instance.
    pub fn misshapen(sense: Sense) -> Self {
        let mut violations = Violations::default();
        violations.add("plan_shape", "the plan was made for another instance");
        violations.conclude(sense.orient(f64::INFINITY), Vec::new())
    }
}

/// The violations found so far.
#[derive(Debug, Default)]
pub(crate) struct Violations(Vec<Violation>);

impl Violations {
    #[cold]
    pub(crate) fn add(&mut self, constraint: &'static str, detail: impl Into<String>) {
        let detail = detail.into();
        self.0.push(Violation { constraint, detail });
    }

    pub(crate) fn conclude(
        mut self,
        objective: f64,
        costs: Vec<(&'static str, f64)>,
    ) -> Evaluation {
        if self.0.is_empty() && !objective.is_finite() {
            self.add("finite_cost", "the cost overflows; use larger units");
        }
        Evaluation {
            objective,
            costs,
            violations: self.0,
        }
    }
}

/// A sum that is `0.0` when empty, where `Iterator::sum` gives `-0.0`.
pub(crate) fn total(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |sum, value| sum + value)
}

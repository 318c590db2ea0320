//! What would give an infeasible instance a plan.

use plan::Relaxation;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Follows the proof of infeasibility in the run's message.
    pub words: String,
    /// The same for a script, as `relaxation` in `result.json`.
    pub relaxation: Option<Relaxation>,
}

impl Diagnosis {
    pub fn new(words: String, relaxation: Option<Relaxation>) -> Self {
        Self { words, relaxation }
    }

    /// It is proven that raising limits gives no plan.
    pub fn hopeless() -> Self {
        Self::new("More capacity alone would not give a plan.".into(), None)
    }
}

impl From<Relaxation> for Diagnosis {
    fn from(relaxation: Relaxation) -> Self {
        Self::new(relaxation.to_string(), Some(relaxation))
    }
}

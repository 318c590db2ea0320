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

/// Keeps the smallest relaxation that a search has found, and reports each improvement.
pub struct LeastRaise<'a> {
    best: Option<Relaxation>,
    report: &'a mut dyn FnMut(Diagnosis),
}

impl<'a> LeastRaise<'a> {
    pub fn new(report: &'a mut dyn FnMut(Diagnosis)) -> Self {
        Self { best: None, report }
    }

    pub fn consider(&mut self, found: Option<Relaxation>) {
        if let Some(found) = found
            && (self.best.as_ref()).is_none_or(|best| found.size() < best.size())
        {
            (self.report)(self.best.insert(found).clone().into());
        }
    }

    /// Takes a proof that no relaxation is smaller than `bound`, which is infinite if none exists.
    pub fn conclude(self, bound: f64) {
        match self.best {
            Some(mut best) if bound.is_finite() => {
                best.bounded_by(bound);
                (self.report)(best.into());
            }
            None if bound == f64::INFINITY => (self.report)(Diagnosis::hopeless()),
            _ => {}
        }
    }
}

//! What would give an infeasible instance a plan: a brief search for the least raise of its limits.

mod territory;
#[cfg(test)]
mod tests;

use instance::Instance;
use method::{MethodError, Settings};
use plan::{Plan, Relaxation};
use solver::Stop;

/// The search takes no longer than this, however much of the time limit is left.
pub(crate) const MOST_SECONDS: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Finding {
    Relaxation(Relaxation),
    /// It is proven that raising limits gives no plan.
    Hopeless,
}

impl Finding {
    pub fn words(&self) -> String {
        match self {
            Self::Relaxation(relaxation) => relaxation.to_string(),
            Self::Hopeless => "More capacity alone would not give a plan.".to_owned(),
        }
    }
}

/// Each report improves on the one before, so that the search can be left at any time.
pub(crate) fn diagnose(
    instance: &Instance,
    settings: &Settings,
    stop: &Stop,
    report: &mut dyn FnMut(Finding),
) -> Result<(), MethodError> {
    let mut best: Option<Relaxation> = None;
    let mut consider = |plan: Plan| {
        if let Some(found) = Relaxation::for_plan(instance, &plan)
            && best.as_ref().is_none_or(|best| found.size() < best.size())
        {
            report(Finding::Relaxation(best.insert(found).clone()));
        }
    };
    let bound = match instance {
        Instance::MultiEchelon(network) => {
            let mut found = |plan| consider(Plan::MultiEchelon(plan));
            formulation::least_excess(network, settings, stop, &mut found)?
        }
        Instance::Location(territory) => {
            territory::least_excess(territory, settings, stop, &mut consider)?
        }
    };
    match best {
        Some(mut best) if bound.is_finite() => {
            best.bounded_by(bound);
            report(Finding::Relaxation(best));
        }
        None if bound == f64::INFINITY => report(Finding::Hopeless),
        _ => {}
    }
    Ok(())
}

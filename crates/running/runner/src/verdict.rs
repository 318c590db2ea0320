//! How a run ended, and why.

use method::{Ending, MethodError, Monitor, Outcome, SnapshotOf};
use model::{Diagnosis, Method};
use plan::record::{self, StoppedBy};
use plan::{Problem, Relaxation};

use crate::{RunError, Sitting};

/// A solver's own tolerances leave a gap of up to this.
const TOLERANCE_GAP: f64 = 1e-5;

/// A plan that costs nothing has no scale, so this much of a bound above it counts as rounding.
const ROUNDING_AT_ZERO: f64 = 1e-6;

/// How a run stands or ended.
pub(crate) struct Verdict {
    pub stopped_by: StoppedBy,
    pub infeasible: bool,
    pub message: Option<String>,
    pub relaxation: Option<Relaxation>,
}

impl From<StoppedBy> for Verdict {
    fn from(stopped_by: StoppedBy) -> Self {
        Self {
            stopped_by,
            infeasible: false,
            message: None,
            relaxation: None,
        }
    }
}

impl Verdict {
    pub fn failure(message: String) -> Self {
        Self::explained(StoppedBy::Error, message)
    }

    fn explained(stopped_by: StoppedBy, message: String) -> Self {
        Self {
            message: Some(message),
            ..stopped_by.into()
        }
    }

    /// `cause` is why the method was told to stop, if it was.
    pub fn of(
        outcome: Outcome,
        cause: Option<StoppedBy>,
        sitting: &Sitting,
    ) -> Result<Self, RunError> {
        let stopped_by = cause.unwrap_or(StoppedBy::Finished);
        // A method may give up just short of the deadline, to have time to price its plan.
        let own_limit = match (sitting.time_limit, sitting.parameters.settings.node_limit) {
            (Some(_), _) => StoppedBy::TimeLimit,
            (None, Some(_)) => StoppedBy::NodeLimit,
            (None, None) => StoppedBy::Finished,
        };
        Ok(match outcome {
            Ok(Ending::Finished) => stopped_by.into(),
            Ok(Ending::Stopped) => cause.unwrap_or(own_limit).into(),
            Ok(Ending::NodeLimit) => StoppedBy::NodeLimit.into(),
            Ok(Ending::Infeasible(reason)) => Self {
                infeasible: true,
                ..Self::explained(StoppedBy::Finished, reason)
            },
            Ok(Ending::DoesNotFit(reason)) => Self::explained(stopped_by, reason),
            Err(MethodError::Unsupported(remedy)) => return Err(RunError::Refused(remedy)),
            Err(MethodError::Solver(error)) if error.remedy().is_some() => {
                return Err(RunError::Refused(error.to_string()));
            }
            Err(error) => Self::failure(error.to_string()),
        })
    }

    pub fn add(&mut self, diagnosis: Diagnosis) {
        if let Some(message) = &mut self.message {
            *message += &format!("\n{}", diagnosis.words);
            self.relaxation = diagnosis.relaxation;
        }
    }

    /// Turns a claim that the run's own plan disproves into a failure, and drops what is unproven.
    pub fn check<Plan>(&mut self, snapshot: &mut SnapshotOf<Plan>) {
        let (cost, bound) = (snapshot.cost(), snapshot.bound);
        let contradiction = match (cost, bound) {
            (Some(_), _) if self.infeasible => Some("called the instance infeasible".to_owned()),
            (Some(_), Some(claimed)) if at_most(bound, cost).is_none() => {
                Some(format!("claimed that no plan costs less than {claimed}"))
            }
            _ => None,
        };
        if let (Some(claim), Some(cost)) = (&contradiction, cost) {
            *self = Self::failure(format!(
                "internal error: the method {claim}, yet its plan costs {cost}"
            ));
        }
        if contradiction.is_some() || self.infeasible {
            (snapshot.bound, snapshot.checkpoint) = (None, None);
        }
    }

    /// No run ends by itself without a plan, and no exact one without a proof, unless it says why.
    pub fn explain<P: Problem>(&mut self, method: &Method<P>, monitor: &Monitor<P>, wanted: f64) {
        let standing = monitor.standing();
        let both = standing.cost.zip(at_most(standing.bound, standing.cost));
        let gap = both.and_then(|(cost, bound)| record::gap(cost, bound));
        if self.message.is_some() || gap.is_some_and(|gap| gap <= wanted) {
            return;
        }
        self.message = monitor.explanation();
        if self.message.is_some() || self.stopped_by != StoppedBy::Finished {
            return;
        }
        let refused = monitor.last_violation().map_or_else(String::new, |broken| {
            format!(" The last plan that the exact check refused broke {broken}.")
        });
        let name = method.name;
        let cause = match (method.is_exact(), standing.cost) {
            (false, Some(_)) => return,
            (false, None) => format!(
                "`{name}` is not exact, so a plan may exist all the same: try an exact \
                 method.{refused}"
            ),
            (true, _) if gap.is_some_and(|gap| gap <= TOLERANCE_GAP) => {
                "The search is complete. The gap that is left lies within the solver's tolerances."
                    .to_owned()
            }
            (true, _) => format!(
                "The search ended without a proof: the solver's answers were not exact enough to \
                 settle every part of it.{refused} Numbers of very different sizes are the usual \
                 cause, so leave out what is forbidden instead of giving it a huge cost."
            ),
        };
        self.message = Some(cause);
    }
}

/// Within rounding a bound is reported as the cost. Beyond that it is false, and is dropped.
pub(crate) fn at_most(bound: Option<f64>, cost: Option<f64>) -> Option<f64> {
    match (bound, cost) {
        (Some(bound), Some(cost)) => {
            let slack = if cost == 0.0 { ROUNDING_AT_ZERO } else { 0.0 };
            instance::within(bound, cost + slack).then(|| bound.min(cost))
        }
        _ => bound,
    }
}

//! A known plan, against which a method holds every step that discards plans.

use std::fmt::Display;
use std::sync::OnceLock;

use solver::Stop;

/// The share of a cost, or of a row's size, that a solver's tolerances may account for.
const TOLERANCE: f64 = 1e-6;

/// A feasible plan. No correct step claims more for a set of plans than this one costs, where it is
/// among them. The first step that does is kept, and stops the run.
///
/// A method gets it from [`Monitor::audit`](crate::Monitor::audit). A step's name completes "the
/// audit failed at", such as "the cover bound".
pub struct Audit<Plan> {
    plan: Plan,
    cost: f64,
    stop: Stop,
    /// The step, and the whole sentence.
    finding: OnceLock<(String, String)>,
}

impl<Plan> Audit<Plan> {
    pub(crate) fn new(plan: Plan, cost: f64, stop: Stop) -> Self {
        Self {
            plan,
            cost,
            stop,
            finding: OnceLock::new(),
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The plan's true cost. A profit is negated.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Takes the claim that no plan costs less than `bound`, in a set that holds the audited plan.
    /// A step that prunes or fixes claims its cutoff, and one that finds a set empty claims infinity.
    pub fn check_bound(&self, step: &str, bound: f64) {
        let rounding = TOLERANCE
            * if self.cost == 0.0 {
                1.0
            } else {
                self.cost.abs()
            };
        if bound.is_nan() || bound > self.cost + rounding {
            let cost = self.cost;
            self.fail(
                step,
                format_args!("it claims a bound of {bound} where the audited plan costs {cost}"),
            );
        }
    }

    /// Takes how far the audited plan lies beyond a cut, and the size of that cut's terms.
    pub fn check_cut(&self, step: &str, violation: f64, size: f64) {
        if violation.is_nan() || violation > TOLERANCE * size {
            self.fail(
                step,
                format_args!(
                    "it cuts off the audited plan by {violation}, in a row of size {size}"
                ),
            );
        }
    }

    pub fn fail(&self, step: &str, how: impl Display) {
        self.finding.get_or_init(|| {
            (
                step.to_owned(),
                format!("the audit failed at {step}: {how}"),
            )
        });
        self.stop.request();
    }

    /// What the first wrong step was.
    pub fn finding(&self) -> Option<&str> {
        self.finding.get().map(|(_, sentence)| sentence.as_str())
    }

    /// The name alone of that step.
    pub fn failed_step(&self) -> Option<&str> {
        self.finding.get().map(|(step, _)| step.as_str())
    }
}

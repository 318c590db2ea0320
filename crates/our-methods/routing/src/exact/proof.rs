//! Reporting what a proof has shown.

use method::{Ending, Monitor};

/// A bound that passes the best plan by more than `rounding` of it is false. It goes to the monitor as
/// it is, so that the run fails.
pub(super) fn prove(monitor: &Monitor, bound: f64, rounding: f64) {
    debug_assert!(!bound.is_nan());
    let best = monitor.best_cost();
    let is_rounding = bound > best && bound <= best * (1.0 + rounding);
    monitor.prove(if is_rounding { best } else { bound });
}

pub(super) fn no_plan_exists() -> Ending {
    Ending::Infeasible(
        "no set of routes serves every customer over the lanes, within the capacities of the \
         vehicles and DCs and the limits on their numbers"
            .into(),
    )
}

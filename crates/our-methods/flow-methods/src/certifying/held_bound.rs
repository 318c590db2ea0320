//! A MIP solver's bound on the whole problem, for which a certificate has no step.

use flow::Network;
use method::Monitor;

/// The tree gets as much work again, and this much more, in about nanoseconds.
const GRACE: f64 = 2e9;

/// Under a certificate, such a bound counts only if it ends the search, and only once the tree has
/// had its chance to do so in a way that can be verified.
#[derive(Default)]
pub(crate) struct HeldBound(Option<(f64, f64)>);

impl HeldBound {
    /// `work` is the tree's so far.
    pub fn hold(&mut self, monitor: &Monitor<Network>, bound: f64, cutoff: f64, work: f64) {
        // That there is no plan cannot be certified anyway.
        self.0 = match monitor.certificate().is_some() && bound < f64::INFINITY {
            true => (bound >= cutoff).then_some((bound, 2.0 * work + GRACE)),
            false => Some((bound, work)),
        };
    }

    pub fn is_waiting(&self) -> bool {
        self.0.is_some()
    }

    pub fn take_if_due(&mut self, work: f64) -> Option<f64> {
        self.0.take_if(|it| work >= it.1).map(|it| it.0)
    }
}

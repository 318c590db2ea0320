//! The best plan, and what it means for a search at one scale of cost.

use method::Monitor;
use plan::Plan;
use plan::multi_echelon::{Design, NetworkPlan};
use solver::Stop;

/// A scale suits plans that cost up to this many times more or less.
const SCALE_RANGE: f64 = 100.0;

/// A bound's sums may be off by this much of the scale.
const ROUNDING: f64 = 1e-12;

pub(crate) struct Incumbent<'a> {
    pub monitor: &'a Monitor,
    /// What a good plan is thought to cost. Tolerances follow it.
    pub scale: f64,
    pub gap: f64,
}

impl Incumbent<'_> {
    pub fn stop(&self) -> &Stop {
        self.monitor.stop()
    }

    /// Infinite while there is no plan.
    pub fn cost(&self) -> f64 {
        self.monitor.best_cost()
    }

    /// The share by which the best plan may still be too dear.
    pub fn gap_now(&self) -> f64 {
        1.0 - self.monitor.standing().bound.unwrap_or(0.0) / self.cost()
    }

    pub fn design(&self) -> Option<Design> {
        match &self.monitor.incumbent()?.plan {
            Plan::MultiEchelon(plan) => Some(plan.design.clone()),
            Plan::Location(_) => None,
        }
    }

    pub fn is_out_of_scale(&self) -> bool {
        let ratio = self.cost() / self.scale;
        ratio.is_normal() && !(1.0 / SCALE_RANGE..=SCALE_RANGE).contains(&ratio)
    }

    /// The bound at which a node cannot matter to the requested gap. Once the scale has proved
    /// wrong, that is any bound: the search winds up, and starts again at the right one.
    pub fn cutoff(&self) -> f64 {
        if self.is_out_of_scale() {
            return f64::NEG_INFINITY;
        }
        self.cost() * (1.0 - (0.999 * self.gap).max(1e-9))
    }

    /// Reports a bound on every plan that could beat the best one.
    pub fn prove(&self, bound: f64) {
        if bound > f64::NEG_INFINITY {
            self.monitor
                .prove((bound - ROUNDING * self.scale).min(self.cost()).max(0.0));
        }
    }

    /// The plan's true cost, if it is feasible.
    pub fn offer(&self, plan: NetworkPlan) -> Option<f64> {
        self.monitor.offer(Plan::MultiEchelon(plan)).cost()
    }
}

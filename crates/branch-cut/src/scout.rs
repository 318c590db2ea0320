//! Turning points and designs into checked plans, for every thread.

use std::sync::{Mutex, PoisonError};

use method::Monitor;
use plan::Plan;
use plan::multi_echelon::{Design, NetworkPlan};

use crate::formulation::Formulation;
use crate::local_search::{self, Estimates};
use crate::rounding;

pub(crate) struct Scout<'a> {
    pub model: &'a Formulation<'a>,
    pub monitor: &'a Monitor,
    pub estimates: Estimates,
    gap: f64,
    /// Local search orders as late as it can, so its plans compete with each other first: the
    /// cost of its best one, and that design until its orders have been optimised.
    champion: Mutex<(f64, Option<Design>)>,
}

impl<'a> Scout<'a> {
    pub fn new(model: &'a Formulation<'a>, monitor: &'a Monitor, gap: f64) -> Self {
        Self {
            model,
            monitor,
            estimates: Estimates::new(model),
            gap,
            champion: Mutex::new((f64::INFINITY, None)),
        }
    }

    /// In the formulation's money, the bound at which a node cannot matter to the requested gap.
    pub fn cutoff(&self) -> f64 {
        self.monitor.best_cost() / self.model.money * (1.0 - (0.999 * self.gap).max(1e-9))
    }

    /// Reports a bound, in the formulation's money, on every plan that could beat the best one.
    pub fn prove(&self, bound: f64) {
        if bound > f64::NEG_INFINITY {
            self.monitor.prove(
                (bound * self.model.money)
                    .min(self.monitor.best_cost())
                    .max(0.0),
            );
        }
    }

    pub fn round(&self, point: &[f64]) {
        self.improve(&rounding::design(self.model, point));
    }

    pub fn improve(&self, design: &Design) {
        let Some(plan) =
            local_search::improve(self.model, &self.estimates, design, self.monitor.stop())
        else {
            return;
        };
        let design = plan.design.clone();
        let Some(cost) = self.offer(plan) else { return };
        let mut champion = self.champion.lock().unwrap_or_else(PoisonError::into_inner);
        if cost < champion.0 * (1.0 - 1e-9) {
            *champion = (cost, Some(design));
        }
    }

    pub fn offer(&self, plan: NetworkPlan) -> Option<f64> {
        self.monitor.offer(Plan::MultiEchelon(plan)).cost()
    }

    pub fn take_champion(&self) -> Option<Design> {
        self.champion
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .1
            .take()
    }

    pub fn best_design(&self) -> Option<Design> {
        match &self.monitor.incumbent()?.plan {
            Plan::MultiEchelon(plan) => Some(plan.design.clone()),
            Plan::Location(_) => None,
        }
    }
}

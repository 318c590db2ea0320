//! What the threads of one run share.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};

use flow::{FlowPlan, Network, SiteId};
use lagrangian::{Recorder, locked};
use method::{Monitor, Offer, Settings};
use solver::Stop;

use super::audit::AuditedPlan;
use super::bounds::Structure;
use super::problem::{Design, FlowProblem};
use crate::certifying::Reprover;
use crate::counts::Tally;
use crate::{proof, targets};

/// The bounds of designs are forgotten once they name this many choices in all.
const MOST_REMEMBERED: usize = 20_000_000;

/// It is proven that the instance, or the design at hand, has no plan.
#[derive(Debug)]
pub(crate) struct NoPlan;

pub(crate) struct Shared<'a> {
    pub structure: &'a Structure<'a>,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor<Network>,
    pub audited: Option<AuditedPlan<'a>>,
    pub recorder: Option<Recorder<'a, SiteId>>,
    pub reprover: Reprover<'a>,
    /// A bound on all costs but the sites' fixed ones, which is known from the root on.
    pub least_running_cost: OnceLock<f64>,
    design_bounds: Mutex<HashMap<Design, f64>>,
    pub tally: Tally,
}

impl<'a> Shared<'a> {
    pub fn new(
        structure: &'a Structure<'a>,
        settings: &'a Settings,
        monitor: &'a Monitor<Network>,
    ) -> Self {
        Self {
            structure,
            settings,
            monitor,
            audited: (monitor.audit())
                .and_then(|audit| AuditedPlan::new(&structure.problem, audit)),
            recorder: (monitor.certificate()).map(|log| super::naming::recorder(structure, log)),
            reprover: Reprover::new(monitor),
            least_running_cost: OnceLock::new(),
            design_bounds: Mutex::default(),
            tally: Tally::default(),
        }
    }

    pub fn problem(&self) -> &'a FlowProblem<'a> {
        &self.structure.problem
    }

    pub fn stop(&self) -> &'a Stop {
        self.monitor.stop()
    }

    /// What an LP's money is scaled by.
    pub fn running_cost(&self) -> f64 {
        self.least_running_cost.get().copied().unwrap_or(0.0)
    }

    pub fn cutoff(&self) -> f64 {
        targets::cutoff(self.monitor, self.settings)
    }

    pub fn improvement(&self) -> f64 {
        targets::improvement(self.monitor, self.settings)
    }

    pub fn best_design(&self) -> Option<Design> {
        self.problem().design_of(&self.monitor.incumbent()?.plan)
    }

    /// Tells whether the plan is feasible.
    pub fn offer(&self, plan: FlowPlan) -> bool {
        !matches!(self.monitor.offer(plan), Offer::Broken(_))
    }

    pub fn prove(&self, bound: f64) {
        proof::prove(self.monitor, bound);
    }

    pub fn design_bound(&self, design: &Design) -> Option<f64> {
        locked(&self.design_bounds).get(design).copied()
    }

    pub fn note_design(&self, design: &Design, bound: f64) {
        let mut bounds = locked(&self.design_bounds);
        if bounds.len() * design.len() > MOST_REMEMBERED {
            bounds.clear();
        }
        bounds.insert(design.clone(), bound);
    }

    pub fn record_counts(&self) {
        self.tally.record(self.monitor);
    }
}

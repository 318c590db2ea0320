//! What the threads of one run share.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use flow::{FlowPlan, Network};
use method::{Monitor, Offer, Settings};
use solver::Stop;

use super::audit::AuditedPlan;
use super::bounds::Structure;
use super::problem::{Design, FlowProblem};
use crate::proof;

/// A heuristic looks only for plans that save this share, or the gap if that is less.
const LEAST_SAVING: f64 = 2e-5;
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
    /// A bound on all costs but the sites' fixed ones, which is known from the root on.
    pub least_running_cost: OnceLock<f64>,
    /// Far above the cost of any plan. An ascent in a domain without one would rise for ever.
    ceiling: f64,
    design_bounds: Mutex<HashMap<Design, f64>>,
    counts: Mutex<Counts>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub iterations: u64,
    pub lps: u64,
    pub mips: u64,
    pub neighbourhoods: u64,
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
            least_running_cost: OnceLock::new(),
            ceiling: 2.0 * structure.problem.highest_cost().max(structure.scale),
            design_bounds: Mutex::default(),
            counts: Mutex::default(),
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

    /// A part of the search whose bound reaches this is within the gap.
    pub fn cutoff(&self) -> f64 {
        self.saving(0.99 * self.settings.gap)
    }

    /// Where an ascent towards `cutoff` ends.
    pub fn ascent_cutoff(&self, cutoff: f64) -> f64 {
        cutoff.min(self.ceiling)
    }

    /// An ascent's bound, or infinity if that shows that there is no plan.
    pub fn or_empty(&self, bound: f64) -> f64 {
        if bound >= self.ceiling {
            f64::INFINITY
        } else {
            bound
        }
    }

    /// What a plan must cost less than, to be worth a heuristic's time.
    pub fn improvement(&self) -> f64 {
        self.saving(LEAST_SAVING.min(0.99 * self.settings.gap))
    }

    fn saving(&self, share: f64) -> f64 {
        self.monitor.best_cost() * (1.0 - share.max(proof::LEAST_GAP))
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

    pub fn tally(&self, change: impl FnOnce(&mut Counts)) {
        change(&mut locked(&self.counts));
    }

    pub fn record_counts(&self) {
        let counts = *locked(&self.counts);
        self.monitor.count("iterations", counts.iterations);
        self.monitor.count("lps", counts.lps);
        self.monitor.count("mips", counts.mips);
        self.monitor.count("neighbourhoods", counts.neighbourhoods);
    }
}

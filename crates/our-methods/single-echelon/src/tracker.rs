//! Tracks a method's two bounds for the monitor: the plan to beat, and what has been ruled out.

use std::sync::{Mutex, MutexGuard, PoisonError};

use method::{Ending, Monitor, Settings};
use plan::Plan;
use plan::location::LocationPlan;
use tree::{End, Limits, Progress};

use crate::audit::AuditedPlan;
use crate::layout::Layout;
use crate::model::Core;
use crate::proof::{Names, Recorder};

/// Costs that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-10;

/// The memory for open nodes, in bytes. Beyond it a search goes depth first.
const NODE_MEMORY: usize = 1 << 30;

/// The costs among which a method looks for plans.
#[derive(Clone, Copy)]
pub(crate) struct CostRange {
    /// No plan costs less.
    pub floor: f64,
    /// About the size of the optimum, or less.
    pub scale: f64,
    /// Plans from here up are left to a later run, and the core may price them wrongly.
    pub ceiling: f64,
}

/// Threads share one.
pub(crate) struct Tracker<'a> {
    pub monitor: &'a Monitor,
    pub range: CostRange,
    pub audited: Option<AuditedPlan<'a>>,
    /// Where the run writes a certificate.
    pub recorder: Option<Recorder<'a>>,
    /// `None` where no DC can fill up, so that the bounds are for every plan.
    core: Option<&'a Core>,
    gap: f64,
    whole_costs: bool,
    /// Above the cost of every plan, so that a bound which reaches it shows that none exists.
    above_all: f64,
    /// The least bound of any part of the search space that was dropped.
    dropped: Mutex<f64>,
}

impl<'a> Tracker<'a> {
    pub fn new(core: &'a Core, range: CostRange, gap: f64, monitor: &'a Monitor) -> Self {
        let (highest, whole_costs) = (core.highest_cost(), core.has_whole_costs());
        Self {
            audited: AuditedPlan::new(core, monitor),
            core: Some(core),
            ..Self::without_core(range, highest, whole_costs, gap, monitor)
        }
    }

    /// No plan costs more than `highest`, and no DC can fill up.
    pub fn without_core(
        range: CostRange,
        highest: f64,
        whole_costs: bool,
        gap: f64,
        monitor: &'a Monitor,
    ) -> Self {
        debug_assert!(range.scale > 0.0 && range.scale.is_finite());
        if let Some(audit) = monitor.audit() {
            audit.check_bound("the floor under all plans", range.floor);
        }
        Self {
            monitor,
            range,
            audited: None,
            recorder: monitor.certificate().map(|log| Recorder::new(log, Names)),
            core: None,
            gap,
            whole_costs,
            above_all: highest + 1e-3 * (highest.abs() + range.scale),
            dropped: Mutex::new(f64::INFINITY),
        }
    }

    /// The best plan's cost; infinite while there is none below the ceiling.
    pub fn best(&self) -> f64 {
        let best = self.monitor.best_cost();
        if best < self.range.ceiling {
            best
        } else {
            f64::INFINITY
        }
    }

    /// The cost from which plans are of no interest.
    pub fn cost_to_beat(&self) -> f64 {
        self.monitor.best_cost().min(self.range.ceiling)
    }

    /// Whether the bound is within this relative gap of [`Self::cost_to_beat`], or the asked one.
    pub fn is_proven_to(&self, gap: f64) -> bool {
        let (cost, bound) = (self.cost_to_beat(), self.monitor.standing().bound);
        let allowed = gap.max(self.gap) * cost.abs();
        cost.is_finite() && bound.is_some_and(|bound| cost - bound <= allowed)
    }

    pub fn is_stopped(&self) -> bool {
        self.monitor.stop().is_due()
    }

    /// Of a heuristic.
    pub fn ending(&self) -> Ending {
        match self.is_stopped() {
            true => Ending::Stopped,
            false => Ending::Finished,
        }
    }

    /// Hands the layout to the monitor if it is feasible and the best so far.
    pub fn offer(&self, layout: &Layout) {
        if layout.value() < self.monitor.best_cost() {
            self.offer_plan(layout.to_plan());
        }
    }

    pub fn offer_plan(&self, plan: LocationPlan) {
        self.monitor.offer(Plan::Location(plan));
    }

    /// A bound that reaches this leaves no room for a plan that is better by more than the gap.
    pub fn cutoff(&self) -> f64 {
        let best = self.best();
        if best.is_infinite() {
            return self.above_all.min(self.range.ceiling);
        }
        let enough = best - (0.999 * self.gap).max(ROUNDING / 2.0) * best.abs();
        if self.rounds_up(enough) {
            enough.min(enough.ceil() - 1.0 + 2.0 * whole_margin(enough))
        } else {
            enough
        }
    }

    /// Whether plans that cost at least `bound` may be dropped. If so, they count as dropped.
    pub fn drops(&self, bound: f64) -> bool {
        debug_assert!(!bound.is_nan());
        let bound = bound.max(self.range.floor);
        let is_dropped = bound >= self.cutoff();
        if is_dropped {
            self.discard(bound);
        }
        is_dropped
    }

    /// Takes a bound on plans that leave the search.
    pub fn discard(&self, bound: f64) {
        let mut dropped = self.dropped();
        *dropped = dropped.min(bound);
    }

    /// On all the plans that have left the search.
    pub fn dropped_bound(&self) -> f64 {
        *self.dropped()
    }

    fn dropped(&self) -> MutexGuard<'_, f64> {
        self.dropped.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a bound on all the plans that were not dropped. One that passes the best plan by more
    /// than rounding is false, and goes to the monitor as it is, so that the run fails.
    pub fn prove(&self, bound: f64) {
        debug_assert!(!bound.is_nan());
        let mut bound = bound.min(*self.dropped()).min(self.range.ceiling);
        if self.rounds_up(bound) {
            bound = (bound - whole_margin(bound)).ceil() + 0.0;
        }
        let best = self.monitor.best_cost();
        let reaches_best = bound >= best - ROUNDING * best.abs();
        let passes_best = bound > best + ROUNDING * (best.abs() + self.range.scale);
        if reaches_best && !(passes_best && self.covers_best()) {
            bound = best;
        }
        if bound < self.above_all || self.range.ceiling.is_finite() {
            self.monitor.prove(bound);
        }
    }

    /// Ends a search that has covered every plan that was not dropped, all at `bound` or above.
    pub fn conclude(&self, bound: f64) -> Ending {
        self.prove(bound.max(self.range.floor));
        let is_whole_range = self.range.ceiling.is_infinite();
        let is_empty = bound.min(*self.dropped()) >= self.above_all;
        // Beside a plan that the search covers, this claim makes the run fail.
        if is_whole_range && is_empty && (self.best().is_infinite() || self.covers_best()) {
            return no_plan();
        }
        Ending::Finished
    }

    /// For a tree whose open nodes take about `node_size` bytes each.
    pub fn tree_limits(&self, settings: &Settings, node_size: usize) -> Limits {
        Limits {
            stop: self.monitor.stop().clone(),
            nodes: settings.node_limit,
            open_nodes: NODE_MEMORY / (node_size + 1024),
        }
    }

    pub fn report(&self, bound: f64, progress: &Progress) {
        self.prove(bound);
        self.monitor.record("nodes", progress.explored);
        self.monitor.record("open_nodes", progress.open);
    }

    /// Takes how a tree ended, and its bound.
    pub fn tree_ending(&self, end: End, bound: f64) -> Ending {
        match end {
            End::Exhausted => self.conclude(bound),
            End::Stopped => Ending::Stopped,
            End::NodeLimit => Ending::NodeLimit,
        }
    }

    /// Whether the best plan is among those that the bounds are for.
    fn covers_best(&self) -> bool {
        let best = self.monitor.incumbent();
        best.is_some_and(|best| {
            self.core
                .is_none_or(|core| core.covered(&best.plan).is_some())
        })
    }

    /// Whether no plan costs less than the next whole number, and rounding leaves that certain.
    fn rounds_up(&self, cost: f64) -> bool {
        self.whole_costs && whole_margin(cost) < 0.25
    }
}

pub(crate) fn no_plan() -> Ending {
    let reason = "no choice of DCs can serve all required customers, each from one DC, \
                  within the capacities, the lanes and the limits on which DCs open";
    Ending::Infeasible(reason.into())
}

/// How far a bound must pass a whole number to be rounded up to the next.
fn whole_margin(cost: f64) -> f64 {
    1e-6 + ROUNDING * cost.abs()
}

//! The work on one domain: raise its bound, look for plans, and shrink it.

use super::ascent::{Effort, VolumeAscent};
use super::formulation::Formulation;
use super::polish::Polish;
use super::rounding::{last_answer, most_open};
use crate::audit::AuditedPlan;
use crate::layout::Layout;
use crate::model::Core;
use crate::relaxation::{AssignmentRelaxation, Domain, Prices};
use crate::tracker::Tracker;

/// The most work on plans, as a share of the work on bounds: at the root, and in the tree.
const ROOT_POLISH_SHARE: f64 = 0.5;
const TREE_POLISH_SHARE: f64 = 0.2;
/// A part that has shrunk to this share of its pairs is bounded again.
const SHRUNK: f64 = 0.6;
/// A plan within this share of the best earns a longer search.
const NEAR_BEST: f64 = 0.001;
const SHORT_PATIENCE: u32 = 12;
const LONG_PATIENCE: u32 = 40;

const ROOT: Effort = Effort {
    window: 50,
    least_gain: 0.005,
    most_windows: 60,
    first_step: 0.1,
    last_step: 0.002,
    patience: 8,
    novelty: 0.1,
};

const NODE: Effort = Effort {
    window: 20,
    least_gain: 0.1,
    most_windows: 20,
    first_step: 0.3,
    last_step: 2.0,
    patience: 4,
    novelty: 0.3,
};

const PROBE: Effort = Effort {
    most_windows: 1,
    ..NODE
};

/// A domain, with the best prices known for it.
#[derive(Clone)]
pub(super) struct Part {
    pub domain: Domain,
    pub prices: Prices,
}

pub(super) struct Bounder<'a> {
    pub core: &'a Core,
    pub tracker: Tracker<'a>,
    scales: &'a Prices,
    pub bound_work: u64,
    pub polish_work: u64,
    roundings: u64,
}

impl<'a> Bounder<'a> {
    pub fn new(core: &'a Core, tracker: Tracker<'a>, scales: &'a Prices) -> Self {
        Self {
            core,
            tracker,
            scales,
            bound_work: 0,
            polish_work: 0,
            roundings: 0,
        }
    }

    /// Bounds and shrinks a part. Gives its last ascent, or `None` once the part is dropped.
    pub fn examine(&mut self, part: &mut Part, is_root: bool) -> Option<VolumeAscent<'a>> {
        let effort = if is_root { ROOT } else { NODE };
        if !self.propagate(&mut part.domain) {
            return None;
        }
        let mut last_bound = f64::NEG_INFINITY;
        loop {
            let mut ascent = self.ascent(part, effort);
            while ascent.climb(&part.domain, &self.tracker) {
                if is_root {
                    self.tracker.prove(ascent.bound);
                    let work = self.bound_work + ascent.relaxation.work();
                    if self.polish_work as f64 <= ROOT_POLISH_SHARE * work as f64 {
                        self.round(&ascent, &part.domain);
                    }
                }
            }
            let is_due = self.polish_work as f64 <= TREE_POLISH_SHARE * self.bound_work as f64;
            if ascent.bound < self.tracker.cutoff() && (is_root || is_due) {
                self.round(&ascent, &part.domain);
            }
            if let Some(plan) = self.audited_in(&part.domain) {
                (plan.audit).check_bound("the pruning of a node", ascent.bound);
            }
            if self.tracker.drops(ascent.bound) {
                self.bound_work += ascent.relaxation.work();
                return None;
            }
            if is_root {
                self.tracker.prove(ascent.bound);
            }
            part.prices.clone_from(&ascent.prices);
            (ascent.relaxation).tighten(&part.prices, &mut part.domain, &self.tracker);
            self.bound_work += ascent.relaxation.work();
            if !self.propagate(&mut part.domain) {
                return None;
            }
            let (before, after) = (ascent.relaxation.links.len(), part.domain.pair_count());
            let has_shrunk = (after as f64) < SHRUNK * before as f64;
            let gain = ascent.bound - std::mem::replace(&mut last_bound, ascent.bound);
            let is_rising = is_root && gain > 0.05 * (self.tracker.cutoff() - ascent.bound);
            if !(has_shrunk || is_rising) || self.tracker.is_stopped() {
                return Some(ascent);
            }
        }
    }

    /// A quick bound on a part, whose prices it improves.
    pub fn probe(&mut self, part: &mut Part) -> f64 {
        if !self.propagate(&mut part.domain) {
            return f64::INFINITY;
        }
        let mut ascent = self.ascent(part, PROBE);
        ascent.climb(&part.domain, &self.tracker);
        self.bound_work += ascent.relaxation.work();
        part.prices = ascent.prices;
        ascent.bound
    }

    /// The audited plan, if there is one and it lies in this domain.
    pub fn audited_in(&self, domain: &Domain) -> Option<&AuditedPlan<'a>> {
        (self.tracker.audited.as_ref()).filter(|plan| domain.holds(plan))
    }

    fn propagate(&self, domain: &mut Domain) -> bool {
        let audited = self.audited_in(domain);
        let has_plans = domain.propagate(self.core);
        if let Some(plan) = audited {
            plan.check_kept("propagation", has_plans && domain.holds(plan));
        }
        has_plans
    }

    pub fn formulate(&self, part: &Part) -> Formulation<'a> {
        Formulation::new(self.core, &part.domain, self.tracker.range.scale)
    }

    fn ascent(&self, part: &Part, effort: Effort) -> VolumeAscent<'a> {
        let relaxation = AssignmentRelaxation::new(self.core, &part.domain);
        VolumeAscent::new(relaxation, part.prices.clone(), self.scales, effort)
    }

    /// Takes the two ways of rounding in turn.
    fn round(&mut self, ascent: &VolumeAscent<'a>, domain: &Domain) {
        self.roundings += 1;
        let round = if self.roundings.is_multiple_of(2) {
            last_answer
        } else {
            most_open
        };
        self.polish(round(ascent, domain), &ascent.prices);
    }

    /// Searches on for longer where the first plans come near the best.
    pub fn polish(&mut self, layout: Layout<'a>, prices: &Prices) {
        let before = self.tracker.best();
        let penalty = capacity_price(&layout, prices);
        let mut polish = Polish::new(layout, penalty);
        polish.run(SHORT_PATIENCE, &self.tracker);
        if polish.best <= before + NEAR_BEST * before.abs() {
            polish.run(LONG_PATIENCE, &self.tracker);
        }
        self.polish_work += polish.work;
    }
}

/// What the served customers pay beyond their own cost, per unit of load.
fn capacity_price(layout: &Layout, prices: &Prices) -> f64 {
    let (mut surplus, mut load) = (0.0, 0.0);
    for (customer, client) in layout.core.customers.iter_enumerated() {
        if let Some(dc) = layout.source(customer) {
            surplus += (prices[customer] - layout.core.pair(dc, customer).cost).abs();
            load += client.load;
        }
    }
    if surplus > 0.0 && load > 0.0 {
        surplus / load
    } else {
        1.0
    }
}

//! The work on one part: raise its bound, look for plans, and shrink it.

use lagrangian::{Ascent, Bounded, ByState, Dual, Effort};

use super::formulation::Formulation;
use super::polish::Polish;
use super::rounding::{last_answer, most_open};
use crate::layout::Layout;
use crate::model::Core;
use crate::relaxation::{AssignmentRelaxation, Part, Prices, audited_in};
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

/// Why a part is bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Root,
    Node,
    Probe,
}

impl Stage {
    fn effort(self) -> Effort {
        match self {
            Self::Root => Effort::new(0.1, 50, 0.005, 60),
            Self::Node => Effort::new(0.3, 15, 0.1, 20),
            Self::Probe => Effort::new(0.3, 20, 0.1, 1),
        }
    }
}

/// What fixing leaves of a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Left {
    Nothing,
    /// So little that it is worth bounding again.
    Little,
    Most,
}

pub(super) struct Bounder<'a> {
    pub core: &'a Core,
    pub tracker: &'a Tracker<'a>,
    pub scales: &'a [f64],
    pub dual: Dual<AssignmentRelaxation<'a>>,
    polish_work: u64,
    roundings: u64,
}

impl<'a> Bounder<'a> {
    pub fn new(core: &'a Core, tracker: &'a Tracker<'a>, scales: &'a [f64], root: &Part) -> Self {
        let relaxation = AssignmentRelaxation::tracked(core, tracker, scales);
        Self {
            core,
            tracker,
            scales,
            dual: Dual::new(relaxation, root.domain.resources()),
            polish_work: 0,
            roundings: 0,
        }
    }

    /// Bounds and shrinks the root, and tells whether anything is left of it.
    pub fn examine_root(&mut self, root: &mut Part) -> bool {
        let (tracker, mut last_bound) = (self.tracker, f64::NEG_INFINITY);
        loop {
            let bound = self.bound(root, Stage::Root).bound;
            self.record(root);
            if tracker.drops(bound) {
                return false;
            }
            tracker.prove(bound);
            let bounds = self.dual.bounds_by_state(&root.prices, f64::NEG_INFINITY);
            let cutoff = tracker.cutoff();
            if let Some(recorder) = &tracker.recorder {
                recorder.drop_beyond(root.proof, &root.domain, &bounds, cutoff);
            }
            tracker.discard(root.domain.remove_beyond(&bounds, cutoff));
            let left = self.fix_pairs(root, &bounds);
            let gain = bound - std::mem::replace(&mut last_bound, bound);
            let is_rising = gain > 0.05 * (tracker.cutoff() - bound);
            if left == Left::Nothing || (left == Left::Most && !is_rising) || tracker.is_stopped() {
                return left != Left::Nothing;
            }
        }
    }

    /// Raises the bound of a part, and gives it the prices that prove it.
    pub fn bound(&mut self, part: &mut Part, stage: Stage) -> Bounded {
        let tracker = self.tracker;
        if !self.restrict(part) {
            return Bounded::new(f64::INFINITY, part.prices.to_vec(), ByState::new());
        }
        let mut ascent = Ascent::new(&mut self.dual, &part.prices, stage.effort());
        while ascent.climb(&mut self.dual, tracker.cutoff(), tracker.monitor.stop()) {
            if stage == Stage::Root {
                tracker.prove(ascent.bound());
                if self.may_polish(ROOT_POLISH_SHARE) {
                    self.round(part, &ascent.bounded());
                }
            }
        }
        let mut bounded = ascent.bounded();
        bounded.bound = bounded.bound.max(tracker.range.floor);
        let is_due =
            stage == Stage::Root || (stage == Stage::Node && self.may_polish(TREE_POLISH_SHARE));
        if is_due && bounded.bound < tracker.cutoff() {
            self.round(part, &bounded);
        }
        if let Some(plan) = audited_in(tracker, part) {
            (plan.audit).check_bound("the pruning of a node", bounded.bound);
        }
        part.prices = bounded.prices.as_slice().into();
        bounded
    }

    /// Writes the part's prices to the certificate, if there is one.
    pub fn record(&self, part: &mut Part) {
        if let Some(recorder) = &self.tracker.recorder {
            part.proof = recorder.bound(part.proof, &part.domain, &part.prices);
        }
    }

    pub fn probe(&mut self, part: &mut Part) -> f64 {
        self.bound(part, Stage::Probe).bound
    }

    /// Turns the relaxation to a part. False if that has no plan.
    pub fn restrict(&mut self, part: &mut Part) -> bool {
        self.propagate(part) && {
            self.dual.relaxation.pairs.clone_from(&part.decisions);
            self.dual.restrict(&part.domain)
        }
    }

    /// Takes the bounds by state that were last worked out, at the part's prices.
    pub fn fix_pairs(&self, part: &mut Part, bounds: &ByState) -> Left {
        let relaxation = &self.dual.relaxation;
        relaxation.forbid_dear_pairs(part, bounds, self.tracker);
        if !self.propagate(part) {
            Left::Nothing
        } else if (part.decisions.count() as f64) < SHRUNK * relaxation.links.len() as f64 {
            Left::Little
        } else {
            Left::Most
        }
    }

    fn propagate(&self, part: &mut Part) -> bool {
        let audited = audited_in(self.tracker, part);
        let has_plans = part.decisions.propagate(self.core, &mut part.domain);
        if let Some(plan) = audited {
            plan.check_kept(
                "propagation",
                has_plans && audited_in(self.tracker, part).is_some(),
            );
        }
        has_plans
    }

    pub fn formulate(&self, part: &Part) -> Formulation<'a> {
        Formulation::new(self.core, part, self.tracker.range.scale)
    }

    fn may_polish(&self, share: f64) -> bool {
        self.polish_work as f64 <= share * self.dual.work()
    }

    /// Takes the two ways of rounding in turn.
    fn round(&mut self, part: &Part, bounded: &Bounded) {
        self.roundings += 1;
        let layout = match self.roundings.is_multiple_of(2) {
            true => last_answer(&self.dual.relaxation),
            false => most_open(&self.dual.relaxation, &part.domain, &bounded.shares),
        };
        self.polish(layout, Prices::from_slice(&bounded.prices));
    }

    /// Searches on for longer where the first plans come near the best.
    pub fn polish(&mut self, layout: Layout<'a>, prices: &Prices) {
        let before = self.tracker.best();
        let penalty = capacity_price(&layout, prices);
        let mut polish = Polish::new(layout, penalty);
        polish.run(SHORT_PATIENCE, self.tracker);
        if polish.best <= before + NEAR_BEST * before.abs() {
            polish.run(LONG_PATIENCE, self.tracker);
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

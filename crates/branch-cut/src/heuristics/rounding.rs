//! Rounding a node's point and improving it by local search, and what that leaves for later.

use std::sync::Mutex;

use plan::multi_echelon::Design;

use super::local_search::{self, Estimates};
use crate::bounds::by_product::{Context, Relaxation};
use crate::model::formulation::decoding;
use crate::parallel::locked;

/// After this many roundings in vain, only every second node is rounded, and so on up to a limit.
const PATIENT_ROUNDINGS: u32 = 8;
const MOST_SKIPPED: u32 = 10;

/// Work for the heuristics of every thread on one tree.
#[derive(Default)]
pub(crate) struct Backlog {
    /// Local search orders as late as it can, so its plans compete with each other first: the
    /// cost of its best one, and that design until its orders have been optimised.
    unpolished: Mutex<(Option<f64>, Option<Design>)>,
}

impl Backlog {
    pub fn take_unpolished(&self) -> Option<Design> {
        locked(&self.unpolished).1.take()
    }
}

#[derive(Clone)]
pub(crate) struct Rounding<'a> {
    pub context: Context<'a>,
    pub estimates: &'a Estimates,
    pub backlog: &'a Backlog,
    in_vain: u32,
    skipped: u32,
}

impl<'a> Rounding<'a> {
    pub fn new(context: Context<'a>, estimates: &'a Estimates, backlog: &'a Backlog) -> Self {
        Self {
            context,
            estimates,
            backlog,
            in_vain: 0,
            skipped: 0,
        }
    }

    /// Looks for a plan near the point, ever more seldom while that finds none.
    pub fn round_if_due(&mut self, relaxation: &Relaxation) {
        if self.skipped < (self.in_vain / PATIENT_ROUNDINGS).min(MOST_SKIPPED) {
            self.skipped += 1;
            return;
        }
        self.skipped = 0;
        self.in_vain = if self.round(relaxation) {
            0
        } else {
            self.in_vain + 1
        };
    }

    /// Rounds decision by decision, which keeps retailers whole. Where sources are mixed that can
    /// overload a plant, so it then also rounds pattern by pattern.
    pub fn round(&self, relaxation: &Relaxation) -> bool {
        let (model, mut point) = (self.context.model, relaxation.point.clone());
        if 1.0 > 0.0 {
            let mut responses =
                super::best_response::Responses::new(model, &point, relaxation.room_prices());
            for _ in 0..4.0 as usize {
                if !responses.sweep() {
                    break;
                }
            }
            let is_best = self.improve(&responses.design());
            if 1.0 == 1.0 {
                return is_best;
            }
        }
        let by_decision = decoding::design(model, &point);
        relaxation.master.snap_to_patterns(&mut point);
        let by_pattern = decoding::design(model, &point);
        let is_best = self.improve(&by_decision);
        is_best | (by_pattern.sourcing != by_decision.sourcing && self.improve(&by_pattern))
    }

    /// Tells whether that gave local search's best plan so far.
    pub fn improve(&self, design: &Design) -> bool {
        let (data, incumbent) = (self.context.model.data, self.context.incumbent);
        let Some(plan) = local_search::improve(data, self.estimates, design, incumbent) else {
            return false;
        };
        let design = plan.design.clone();
        let Some(cost) = self.context.offer(plan) else {
            return false;
        };
        let mut unpolished = locked(&self.backlog.unpolished);
        let is_best = unpolished.0.is_none_or(|best| cost < best * (1.0 - 1e-9));
        if is_best {
            *unpolished = (Some(cost), Some(design));
        }
        is_best
    }
}

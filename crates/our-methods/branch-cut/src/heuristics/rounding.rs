//! Rounding a node's point and improving it by local search, and what that leaves for later.

use std::sync::Mutex;

use plan::multi_echelon::Design;

use super::best_response::Responses;
use super::local_search::{self, Estimates};
use crate::bounds::by_product::{Context, ProductRelaxation};
use crate::model::formulation::{Formulation, decoding};
use crate::model::grid::Grid;
use lagrangian::locked;

/// After this many roundings in vain, only every second node is rounded, and so on up to a limit.
const PATIENT_ROUNDINGS: u32 = 8;
const MOST_SKIPPED: u32 = 10;

/// Sweeps of best responses: as many as make these turns, within limits.
const TURNS: usize = 100;
const SWEEPS: [usize; 2] = [3, 8];

/// One in so many points is also rounded decision by decision.
const ROUNDINGS_PER_PLAIN: u64 = 3;

/// Chains of moves are tried on a plan that is less than this share above the best.
pub(super) const WORTH_CHAINS: f64 = 0.002;

/// Work for the heuristics of every thread on one tree.
#[derive(Default)]
pub(crate) struct Backlog {
    /// Local search orders as late as it can, so its plans compete with each other first: the
    /// cost of its best one, and that design until its orders have been optimised.
    unpolished: Mutex<(Option<f64>, Option<Design>)>,
    /// Those of the node that gave the best rounding.
    room_prices: Mutex<Option<Grid>>,
}

impl Backlog {
    pub fn room_prices(&self, model: &Formulation) -> Grid {
        let known = locked(&self.room_prices).clone();
        known.unwrap_or_else(|| Grid::zeros(model.sizes.len(), model.data.periods))
    }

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
    rounded: u64,
}

impl<'a> Rounding<'a> {
    pub fn new(context: Context<'a>, estimates: &'a Estimates, backlog: &'a Backlog) -> Self {
        Self {
            context,
            estimates,
            backlog,
            in_vain: 0,
            skipped: 0,
            rounded: 0,
        }
    }

    /// Looks for a plan near the point, ever more seldom while that finds none, unless the point has
    /// sizes that no other had.
    pub fn round_if_due(&mut self, relaxation: &ProductRelaxation, has_new_sizes: bool) {
        if !has_new_sizes && self.skipped < (self.in_vain / PATIENT_ROUNDINGS).min(MOST_SKIPPED) {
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

    /// Rounds by best responses and, now and then, decision by decision. That keeps retailers whole,
    /// but can overload a plant where sources are mixed.
    fn round(&mut self, relaxation: &ProductRelaxation) -> bool {
        let (model, room_prices) = (self.context.model, relaxation.room_prices());
        self.rounded += 1;
        let mut responses =
            Responses::new(model, &relaxation.point, room_prices.clone(), self.rounded);
        for _ in 0..(TURNS / model.data.items.len().max(1)).clamp(SWEEPS[0], SWEEPS[1]) {
            if self.context.incumbent.stop().is_due() || !responses.sweep(0.0) {
                break;
            }
        }
        let mut is_best = self.improve(&responses.design());
        if self.rounded % ROUNDINGS_PER_PLAIN == 1 {
            is_best |= self.improve(&decoding::design(model, &relaxation.point));
        }
        if is_best {
            *locked(&self.backlog.room_prices) = Some(room_prices);
        }
        is_best
    }

    /// Tells whether that gave local search's best plan so far.
    pub fn improve(&self, design: &Design) -> bool {
        let (data, incumbent) = (self.context.model.data, self.context.incumbent);
        let Some(plan) = local_search::improve(
            data,
            self.estimates,
            design,
            incumbent,
            (1.0 + WORTH_CHAINS) * incumbent.cost(),
        )
        .plan
        else {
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

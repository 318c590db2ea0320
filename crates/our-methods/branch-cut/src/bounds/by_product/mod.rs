//! The relaxation by product, whose columns are patterns: one product's whole design. `generation`
//! raises its bound by column generation on the master LP, and `ascent` without that LP.

mod accuracy;
mod ascent;
mod audit;
mod context;
mod duals;
mod generation;
mod handover;
mod lagrangian;
mod master;
pub(crate) mod pricing;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use ::lagrangian::Pool;

pub(crate) use self::accuracy::{Accuracy, Ascending};
pub(crate) use self::audit::KnownPoint;
pub(crate) use self::context::Context;
use self::duals::Duals;
use self::lagrangian::Lagrangian;
use self::master::{Master, ScopedRow, Support, share_of};
use self::pricing::Entries;
use crate::backoff::Backoff;
use crate::cuts::Separation;
use crate::model::formulation::{Formulation, ShareLimits, ShareRange, Var};
use crate::model::grid::Grid;

/// The most ascents between two renewals of the inbound weights, and of all weights by the LP.
const MOST_INBOUND_SKIPPED: u32 = 7;
const MOST_LP_SKIPPED: u32 = 31;

pub(crate) struct ProductRelaxation<'a> {
    pub formulation: &'a Formulation<'a>,
    pub master: Master<'a>,
    /// The last solution, in the formulation's variables.
    pub point: Vec<f64>,
    pub counts: Counts,
    pool: &'a Pool,
    forbidden: Vec<bool>,
    pub limits: ShareLimits,
    duals: Duals<'a>,
    places: OnceCell<ascent::Places>,
    /// The patterns of the point, if it is the ascent's.
    mixed: Vec<Entries>,
    /// When the ascent's inbound weights are renewed, and when the LP renews all.
    inbound_visits: Backoff,
    lp_visits: Backoff,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub rounds: u64,
    pub ascent_rounds: u64,
    pub columns: u64,
    pub link_cuts: u64,
    pub outbound_freight_cuts: u64,
    pub inbound_segment_cuts: u64,
    pub simplex_iterations: u64,
}

impl Counts {
    /// Under their names in `result.json`.
    pub fn named(self) -> [(&'static str, u64); 7] {
        [
            ("iterations", self.rounds),
            ("ascent_rounds", self.ascent_rounds),
            ("columns", self.columns),
            ("link_cuts", self.link_cuts),
            ("outbound_freight_cuts", self.outbound_freight_cuts),
            ("inbound_segment_cuts", self.inbound_segment_cuts),
            ("simplex_iterations", self.simplex_iterations),
        ]
    }
}

/// What a node's children start from.
pub(crate) struct WarmStart {
    duals: Lagrangian,
    support: Support,
    /// The ascent's patterns, if it bounded the node.
    mixed: Vec<Entries>,
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        let mixed = self
            .mixed
            .iter()
            .map(|entries| share_of(entries, size_of_val(&entries[..])));
        self.duals.bytes() + self.support.bytes() + mixed.sum::<usize>()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// `point` is as good as the tolerance asks.
    Solved,
    CutOff,
    Stopped,
    /// The LP gave no usable answer; the bound is still valid.
    Failed,
}

impl<'a> ProductRelaxation<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (formulation, pool) = (context.model, context.pool);
        let vars = formulation.layout.len();
        Self {
            formulation,
            master: Master::new(formulation),
            point: vec![0.0; vars],
            counts: Counts::default(),
            forbidden: vec![false; vars],
            limits: ShareLimits::none(formulation),
            places: OnceCell::new(),
            mixed: Vec::new(),
            inbound_visits: Backoff::up_to(MOST_INBOUND_SKIPPED),
            lp_visits: Backoff::up_to(MOST_LP_SKIPPED),
            pool,
            duals: Duals::new(formulation, pool, KnownPoint::new(context)),
        }
    }

    /// The audited plan, if there is one among these sites.
    pub fn known(&self) -> Option<&KnownPoint<'a>> {
        self.duals.known.as_ref()
    }

    /// Adds cuts that were not separated here. `step` names them to the audit.
    pub fn add_cuts(&mut self, step: &str, cuts: Vec<ScopedRow>) {
        for (row, scope) in &cuts {
            debug_assert!(row.terms.is_sorted_by(|one, next| one.0 < next.0));
            if let Some(known) = self.known() {
                known.check_row(step, row, *scope);
            }
        }
        self.master.add_cuts(cuts);
    }

    /// A measure of the time spent, in simplex iterations, that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.counts.simplex_iterations
            + (20 + 3 * self.formulation.data.items.len() as u64)
                * (self.counts.rounds + self.counts.ascent_rounds)
    }

    /// By DC and period, what the best duals charge for a unit of volume.
    pub fn room_prices(&self) -> Grid {
        let (model, mut prices) = (self.formulation, self.duals.best.room.clone());
        for dc in model.sizes.indices() {
            for (period, price) in prices[dc.index()]
                .iter_mut()
                .enumerate()
                .filter(|it| *it.1 > 0.0)
            {
                *price /= model.unit_of_room(dc, period);
            }
        }
        prices
    }

    pub fn warm_start(&self) -> WarmStart {
        WarmStart {
            duals: self.duals.best.clone(),
            support: self.master.support(),
            mixed: self.mixed.clone(),
        }
    }

    /// Moves to the node in which these variables are zero and these shares hold. `start` must come
    /// from a node that holds this one.
    pub fn enter(
        &mut self,
        start: Option<&WarmStart>,
        forbidden: impl Iterator<Item = Var>,
        ranges: Vec<ShareRange>,
    ) {
        let model = self.formulation;
        self.forbidden.fill(false);
        forbidden.for_each(|var| self.forbidden[var.index()] = true);
        let is_closed = model.sizes.iter().map(|sizes| {
            sizes[1..]
                .iter()
                .all(|size| self.forbidden[size.var.index()])
        });
        let is_closed: Vec<bool> = is_closed.collect();
        for (product, route, _) in model.supplies() {
            let slot = model.layout.slot(product, route);
            if is_closed[model.data.routes[route].dc.index()]
                || self.forbidden[slot.source().index()]
            {
                self.forbidden[slot.span()].fill(true);
            }
        }
        if let Some(known) = &mut self.duals.known {
            known.enter(&self.forbidden, &ranges);
        }
        let limits = ShareLimits::new(model, ranges, |dc| is_closed[dc.index()]);
        self.master.keep_to(&limits);
        self.mixed = start.map_or(Vec::new(), |start| start.mixed.clone());
        if let Some(start) = start {
            self.duals.best.clone_from(&start.duals);
            self.master.restore(&start.support);
        } else if !limits.lie_within(&self.limits) {
            // The last duals may weigh a row that does not hold here.
            self.duals.best = Lagrangian::plain(model);
        }
        self.limits = limits;
        self.master.restrict(&self.forbidden);
    }

    /// The sizes and segments that would each lift the best Lagrangian to the cut-off, and the
    /// least bound on the plans that have one.
    pub fn fixed_by_reduced_cost(&self, cutoff: f64) -> (Vec<Var>, f64) {
        let (vars, bound) = self.duals.fixed_by_reduced_cost(&self.forbidden, cutoff);
        debug_assert!(bound >= cutoff);
        if let Some(known) = self.known() {
            known.check_fixing(&vars, bound);
        }
        (vars, bound)
    }

    /// Whether the point is the ascent's, and not the LP's.
    pub fn is_softened(&self) -> bool {
        !self.mixed.is_empty()
    }

    /// What the point costs, about.
    pub fn objective(&self) -> f64 {
        if self.is_softened() {
            self.duals.value().likely
        } else {
            self.master.objective()
        }
    }

    fn separation(&self) -> Separation<'_> {
        Separation {
            formulation: self.formulation,
            pool: self.pool,
            point: &self.point,
            limits: &self.limits,
            regrets: &self.duals.regrets,
        }
    }
}

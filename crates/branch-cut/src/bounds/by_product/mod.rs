//! The relaxation by product: the master LP, pricing and separation in turn, until the bound stands
//! still.

mod accuracy;
mod context;
mod duals;
mod master;
pub(crate) mod pricing;

use std::sync::Arc;

use solver::{LpStatus, Stop};

pub(crate) use self::accuracy::Accuracy;
use self::accuracy::RESOLUTION;
pub(crate) use self::context::Context;
use self::duals::{Duals, Lagrangian};
use self::master::{Master, Support};
use self::pricing::Proposal;
use crate::cuts::{Kind, Separation};
use crate::model::formulation::{Formulation, ShareLimits, ShareRange, Var};
use crate::model::grid::Grid;
use crate::parallel::Pool;

/// Cuts wait until the master is within this many tolerances of its bound: earlier ones chase
/// points that pricing would have moved anyway.
const NEARLY_PRICED: f64 = 5.0;

/// A freight cut must promise this share of the tolerance.
const WORTH_A_CUT: f64 = 0.6;

/// Ends a node whose columns and cuts go round in circles on the LP's last digits.
const MOST_ROUNDS: u32 = 3000;

pub(crate) struct Relaxation<'a> {
    pub formulation: &'a Formulation<'a>,
    pub master: Master<'a>,
    /// The last solution, in the formulation's variables.
    pub point: Vec<f64>,
    pub counts: Counts,
    pool: &'a Pool,
    forbidden: Vec<bool>,
    pub limits: ShareLimits,
    /// Of the last few points.
    average: Vec<f64>,
    duals: Duals<'a>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub rounds: u64,
    pub columns: u64,
    pub link_cuts: u64,
    pub outbound_freight_cuts: u64,
    pub inbound_segment_cuts: u64,
    pub simplex_iterations: u64,
}

impl Counts {
    /// Under their names in `result.json`.
    pub fn named(self) -> [(&'static str, u64); 6] {
        [
            ("iterations", self.rounds),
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
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        self.duals.bytes() + self.support.bytes()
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

impl<'a> Relaxation<'a> {
    pub fn new(formulation: &'a Formulation<'a>, pool: &'a Pool) -> Self {
        let vars = formulation.layout.len();
        Self {
            formulation,
            master: Master::new(formulation),
            point: vec![0.0; vars],
            counts: Counts::default(),
            forbidden: vec![false; vars],
            limits: ShareLimits::none(formulation),
            average: Vec::new(),
            pool,
            duals: Duals::new(formulation, pool),
        }
    }

    /// A measure of the time spent that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.counts.simplex_iterations + 100 * self.counts.rounds
    }

    /// By DC and period, what the best duals charge for a unit of volume.
    pub fn room_prices(&self) -> Grid {
        self.master.room_prices()
    }

    pub fn warm_start(&self) -> WarmStart {
        WarmStart {
            duals: self.duals.best.clone(),
            support: self.master.support(),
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
        let limits = ShareLimits::new(model, ranges, |dc| is_closed[dc.index()]);
        self.master.keep_to(&limits);
        if let Some(start) = start {
            self.duals.best.clone_from(&start.duals);
            self.master.restore(&start.support);
        } else if !limits.lie_within(&self.limits) {
            // The last duals may weigh a row that does not hold here.
            self.duals.best = Lagrangian::plain(model);
        }
        self.limits = limits;
        self.average.clear();
        self.master.restrict(&self.forbidden);
    }

    /// The sizes and segments that would each lift the best Lagrangian to the cut-off, and the
    /// least bound on the plans that have one.
    pub fn too_dear(&self, cutoff: f64) -> (Vec<Var>, f64) {
        let model = self.formulation;
        let sizes = model.sizes.iter().flatten().map(|size| vec![size.var]);
        let segments = model
            .shipments
            .iter()
            .flatten()
            .flat_map(|shipment| &shipment.segments);
        let options = sizes.chain(segments.map(|ends| ends.iter().map(|end| end.var).collect()));
        let (mut vars, mut least) = (Vec::new(), f64::INFINITY);
        for option in options.filter(|option| !self.forbidden[option[0].index()]) {
            let bound = option
                .iter()
                .map(|&var| self.duals.bound_with(var))
                .fold(f64::INFINITY, f64::min);
            if bound >= cutoff {
                vars.extend(option);
                least = least.min(bound);
            }
        }
        (vars, least)
    }

    /// Returns a bound on every plan in the node, which is at least `bound`.
    pub fn solve(&mut self, bound: f64, accuracy: &Accuracy) -> (State, f64) {
        let (state, bound) = self.converge(bound, accuracy);
        if state != State::Failed {
            return (state, bound);
        }
        // The LP's numbers have gone bad, so a new one takes its place.
        self.master = Master::new(self.formulation);
        self.master.restrict(&self.forbidden);
        self.converge(bound, accuracy)
    }

    fn converge(&mut self, mut bound: f64, accuracy: &Accuracy) -> (State, f64) {
        // The parent's duals give patterns that fit this node, and often close it unsolved.
        let mut columns = self.duals.revalue(
            &self.master,
            &self.forbidden,
            accuracy.tolerance(&self.point, bound),
        );
        let (mut objective_when_cut, mut is_solved) = (f64::NEG_INFINITY, false);
        for round in 0.. {
            let tolerance = accuracy.tolerance(&self.point, bound);
            let may_close = self.duals.value().likely >= accuracy.cutoff() + 0.2 * tolerance;
            if (is_solved || may_close) && self.duals.value().proven < accuracy.cutoff() {
                let worth = if may_close { 0.0 } else { 0.3 * tolerance };
                let missed = self
                    .duals
                    .prove(&self.master, &self.forbidden, tolerance, worth);
                let unpriced = self.master.objective() - bound.max(self.duals.value().likely);
                is_solved &= missed.is_empty() || unpriced <= 2.0 * tolerance;
                columns.extend(missed);
            }
            bound = bound.max(self.duals.value().proven);
            accuracy.note_bound(bound);
            if bound >= accuracy.cutoff() {
                return (State::CutOff, bound);
            }
            if is_solved || round == MOST_ROUNDS {
                break;
            }
            if let Some(state) = self.solve_master(columns, accuracy.stop()) {
                return (state, bound);
            }
            let (objective, tolerance) = (
                self.master.objective(),
                accuracy.tolerance(&self.point, bound),
            );
            columns = self.duals.advance(&self.master, &self.forbidden, tolerance);
            let unpriced = if columns.is_empty() {
                0.0
            } else {
                objective - bound.max(self.duals.value().likely)
            };
            let is_priced_out = unpriced <= tolerance;
            if self.master.is_artificial() {
                if self.duals.prove_empty(&self.master, &self.forbidden) {
                    return (State::CutOff, f64::INFINITY);
                }
                if is_priced_out && !self.master.raise_penalty() {
                    break;
                }
            } else if is_priced_out {
                let is_tailing_off =
                    objective - objective_when_cut <= tolerance && tolerance > RESOLUTION;
                is_solved = is_tailing_off || !self.separate(tolerance, accuracy.stop());
                objective_when_cut = objective;
            } else if unpriced <= 5.0 * tolerance {
                self.separate(tolerance, accuracy.stop());
            }
        }
        (
            if self.master.is_artificial() {
                State::Failed
            } else {
                State::Solved
            },
            bound,
        )
    }

    /// Returns the state in which the node ends, if it must.
    fn solve_master(&mut self, columns: Vec<Proposal>, stop: &Stop) -> Option<State> {
        self.counts.rounds += 1;
        self.counts.columns += columns.len() as u64;
        self.master.add_columns(columns);
        self.master.purge();
        match self.run_lp(stop) {
            LpStatus::Optimal => {
                self.master.expand(&mut self.point);
                if self.average.is_empty() {
                    self.average.clone_from(&self.point);
                }
                for (average, value) in self.average.iter_mut().zip(&self.point) {
                    *average += 0.3 * (value - *average);
                }
                None
            }
            LpStatus::Stopped => Some(State::Stopped),
            _ => Some(State::Failed),
        }
    }

    /// Adds the cuts that the point breaks, and tells whether there were any.
    fn separate(&mut self, tolerance: f64, stop: &Stop) -> bool {
        let separation = Separation {
            formulation: self.formulation,
            pool: self.pool,
            point: &self.point,
            average: (0.3 < 1.0).then_some(&self.average),
            limits: &self.limits,
            regrets: &self.duals.regrets,
        };
        let cuts = separation.cuts(0.6 * tolerance);
        for cut in &cuts {
            *match cut.kind {
                Kind::Link => &mut self.counts.link_cuts,
                Kind::OutboundFreight => &mut self.counts.outbound_freight_cuts,
                Kind::InboundSegment => &mut self.counts.inbound_segment_cuts,
            } += 1;
        }
        let is_cut = !cuts.is_empty();
        self.master
            .add_cuts(cuts.into_iter().map(|cut| (Arc::new(cut.row), cut.scope)));
        if is_cut && 1.0 > 0.0 {
            // The dual simplex takes the cuts now, so that the primal one can take the next columns.
            self.run_lp(stop);
        }
        is_cut
    }

    fn run_lp(&mut self, stop: &Stop) -> LpStatus {
        let before = self.master.iterations();
        let status = self.master.solve(stop);
        self.counts.simplex_iterations += self.master.iterations() - before;
        status
    }
}

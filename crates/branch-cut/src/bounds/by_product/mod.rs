//! The relaxation by product: the master LP, pricing and separation in turn, until the bound stands
//! still.

mod accuracy;
mod ascent;
mod context;
mod duals;
mod lagrangian;
mod master;
pub(crate) mod pricing;

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::sync::Arc;

use solver::{LpStatus, Stop};

pub(crate) use self::accuracy::Accuracy;
use self::accuracy::RESOLUTION;
pub(crate) use self::context::Context;
use self::duals::Duals;
use self::lagrangian::Lagrangian;
use self::master::{Master, Support};
use self::pricing::{Entries, Proposal};
use crate::backoff::Backoff;
use crate::cuts::{Kind, Separation, freight_row};
use crate::model::formulation::{Formulation, ShareLimits, ShareRange, Var, value_at};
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
    places: OnceCell<ascent::Places>,
    /// The patterns that the last ascent ended with.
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

/// What one more holder adds to a shared thing's memory. Over all holders, that is at least its size.
fn share_of<T: ?Sized>(shared: &Arc<T>, bytes: usize) -> usize {
    bytes / (Arc::strong_count(shared) - 1).max(1)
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
            places: OnceCell::new(),
            mixed: Vec::new(),
            inbound_visits: Backoff::up_to(7),
            lp_visits: Backoff::up_to(31.0 as u32),
            pool,
            duals: Duals::new(formulation, pool),
        }
    }

    /// A measure of the time spent that is the same on every machine.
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
        self.average.clear();
        self.master.restrict(&self.forbidden);
    }

    /// The sizes and segments that would each lift the best Lagrangian to the cut-off, and the
    /// least bound on the plans that have one.
    pub fn too_dear(&self, cutoff: f64) -> (Vec<Var>, f64) {
        self.duals.too_dear(&self.forbidden, cutoff)
    }

    /// Returns a bound on every plan in the node, which is at least `bound`.
    pub fn solve(&mut self, mut bound: f64, accuracy: &Accuracy) -> (State, f64) {
        let may_ascend = accuracy.may_ascend && !accuracy.is_exact && 1.0 > 0.0;
        let (mut patterns, mut softened) = (std::mem::take(&mut self.mixed), None);
        if !patterns.is_empty() {
            patterns = self.patterns_that_fit(patterns, accuracy.fine_tolerance(bound));
            if may_ascend && !accuracy.needs_lp {
                let state;
                (state, bound) = self.ascend(bound, accuracy, patterns.clone());
                if matches!(state, State::Stopped | State::CutOff)
                    || (state == State::Solved && self.is_diffuse() && !self.lp_visits.is_due())
                {
                    return (state, bound);
                } else if state == State::Solved {
                    patterns = std::mem::take(&mut self.mixed);
                    softened = Some((self.point.clone(), self.duals.value().likely))
                        .filter(|_| self.is_diffuse());
                }
            }
            self.hand_to_lp(patterns.clone());
        }
        let state;
        (state, bound) = self.solve_by_lp(bound, accuracy, may_ascend);
        if let Some((point, before)) = softened {
            let has_paid = self.duals.value().likely > before + accuracy.ascent_tolerance(before);
            self.lp_visits.note(has_paid);
            if !has_paid && matches!(state, State::Solved | State::Failed) {
                (self.point, self.mixed) = (point, patterns);
                return (State::Solved, bound);
            }
        }
        if state != State::Solved || !may_ascend || !self.needs_ascent(bound, accuracy, 0.3) {
            return (state, bound);
        }
        patterns.extend(self.master.patterns().cloned());
        let (state, bound) = self.ascend(bound, accuracy, patterns);
        (
            if state == State::Failed {
                State::Solved
            } else {
                state
            },
            bound,
        )
    }

    /// Whether the point divides so many demands that the LP would be slow.
    fn is_diffuse(&self) -> bool {
        self.divided_demands() > 70.0 as usize
    }

    fn divided_demands(&self) -> usize {
        let model = self.formulation;
        let shares =
            (0..model.deliveries.len()).flat_map(|delivery| model.shares(delivery, &self.point));
        shares.filter(|share| (0.5..0.98).contains(share)).count()
    }

    /// Gives the LP the ascent's cheapest patterns, and each lane's mix of cuts as one.
    fn hand_to_lp(&mut self, mut patterns: Vec<Entries>) {
        let (model, best) = (self.formulation, &self.duals.best);
        let key = |entries: &Entries| {
            (
                entries[0].0,
                value_at(entries.iter().copied(), &best.prices),
            )
        };
        patterns.sort_by(|first, second| {
            key(first)
                .partial_cmp(&key(second))
                .unwrap_or(Ordering::Equal)
        });
        let by_product = patterns.chunk_by(|first, second| first[0].0 == second[0].0);
        let cheapest = by_product.flat_map(|patterns| patterns.iter().take(6).cloned());
        self.master.add_columns(
            cheapest
                .map(|entries| Proposal {
                    entries,
                    upper: f64::INFINITY,
                })
                .collect(),
        );
        let lanes = best
            .lanes
            .iter()
            .enumerate()
            .filter(|lane| lane.1.freight.by_product.iter().any(|&price| price != 0.0));
        self.master.add_cuts(lanes.map(|(number, terms)| {
            (
                Arc::new(freight_row(model, number, &terms.freight)),
                self.limits.range(number),
            )
        }));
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

    /// Those that the node allows, and the cheapest at the parent's duals.
    fn patterns_that_fit(&mut self, mut patterns: Vec<Entries>, tolerance: f64) -> Vec<Entries> {
        let model = self.formulation;
        patterns.retain(|entries| entries.iter().all(|entry| !self.forbidden[entry.0.index()]));
        let known = |prices: &[f64]| {
            let mut cheapest = vec![f64::INFINITY; model.data.items.len()];
            for entries in &patterns {
                let least = &mut cheapest[model.layout.block_of(entries[0].0)];
                *least = least.min(value_at(entries.iter().copied(), prices));
            }
            cheapest
        };
        let found = self.duals.revalue(&known, &self.forbidden, tolerance);
        patterns.extend(found.into_iter().map(|pattern| pattern.entries));
        patterns
    }

    /// Whether the freight cuts that the LP has let go add up to much.
    fn needs_ascent(&self, bound: f64, accuracy: &Accuracy, lead: f64) -> bool {
        let model = self.formulation;
        let tolerance = accuracy.ascent_tolerance(bound.max(self.duals.value().likely));
        let shipments = model
            .shipments
            .indices()
            .flat_map(|route| (0..model.data.periods).map(move |period| (route, period)));
        let inbound: f64 = shipments
            .map(|(route, period)| model.undercharge(route, period, &self.point).max(0.0))
            .sum();
        accuracy.tolerance(&self.point, bound) <= 2.0 * accuracy.fine_tolerance(bound)
            && self.divided_demands() > 35.0 as usize
            && self.separation().outbound_undercharge() > (2.0 * tolerance).max(lead * inbound)
    }

    fn solve_by_lp(&mut self, bound: f64, accuracy: &Accuracy, may_ascend: bool) -> (State, f64) {
        let (state, bound) = self.converge(bound, accuracy, may_ascend);
        if state != State::Failed {
            return (state, bound);
        }
        // The LP's numbers have gone bad, so a new one takes its place.
        self.master = Master::new(self.formulation);
        self.master.restrict(&self.forbidden);
        self.converge(bound, accuracy, may_ascend)
    }

    fn converge(&mut self, mut bound: f64, accuracy: &Accuracy, may_ascend: bool) -> (State, f64) {
        // The parent's duals give patterns that fit this node, and often close it unsolved.
        let mut columns = self.duals.revalue(
            &|prices| self.master.cheapest_patterns(prices),
            &self.forbidden,
            accuracy.tolerance(&self.point, bound),
        );
        let (mut objective_when_cut, mut is_solved) = (f64::NEG_INFINITY, false);
        for round in 0.. {
            let tolerance = accuracy.tolerance(&self.point, bound);
            let may_close = self.duals.value().likely >= accuracy.cutoff() + 0.2 * tolerance;
            if (is_solved || may_close) && self.duals.value().proven < accuracy.cutoff() {
                let worth = if may_close { 0.0 } else { 0.3 * tolerance };
                let missed = self.duals.prove(
                    &|prices| self.master.cheapest_patterns(prices),
                    &self.forbidden,
                    tolerance,
                    worth,
                );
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
            } else if may_ascend
                && round >= 2
                && self.master.mixed_patterns() > 40.0 as usize
                && self.needs_ascent(bound, accuracy, 5.0)
            {
                break;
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
                self.master.age();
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

    fn separation(&self) -> Separation<'_> {
        Separation {
            formulation: self.formulation,
            pool: self.pool,
            point: &self.point,
            average: (!self.average.is_empty()).then_some(&self.average),
            limits: &self.limits,
            regrets: &self.duals.regrets,
        }
    }

    /// Adds the cuts that the point breaks, and tells whether there were any.
    fn separate(&mut self, tolerance: f64, stop: &Stop) -> bool {
        let cuts = self.separation().cuts(tolerance);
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
        if is_cut && 0.0 > 0.0 {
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

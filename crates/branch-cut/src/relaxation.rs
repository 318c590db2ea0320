//! Bounding one node: the master LP, pricing and separation in turn, until the bound stands still.

use solver::{LpStatus, SolverError, Stop};

use crate::cuts::{self, Kind};
use crate::formulation::{Formulation, NOMINAL_COST, Var};
use crate::master::Master;
use crate::pricing::{Effort, Market, Proposal, Regrets};

/// The finest difference in cost that the LP can tell.
pub(crate) const RESOLUTION: f64 = 1e-10 * NOMINAL_COST;

/// Past this price on the artificial columns, the LP's arithmetic cannot be trusted.
const HIGHEST_PENALTY: f64 = 1e6 * NOMINAL_COST;

/// Stock variables added per round, the most profitable first.
const STOCKS_PER_ROUND: usize = 200;

pub(crate) struct Relaxation<'a> {
    pub formulation: &'a Formulation<'a>,
    pub master: Master<'a>,
    /// The last solution, in the formulation's variables.
    pub point: Vec<f64>,
    pub counts: Counts,
    forbidden: Vec<bool>,
    prices: Vec<f64>,
    regrets: Regrets,
}

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub(crate) struct Counts {
    pub rounds: u64,
    pub columns: u64,
    pub link_cuts: u64,
    pub outbound_freight_cuts: u64,
    pub inbound_segment_cuts: u64,
}

/// What the caller wants of a node.
pub(crate) trait Goal {
    fn stop(&self) -> &Stop;
    /// A bound this high closes the node.
    fn cutoff(&self) -> f64;
    /// The rise in the bound that is no longer worth another round.
    fn tolerance(&self, point: &[f64], bound: f64) -> f64;
    fn note_bound(&mut self, bound: f64);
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

struct Pricing {
    bound: f64,
    columns: Vec<Proposal>,
}

impl<'a> Relaxation<'a> {
    pub fn new(formulation: &'a Formulation<'a>) -> Result<Self, SolverError> {
        let vars = formulation.layout.len();
        Ok(Self {
            formulation,
            master: Master::new(formulation)?,
            point: vec![0.0; vars],
            counts: Counts::default(),
            forbidden: vec![false; vars],
            prices: vec![0.0; vars],
            regrets: Regrets::new(formulation.data),
        })
    }

    /// Moves to the node in which these variables are zero.
    pub fn restrict(&mut self, forbidden: impl Iterator<Item = Var>) -> Result<(), SolverError> {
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
        self.master.set_penalty(NOMINAL_COST)?;
        self.master.restrict(&self.forbidden)
    }

    /// Returns a bound on every plan in the node, which is at least `bound`.
    pub fn solve(
        &mut self,
        mut bound: f64,
        goal: &mut impl Goal,
    ) -> Result<(State, f64), SolverError> {
        let mut tolerance = goal.tolerance(&self.point, bound);
        // The last node's duals give patterns that fit this one, and often close it unsolved.
        let mut pricing = self.price(1.0, tolerance);
        let mut cut_at = f64::NEG_INFINITY;
        loop {
            bound = bound.max(pricing.bound);
            goal.note_bound(bound);
            if bound >= goal.cutoff() {
                return Ok((State::CutOff, bound));
            }
            self.counts.rounds += 1;
            self.counts.columns += pricing.columns.len() as u64;
            self.master.add_columns(pricing.columns)?;
            self.master.purge()?;
            match self.master.solve(goal.stop()) {
                LpStatus::Optimal => self.master.expand(&mut self.point),
                LpStatus::Stopped => return Ok((State::Stopped, bound)),
                _ => return Ok((State::Failed, bound)),
            }
            tolerance = goal.tolerance(&self.point, bound);
            pricing = self.price(1.0, tolerance);
            let objective = self.master.objective();
            let is_priced_out =
                pricing.columns.is_empty() || objective - bound.max(pricing.bound) <= tolerance;
            tracing::trace!(objective, bound = pricing.bound, columns = pricing.columns.len(), size = ?self.master.size(), iterations = self.master.iterations(), counts = ?self.counts);
            if self.master.is_artificial() {
                if self.price(0.0, RESOLUTION).bound > 1e-9 * self.master.penalty() {
                    return Ok((State::CutOff, f64::INFINITY));
                }
                if is_priced_out && self.master.penalty() >= HIGHEST_PENALTY {
                    return Ok((State::Failed, bound));
                }
                if is_priced_out {
                    self.master.set_penalty(30.0 * self.master.penalty())?;
                }
                continue;
            }
            let is_tailing_off =
                is_priced_out && objective - cut_at <= tolerance && tolerance > RESOLUTION;
            let is_cut = !is_tailing_off && self.separate(tolerance)?;
            if is_priced_out && !is_cut {
                bound = bound.max(pricing.bound);
                return Ok((
                    if bound >= goal.cutoff() {
                        State::CutOff
                    } else {
                        State::Solved
                    },
                    bound,
                ));
            }
            if is_priced_out {
                cut_at = objective;
            }
        }
    }

    fn separate(&mut self, tolerance: f64) -> Result<bool, SolverError> {
        let cuts = cuts::separate(
            self.formulation,
            &self.point,
            &self.regrets,
            tolerance / 20.0,
        );
        for cut in &cuts {
            *match cut.kind {
                Kind::Link => &mut self.counts.link_cuts,
                Kind::OutboundFreight => &mut self.counts.outbound_freight_cuts,
                Kind::InboundSegment => &mut self.counts.inbound_segment_cuts,
            } += 1;
        }
        let is_cut = !cuts.is_empty();
        self.master.add_cuts(cuts.into_iter().map(|cut| cut.row))?;
        Ok(is_cut)
    }

    /// The Lagrangian bound at the master's duals, and the columns that would lower its cost. With
    /// no weight on cost, a positive bound proves that the node holds no plan.
    fn price(&mut self, cost_weight: f64, tolerance: f64) -> Pricing {
        let model = self.formulation;
        self.prices
            .iter_mut()
            .zip(&model.costs)
            .for_each(|(price, cost)| *price = cost_weight * cost);
        let mut bound = self.master.price_rows(&mut self.prices);
        let shared = model
            .uppers
            .iter()
            .zip(&self.prices)
            .zip(&self.forbidden)
            .filter(|(_, forbidden)| !**forbidden);
        bound += shared
            .map(|((upper, price), _)| upper * price.min(0.0))
            .sum::<f64>();

        let slack = 0.1 * tolerance / model.data.items.len().max(1) as f64;
        let effort = Effort {
            slack,
            nodes: if tolerance > RESOLUTION { 300 } else { 100_000 },
        };
        let market = Market {
            formulation: model,
            prices: &self.prices,
            forbidden: &self.forbidden,
        };
        let known = self.master.cheapest_patterns(&self.prices);
        let (mut columns, mut stocks) = (Vec::new(), Vec::new());
        for ((product, regrets), known) in self.regrets.by_product.iter_mut_enumerated().zip(known)
        {
            let priced = market.price_product(product, known - slack.max(1e-7), effort, regrets);
            bound += priced.bound;
            columns.extend(priced.pattern);
            stocks.extend(priced.stocks);
        }
        let present = self.master.stocks();
        stocks.retain(|(price, stock)| {
            *price < -1e-7 && present.binary_search(&stock.entries[0].0).is_err()
        });
        stocks.sort_by(|first, second| first.0.total_cmp(&second.0));
        columns.extend(
            stocks
                .into_iter()
                .take(STOCKS_PER_ROUND)
                .map(|stock| stock.1),
        );
        Pricing { bound, columns }
    }
}

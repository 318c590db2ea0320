//! The best Lagrangian bound of a node, and the columns that improve the master.
//!
//! The master's duals swing between extremes, and patterns priced at them are of little use. So
//! products are priced part of the way from the duals of the best bound towards the master's.

use crate::bounds::by_product::accuracy::RESOLUTION;
use crate::bounds::by_product::master::Master;
use crate::bounds::by_product::pricing::{Effort, Pricer, Proposal};
use crate::cuts::Regrets;
use crate::model::formulation::{Formulation, Var, value_at};
use crate::parallel::Pool;

/// Stock variables added per round, the most profitable first.
const STOCKS_PER_ROUND: usize = 200;

/// The first trial of a round goes between these shares of the way to the master's duals: further
/// while trials raise the bound.
const SHORTEST_STEP: f64 = 0.03;
const LONGEST_STEP: f64 = 0.5;

/// A few nodes find a product's cheapest pattern, or nearly, but it takes many to prove that.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    Columns,
    Proof,
}

/// Nodes for pricing one product where a node's last digits count.
const EXACT_NODES: u32 = 100_000;

/// The LP ignores a reduced cost above minus this.
const DUAL_TOLERANCE: f64 = 1e-7;

/// The objective with weighted rows taken off it: at most the cost of any plan, at that plan.
#[derive(Clone)]
pub(crate) struct Lagrangian {
    prices: Vec<f64>,
    constant: f64,
}

impl Lagrangian {
    /// With no weight on any row.
    pub fn plain(formulation: &Formulation) -> Self {
        Self {
            prices: formulation.costs.clone(),
            constant: 0.0,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.prices[..])
    }
}

/// The least value of a Lagrangian. The two differ where pricing ran out of nodes.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub proven: f64,
    pub likely: f64,
}

pub(crate) struct Duals<'a> {
    formulation: &'a Formulation<'a>,
    pool: &'a Pool,
    pub regrets: Regrets,
    pub best: Lagrangian,
    /// The least value of `best` itself.
    best_bound: f64,
    value: Value,
    /// Whether `best` has been priced for a proof.
    is_proven: bool,
    latest: Lagrangian,
    trial: Lagrangian,
    /// How far towards the master's duals the next trial goes.
    pub step: f64,
}

impl<'a> Duals<'a> {
    pub fn new(formulation: &'a Formulation<'a>, pool: &'a Pool) -> Self {
        let best = Lagrangian::plain(formulation);
        let regrets = Regrets::new(formulation.data);
        Self {
            formulation,
            pool,
            regrets,
            latest: best.clone(),
            trial: best.clone(),
            best,
            best_bound: f64::NEG_INFINITY,
            value: Value {
                proven: f64::NEG_INFINITY,
                likely: f64::NEG_INFINITY,
            },
            step: LONGEST_STEP,
            is_proven: false,
        }
    }

    pub fn value(&self) -> Value {
        self.value
    }

    /// A bound on the node's plans in which a shared variable is 1.
    pub fn bound_with(&self, var: Var) -> f64 {
        self.best_bound + self.best.prices[var.index()].max(0.0)
    }

    /// Prices a new node at the best duals of the last one.
    pub fn revalue(
        &mut self,
        master: &Master,
        forbidden: &[bool],
        tolerance: f64,
    ) -> Vec<Proposal> {
        self.trial.clone_from(&self.best);
        let (value, patterns) = self.price_trial(master, forbidden, tolerance, Aim::Columns);
        (self.value, self.best_bound, self.is_proven) = (value, value.proven, false);
        patterns
    }

    /// Prices the best duals in earnest, unless that is done or would gain less than `worth`.
    /// Returns the patterns that quick pricing had missed.
    pub fn prove(
        &mut self,
        master: &Master,
        forbidden: &[bool],
        tolerance: f64,
        worth: f64,
    ) -> Vec<Proposal> {
        if self.value.likely - self.value.proven <= worth
            || std::mem::replace(&mut self.is_proven, true)
        {
            return Vec::new();
        }
        self.trial.clone_from(&self.best);
        let (value, patterns) = self.price_trial(master, forbidden, tolerance, Aim::Proof);
        self.best_bound = self.best_bound.max(value.proven);
        self.value = Value {
            proven: self.value.proven.max(value.proven),
            likely: value.likely.max(self.best_bound),
        };
        patterns
    }

    /// Takes in the master's new duals. No column comes back only if none would lower its cost, or
    /// if the bound is within `tolerance` of that cost.
    pub fn advance(
        &mut self,
        master: &Master,
        forbidden: &[bool],
        tolerance: f64,
    ) -> Vec<Proposal> {
        self.latest.prices.copy_from_slice(&self.formulation.costs);
        self.latest.constant = master.price_rows(&mut self.latest.prices);
        let known = master.cheapest_patterns(&self.latest.prices);
        let mut columns = self.paying_stocks(master, forbidden);
        let mut step = self.step;
        loop {
            let blend = |best: f64, latest: f64| best + step * (latest - best);
            for ((trial, &best), &latest) in self
                .trial
                .prices
                .iter_mut()
                .zip(&self.best.prices)
                .zip(&self.latest.prices)
            {
                *trial = blend(best, latest);
            }
            self.trial.constant = blend(self.best.constant, self.latest.constant);
            let (value, mut patterns) =
                self.price_trial(master, forbidden, tolerance, Aim::Columns);
            let is_better = value.likely > self.value.likely;
            self.value.proven = self.value.proven.max(value.proven);
            if is_better {
                (self.value.likely, self.best_bound) = (value.likely, value.proven);
                self.is_proven = false;
                std::mem::swap(&mut self.best, &mut self.trial);
            }
            self.step =
                (self.step * if is_better { 1.5 } else { 0.6 }).clamp(SHORTEST_STEP, LONGEST_STEP);
            patterns.retain(|pattern| {
                let product = self.formulation.layout.block_of(pattern.entries[0].0);
                value_at(pattern.entries.iter().copied(), &self.latest.prices)
                    < known[product] - DUAL_TOLERANCE
            });
            columns.extend(patterns);
            if !columns.is_empty()
                || step >= 1.0
                || master.objective() - self.value.likely <= tolerance
            {
                return columns;
            }
            step = (2.0 * step).min(1.0);
        }
    }

    /// Whether the master's duals show that the node holds no plan: with no weight on cost, the
    /// Lagrangian is at most zero at any plan.
    pub fn prove_empty(&mut self, master: &Master, forbidden: &[bool]) -> bool {
        self.trial.prices.fill(0.0);
        self.trial.constant = master.price_rows(&mut self.trial.prices);
        self.price_trial(master, forbidden, 1e-9 * master.penalty(), Aim::Proof)
            .0
            .proven
            > 1e-9 * master.penalty()
    }

    /// The least value of the trial Lagrangian, and the patterns that beat the master's under it.
    fn price_trial(
        &mut self,
        master: &Master,
        forbidden: &[bool],
        tolerance: f64,
        aim: Aim,
    ) -> (Value, Vec<Proposal>) {
        let (model, prices) = (self.formulation, &self.trial.prices);
        let shared = model
            .uppers
            .iter()
            .zip(prices)
            .zip(forbidden)
            .filter(|(_, forbidden)| !**forbidden);
        let mut bound = self.trial.constant
            + shared
                .map(|((upper, price), _)| upper * price.min(0.0))
                .sum::<f64>();
        let slack = 0.3 * tolerance / model.data.items.len().max(1) as f64;
        let effort = Effort {
            slack: if aim == Aim::Columns && tolerance > RESOLUTION {
                10.0 * slack
            } else {
                slack
            },
            sees_plants: tolerance > RESOLUTION,
            nodes: match aim {
                _ if tolerance <= RESOLUTION => EXACT_NODES,
                Aim::Columns => 60.0 as u32,
                Aim::Proof => 1500.0 as u32,
            },
        };
        let pricer = Pricer {
            formulation: model,
            prices,
            forbidden,
        };
        let (mut patterns, mut doubt) = (Vec::new(), 0.0);
        let products = self
            .regrets
            .by_product
            .iter_mut_enumerated()
            .zip(master.cheapest_patterns(prices));
        for priced in self.pool.map(products, |((product, regrets), known)| {
            pricer.price_product(
                product,
                known - (slack / 3.0).max(DUAL_TOLERANCE),
                effort,
                regrets,
            )
        }) {
            bound += priced.bound;
            doubt += if priced.doubt.is_finite() {
                priced.doubt
            } else {
                0.0
            };
            patterns.extend(priced.pattern);
        }
        (
            Value {
                proven: bound,
                likely: bound + doubt,
            },
            patterns,
        )
    }

    fn paying_stocks(&self, master: &Master, forbidden: &[bool]) -> Vec<Proposal> {
        let pricer = Pricer {
            formulation: self.formulation,
            prices: &self.latest.prices,
            forbidden,
        };
        let (present, mut stocks) = (master.stocks(), Vec::new());
        for (product, route, _) in self.formulation.supplies() {
            pricer.paying_stocks(product, route, |price, _, (var, upper)| {
                if price < -DUAL_TOLERANCE && present.binary_search(&var).is_err() {
                    stocks.push((
                        price,
                        Proposal {
                            entries: [(var, 1.0)].into(),
                            upper,
                        },
                    ));
                }
            });
        }
        stocks.sort_by(|first, second| first.0.total_cmp(&second.0));
        stocks
            .into_iter()
            .take(STOCKS_PER_ROUND)
            .map(|stock| stock.1)
            .collect()
    }
}

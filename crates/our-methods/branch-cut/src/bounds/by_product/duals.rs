//! The best Lagrangian bound of a node, and the columns that improve the master.
//!
//! The master's duals swing between extremes, and patterns priced at them are of little use. So
//! products are priced part of the way from the duals of the best bound towards the master's, which
//! is known as dual smoothing.

use lagrangian::Pool;

use crate::bounds::by_product::accuracy::RESOLUTION;
use crate::bounds::by_product::audit::KnownPoint;
use crate::bounds::by_product::lagrangian::Lagrangian;
use crate::bounds::by_product::master::Master;
use crate::bounds::by_product::pricing::{Effort, Pricer, Proposal};
use crate::cuts::Regrets;
use crate::model::formulation::{Formulation, Var, value_at};

/// The first trial of a round goes between these shares of the way to the master's duals: further
/// while trials raise the bound.
const SHORTEST_STEP: f64 = 0.03;
const LONGEST_STEP: f64 = 0.5;

/// Short steps can find one idle column after another, for hundreds of rounds. So after this many trials
/// in vain, one goes far again.
const MISSES_PER_LONG_STEP: u32 = 12;

/// Nodes for pricing one product where a node's last digits count.
const EXACT_NODES: u32 = 100_000;

/// The LP ignores a reduced cost above minus this.
const DUAL_TOLERANCE: f64 = 1e-7;

/// Nodes for pricing one product, by aim.
const QUICK_NODES: u32 = 30;
const PROOF_NODES: u32 = 1500;

/// The share of the tolerance that a proof may leave to all products together, and how many times
/// as much a search for columns may.
const SLACK: f64 = 0.3;
const QUICK_SLACK: f64 = 10.0;

/// A few nodes find a product's cheapest pattern, or nearly, but it takes many to prove that.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    Columns,
    Proof,
}

/// Gives, by product, the price of the cheapest pattern that is known and allowed.
pub(super) type Known<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// The least value of a Lagrangian. The two differ where pricing ran out of nodes.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub proven: f64,
    pub likely: f64,
}

impl Value {
    const NONE: Self = Self {
        proven: f64::NEG_INFINITY,
        likely: f64::NEG_INFINITY,
    };
}

pub(crate) struct Duals<'a> {
    formulation: &'a Formulation<'a>,
    pool: &'a Pool,
    pub known: Option<KnownPoint<'a>>,
    pub regrets: Regrets,
    pub best: Lagrangian,
    /// Whether a pattern must keep to its plants' capacities by itself.
    pub sees_plants: bool,
    /// The least value of `best` itself.
    best_bound: f64,
    value: Value,
    /// Whether `best` has been priced for a proof.
    is_proven: bool,
    /// How far towards the master's duals the next trial goes.
    step: f64,
    /// The trials since the bound last rose.
    misses: u32,
}

impl<'a> Duals<'a> {
    pub fn new(
        formulation: &'a Formulation<'a>,
        pool: &'a Pool,
        known: Option<KnownPoint<'a>>,
    ) -> Self {
        let best = Lagrangian::plain(formulation);
        let regrets = Regrets::new(formulation.data);
        Self {
            formulation,
            pool,
            known,
            regrets,
            best,
            sees_plants: true,
            best_bound: f64::NEG_INFINITY,
            value: Value::NONE,
            step: LONGEST_STEP,
            misses: 0,
            is_proven: false,
        }
    }

    pub fn value(&self) -> Value {
        self.value
    }

    /// The options that would each lift the best Lagrangian to the cut-off, and the least bound on
    /// the plans that have one.
    pub fn fixed_by_reduced_cost(&self, forbidden: &[bool], cutoff: f64) -> (Vec<Var>, f64) {
        let (mut vars, mut least) = (Vec::new(), f64::INFINITY);
        for options in &self.formulation.choices {
            let cheapest = self
                .best
                .least_of(options.iter().flatten().copied(), forbidden);
            for option in options
                .iter()
                .filter(|option| !forbidden[option[0].index()])
            {
                let bound = self.best_bound + self.best.least_of(option.iter().copied(), forbidden)
                    - cheapest;
                if bound >= cutoff {
                    vars.extend(option);
                    least = least.min(bound);
                }
            }
        }
        (vars, least)
    }

    /// Prices a new node at the best duals of the last one.
    pub fn revalue(&mut self, known: Known, forbidden: &[bool], tolerance: f64) -> Vec<Proposal> {
        let (value, patterns) = self.price(
            &self.best.clone(),
            known,
            forbidden,
            tolerance,
            Aim::Columns,
        );
        (self.value, self.best_bound, self.is_proven) = (value, value.proven, false);
        patterns
    }

    /// Prices the best duals in earnest, where that may close the node or, once it `is_solved`, raise
    /// its bound. Returns the patterns that quick pricing had missed.
    pub fn prove_if_due(
        &mut self,
        known: Known,
        forbidden: &[bool],
        tolerance: f64,
        cutoff: f64,
        is_solved: bool,
    ) -> Vec<Proposal> {
        let Value { proven, likely } = self.value;
        let is_due = likely >= cutoff || (is_solved && likely > proven);
        if !is_due || proven >= cutoff || std::mem::replace(&mut self.is_proven, true) {
            return Vec::new();
        }
        let (value, patterns) =
            self.price(&self.best.clone(), known, forbidden, tolerance, Aim::Proof);
        self.best_bound = self.best_bound.max(value.proven);
        self.value = Value {
            proven: self.value.proven.max(value.proven),
            likely: value.likely.max(self.best_bound),
        };
        patterns
    }

    /// Prices a Lagrangian, and keeps it if it is the best. Returns new patterns.
    pub fn try_out(
        &mut self,
        trial: &Lagrangian,
        known: Known,
        forbidden: &[bool],
        tolerance: f64,
    ) -> Vec<Proposal> {
        let (value, patterns) = self.price(trial, known, forbidden, tolerance, Aim::Columns);
        self.value.proven = self.value.proven.max(value.proven);
        if value.likely > self.value.likely {
            (self.value.likely, self.best_bound, self.is_proven) =
                (value.likely, value.proven, false);
            self.best.clone_from(trial);
        }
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
        let latest = Lagrangian::of_master(self.formulation, master);
        let known = master.cheapest_patterns(&latest.prices);
        let mut columns = self.paying_stocks(master, &latest.prices, forbidden);
        let mut step = self.step;
        loop {
            let (mut trial, before) = (self.best.clone(), self.value.likely);
            trial.approach(&latest, step);
            let mut patterns = self.try_out(
                &trial,
                &|prices| master.cheapest_patterns(prices),
                forbidden,
                tolerance,
            );
            let has_risen = self.value.likely > before;
            self.misses = if has_risen { 0 } else { self.misses + 1 };
            self.step = match self.misses % MISSES_PER_LONG_STEP {
                _ if has_risen => (1.5 * self.step).min(LONGEST_STEP),
                0 => LONGEST_STEP,
                _ => (0.6 * self.step).max(SHORTEST_STEP),
            };
            patterns.retain(|pattern| {
                let product = self.formulation.layout.block_of(pattern.entries[0].0);
                value_at(pattern.entries.iter().copied(), &latest.prices)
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

    /// Whether the master's duals show that the node holds no plan.
    pub fn prove_empty(&mut self, master: &Master, forbidden: &[bool]) -> bool {
        let (trial, least) = (
            Lagrangian::of_rows_alone(self.formulation, master),
            1e-9 * master.penalty(),
        );
        let known = |prices: &[f64]| master.cheapest_patterns(prices);
        // The search for a pattern that fits is slow to find that there is none.
        let sees_plants = std::mem::replace(&mut self.sees_plants, false);
        let (value, _) = self.price(&trial, &known, forbidden, least, Aim::Proof);
        self.sees_plants = sees_plants;
        value.proven > least
    }

    /// The least value of a Lagrangian, and the patterns that beat the known ones under it.
    fn price(
        &mut self,
        trial: &Lagrangian,
        known: Known,
        forbidden: &[bool],
        tolerance: f64,
        aim: Aim,
    ) -> (Value, Vec<Proposal>) {
        // Pricing would take a price that is no number for a choice that is barred.
        if !trial.is_finite() {
            return (Value::NONE, Vec::new());
        }
        let (model, prices) = (self.formulation, &trial.prices);
        let mut bound = trial.least_shared(model, forbidden);
        if let Some(audited) = &self.known {
            audited.check_lagrangian(trial);
            audited.check_pricing(None, prices, bound - trial.constant);
        }
        let slack = SLACK * tolerance / model.data.items.len().max(1) as f64;
        let effort = Effort {
            slack: if aim == Aim::Columns && tolerance > RESOLUTION {
                QUICK_SLACK * slack
            } else {
                slack
            },
            sees_plants: self.sees_plants && tolerance > RESOLUTION,
            nodes: match aim {
                _ if tolerance <= RESOLUTION => EXACT_NODES,
                Aim::Columns => QUICK_NODES,
                Aim::Proof => PROOF_NODES,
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
            .zip(known(prices));
        let priced = self.pool.map(products, |((product, regrets), known)| {
            pricer.price_product(
                product,
                known - (slack / 3.0).max(DUAL_TOLERANCE),
                effort,
                regrets,
            )
        });
        for (product, priced) in model.data.items.indices().zip(priced) {
            debug_assert!(!priced.bound.is_nan());
            if let Some(audited) = &self.known {
                audited.check_pricing(Some(product), prices, priced.bound);
            }
            bound += priced.bound;
            doubt += if priced.doubt.is_finite() {
                priced.doubt
            } else {
                0.0
            };
            patterns.extend(priced.pattern);
        }
        if let Some(audited) = &self.known {
            audited.check_bound("the relaxation by product", bound);
        }
        (
            Value {
                proven: bound,
                likely: bound + doubt,
            },
            patterns,
        )
    }

    fn paying_stocks(&self, master: &Master, prices: &[f64], forbidden: &[bool]) -> Vec<Proposal> {
        let pricer = Pricer {
            formulation: self.formulation,
            prices,
            forbidden,
        };
        let (present, mut stocks) = (master.stocks(), Vec::new());
        for (product, route, _) in self.formulation.supplies() {
            pricer.paying_stocks(product, route, |price, _, (var, upper)| {
                if price < -DUAL_TOLERANCE && present.binary_search(&var).is_err() {
                    let entries = [(var, 1.0)].into();
                    stocks.push(Proposal { entries, upper });
                }
            });
        }
        stocks
    }
}

//! The public items of `tree`: lp.

use std::fmt::Debug;

use solver::{Model, Row, Stop};
use tree::lp::{Hooks, Options, Point, Pool, Status};
use tree::{End, Limits};

use crate::AutoTraits;

fn pool_rows(this: &Pool) -> impl Iterator<Item = &Row> {
    Pool::rows(this)
}

implements!(Pool: AutoTraits);

const _: f64 = tree::lp::INTEGRALITY;
const _: f64 = tree::lp::FEASIBILITY;

/// Implements only the required methods.
enum LeastHooks {}

impl Hooks for LeastHooks {
    type Error = solver::SolverError;

    fn best_cost(&self) -> f64 {
        match *self {}
    }

    fn check(&mut self, _: &Point<'_>) -> Result<Vec<Row>, Self::Error> {
        match *self {}
    }
}

/// Implements every method.
enum WholeHooks {}

impl Hooks for WholeHooks {
    type Error = solver::SolverError;

    fn best_cost(&self) -> f64 {
        match *self {}
    }

    fn check(&mut self, _: &Point<'_>) -> Result<Vec<Row>, Self::Error> {
        match *self {}
    }

    fn separate(&mut self, _: &Point<'_>) -> Result<Vec<Row>, Self::Error> {
        match *self {}
    }

    fn improve(&mut self, _: &Point<'_>) -> Result<(), Self::Error> {
        match *self {}
    }

    fn report(&mut self, _: &Status, _: &Pool) {
        match *self {}
    }
}

fn point<'a>(values: &'a [f64], objective: f64, depth: u32) -> Point<'a> {
    Point {
        values,
        objective,
        depth,
    }
}

implements!(Point<'static>: Clone + Copy + Debug + AutoTraits);

fn options(
    limits: Limits,
    gap: f64,
    priorities: Vec<u8>,
    cuts: Vec<Row>,
    root_rounds: u32,
    node_rounds: u32,
    cuts_per_round: usize,
    pool_entries: usize,
    reliability: u32,
    dive_share: f64,
) -> Options {
    Options {
        limits,
        gap,
        priorities,
        cuts,
        root_rounds,
        node_rounds,
        cuts_per_round,
        pool_entries,
        reliability,
        dive_share,
    }
}

fn options_until(stop: &Stop) -> Options {
    Options::until(stop)
}

implements!(Options: Clone + Debug + AutoTraits);

fn status(
    bound: f64,
    nodes: u64,
    open_nodes: usize,
    lp_iterations: u64,
    cuts: u64,
    dives: u64,
    failed_lps: u64,
) -> Status {
    Status {
        bound,
        nodes,
        open_nodes,
        lp_iterations,
        cuts,
        dives,
        failed_lps,
    }
}

implements!(Status: Clone + Copy + Debug + PartialEq + AutoTraits);

fn solve<H: Hooks>(
    model: &Model,
    options: &Options,
    hooks: &mut H,
) -> Result<(End, Status), H::Error> {
    tree::lp::solve(model, options, hooks)
}

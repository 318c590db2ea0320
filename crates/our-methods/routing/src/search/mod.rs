//! The default method.
//!
//! A cheap estimate ranks sets of DCs, short runs of annealing try the best of them, and ever
//! longer runs keep ever fewer. The last ones reheat the best solution.

mod anneal;
mod annealers;
mod context;
mod dc_sets;
mod descent;
mod effort;
mod elite;
mod estimate;
mod halving;
pub(crate) mod moves;
pub(crate) mod neighbours;
pub(crate) mod penalties;
mod penalty_control;
pub(crate) mod recreate;
mod ruin;
mod scale;
pub(crate) mod solution;

use method::{Monitor, Settings};

pub(crate) use effort::Effort;

use crate::problem::RoutingProblem;
use context::Context;
use halving::Halving;
use neighbours::Neighbours;
use scale::Scale;

/// The length of the first pass for each customer. A longer run holds several, each twice as long
/// as the last, so that it has a good plan early.
const FIRST_PASS_SECONDS: f64 = 0.3;
const FIRST_PASS_STEPS: f64 = 100_000.0;

pub(crate) fn run(
    problem: &RoutingProblem,
    settings: &Settings,
    monitor: &Monitor,
    effort: Effort,
) {
    let meter = effort.start(0);
    let neighbours = Neighbours::new(problem);
    let context = Context {
        scale: Scale::new(problem, &neighbours),
        problem,
        settings,
        monitor,
        neighbours,
    };
    let mut halving = Halving::new(&context);
    let mut length = problem.customers.len() as f64
        * match effort {
            Effort::Steps(_) => FIRST_PASS_STEPS,
            Effort::Seconds(_) => FIRST_PASS_SECONDS,
        };
    loop {
        let left = meter.left(halving.steps());
        let is_last = left.amount() < 2.0 * length;
        halving.run_pass(left.times(if is_last { 1.0 } else { length / left.amount() }));
        if is_last || context.stop().is_due() {
            return;
        }
        length *= 2.0;
    }
}

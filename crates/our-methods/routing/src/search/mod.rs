//! The default method.
//!
//! A cheap estimate ranks sets of DCs, short runs of annealing try the best of them, and ever
//! longer runs narrow the field. The last ones reheat the best solution.

mod anneal;
mod context;
mod crew;
mod dc_sets;
mod descent;
mod effort;
mod estimate;
pub(crate) mod moves;
pub(crate) mod neighbours;
pub(crate) mod penalties;
mod penalty_control;
mod race;
pub(crate) mod recreate;
mod ruin;
mod scale;
pub(crate) mod solution;
mod standings;

use method::{Monitor, Settings};

pub(crate) use effort::Effort;

use crate::problem::Problem;
use context::Context;
use neighbours::Neighbours;
use race::Race;
use scale::Scale;

/// The length of the first race for each customer. A longer run holds several, each twice as long
/// as the last, so that it has a good plan early.
const FIRST_RACE_SECONDS: f64 = 0.3;
const FIRST_RACE_STEPS: f64 = 100_000.0;

pub(crate) fn run(problem: &Problem, settings: &Settings, monitor: &Monitor, effort: Effort) {
    let meter = effort.start(0);
    let neighbours = Neighbours::new(problem);
    let context = Context {
        scale: Scale::new(problem, &neighbours),
        problem,
        settings,
        monitor,
        neighbours,
    };
    let mut race = Race::new(&context);
    let mut length = problem.customers.len() as f64
        * match effort {
            Effort::Steps(_) => FIRST_RACE_STEPS,
            Effort::Seconds(_) => FIRST_RACE_SECONDS,
        };
    loop {
        let left = meter.left(race.steps());
        let is_last = left.amount() < 2.0 * length;
        race.hold(left.times(if is_last { 1.0 } else { length / left.amount() }));
        if is_last || context.stop().is_due() {
            return;
        }
        length *= 2.0;
    }
}

//! The default method.
//!
//! A cheap estimate ranks sets of DCs, short runs of annealing try the best of them, and ever
//! longer runs narrow the field. The last ones reheat the best solution.

mod anneal;
mod crew;
mod dc_sets;
mod descent;
mod effort;
mod estimate;
pub(crate) mod moves;
pub(crate) mod neighbours;
pub(crate) mod penalties;
mod race;
pub(crate) mod recreate;
mod ruin;
mod scale;
pub(crate) mod solution;
mod standings;

use method::{Monitor, Settings};
use solver::Stop;

pub(crate) use effort::Effort;

use crate::problem::Problem;
use neighbours::Neighbours;
use race::Race;
use scale::Scale;
use solution::Solution;

/// The length of the first race for each customer. A longer run holds several, each twice as long
/// as the last, so that it has a good plan early.
const FIRST_RACE_SECONDS: f64 = 0.3;
const FIRST_RACE_STEPS: f64 = 100_000.0;

/// What all threads of a search share.
struct Context<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    monitor: &'a Monitor,
    neighbours: Neighbours,
    scale: Scale,
}

impl Context<'_> {
    fn stop(&self) -> &Stop {
        self.monitor.stop()
    }

    /// Hands a solution to the monitor if it is feasible and the best so far.
    fn offer(&self, solution: &Solution) {
        let price = solution.price();
        if price.is_feasible(self.problem) && is_cheaper(price.cost, self.monitor.best_cost()) {
            self.monitor.offer(solution.to_plan());
        }
    }
}

/// By more than rounding, or a route and its mirror image would take turns as the best.
#[inline]
pub(crate) fn is_cheaper(cost: f64, other: f64) -> bool {
    cost * (1.0 + 1e-12) < other
}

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

//! The exact method: a plan from the search, then a proof.
//!
//! Up to about twenty customers, dynamic programming over their subsets finds the optimum in a
//! time that hardly depends on the data. Beyond that, branch-and-cut raises a bound until it meets
//! the plan or time runs out, and where even its LP is too large, a Lagrangian bound remains.

mod audit;
pub(crate) mod branch_cut;
mod capacity_cuts;
mod cost_cuts;
mod flow_model;
pub(crate) mod lagrangian;
pub(crate) mod load_cost;
mod proof;
mod route_table;
pub(crate) mod subsets;

use method::{Monitor, Outcome, Settings};

use crate::problem::RoutingProblem;
use crate::search::{self, Effort};

/// Branch-and-cut has a column for each pair of customers, and for each with each DC.
const MOST_COLUMNS: usize = 120_000;
/// Of a time limit, the most that the search takes ahead of a proof.
const SEARCH_SHARE: f64 = 0.3;
const SEARCH_SECONDS_PER_CUSTOMER: f64 = 0.2;

pub(crate) fn run(problem: &RoutingProblem, settings: &Settings, monitor: &Monitor) -> Outcome {
    let customers = problem.customers.len();
    let is_small = subsets::fits(problem);
    let allowed = Effort::allowed(problem, settings, monitor.stop());
    let effort = match allowed {
        Effort::Seconds(seconds) => Effort::Seconds(match is_small {
            true => (SEARCH_SHARE * seconds).min(0.05),
            false => (SEARCH_SHARE * seconds).min(SEARCH_SECONDS_PER_CUSTOMER * customers as f64),
        }),
        Effort::Steps(_) => allowed,
    };
    search::run(problem, settings, monitor, effort);
    lagrangian::prove(problem, monitor);
    if is_small && let Some(ending) = subsets::solve(problem, monitor)? {
        monitor.record("proof", "subsets");
        return Ok(ending);
    }
    if flow_model::columns(problem) <= MOST_COLUMNS {
        monitor.record("proof", "branch-and-cut");
        return branch_cut::solve(problem, settings, monitor);
    }
    monitor.record("proof", "lagrangian");
    monitor.explain(format!(
        "branch-and-cut takes up to {MOST_COLUMNS} columns and this instance needs {}, so only the \
         Lagrangian bound is proven: split the instance by region for a closer one",
        flow_model::columns(problem)
    ));
    if let Effort::Seconds(_) = allowed {
        let rest = Effort::allowed(problem, settings, monitor.stop());
        search::run(problem, settings, monitor, rest);
    }
    Ok(allowed.ending(monitor.stop()))
}

//! Methods for the location-routing model.
//!
//! Order quantities and shortages have closed forms, which leaves a capacitated location-routing
//! problem with a non-linear cost on each DC's set of customers. Every method works on that form.

mod bits;
mod customer_set;
mod exact;
mod ga;
mod problem;
mod search;
#[cfg(test)]
mod tests;

use instance::location::Territory;
use method::{Ending, Monitor, Outcome, Settings};

use crate::problem::RoutingProblem;
use crate::search::Effort;

/// Unlike `SmallRng`, the same stream on every platform.
type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Ruin and recreate under annealing, with successive halving over sets of DCs. Proves no bound.
pub fn search(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(territory, monitor, |problem| {
        let effort = Effort::allowed(problem, settings, monitor.stop());
        search::run(problem, settings, monitor, effort);
        Ok(effort.ending(monitor.stop()))
    })
}

/// The genetic algorithm of Seyedhosseini et al. (2014). Proves no bound.
pub fn ga(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(territory, monitor, |problem| {
        Ok(ga::run(problem, settings, monitor))
    })
}

/// A proven optimum for a small instance; the search's plan and a proven bound for a larger one.
pub fn exact(territory: &Territory, settings: &Settings, monitor: &Monitor) -> Outcome {
    solve(territory, monitor, |problem| {
        exact::run(problem, settings, monitor)
    })
}

fn solve(
    territory: &Territory,
    monitor: &Monitor,
    method: impl FnOnce(&RoutingProblem) -> Outcome,
) -> Outcome {
    let problem = RoutingProblem::new(territory)?;
    if let Some(reason) = problem.obstacle(territory) {
        return Ok(Ending::Infeasible(reason));
    }
    if problem.customers.is_empty() {
        if let Some(cost) = monitor.offer(problem.plan(Vec::new())).cost() {
            monitor.prove(cost);
        }
        return Ok(Ending::Finished);
    }
    method(&problem)
}

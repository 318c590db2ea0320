//! What all threads of a search share.

use method::{Monitor, Settings};
use solver::Stop;

use super::neighbours::Neighbours;
use super::scale::Scale;
use super::solution::Solution;
use crate::problem::{RoutingProblem, is_cheaper};

pub(super) struct Context<'a> {
    pub problem: &'a RoutingProblem,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub neighbours: Neighbours,
    pub scale: Scale,
}

impl Context<'_> {
    pub fn stop(&self) -> &Stop {
        self.monitor.stop()
    }

    /// Hands a solution to the monitor if it is feasible and the best so far.
    pub fn offer(&self, solution: &Solution) {
        let price = solution.price();
        if price.is_feasible(self.problem) && is_cheaper(price.cost, self.monitor.best_cost()) {
            self.monitor.offer(solution.to_plan());
        }
    }
}

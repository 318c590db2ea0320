//! Appendix A: one tree over the master, in which each design that appears is checked.

use method::{Ending, Outcome};
use solver::{Row, SolverError};
use tree::End;
use tree::lp::{self, Hooks, Options, Point, Pool, Status};

use crate::exhausted;
use crate::judge::Judge;

pub(crate) fn run(judge: &mut Judge, mut cuts: Vec<Row>) -> Outcome {
    let master = judge.master;
    cuts.reverse();
    let mut options = Options::until(judge.monitor.stop());
    options.gap = judge.settings.gap;
    options.limits.nodes = judge.settings.node_limit;
    options.priorities = master.priorities().to_vec();
    options.cuts = cuts;
    judge.statistics.master_solves = 1;
    judge.report();
    let (end, status) = lp::solve(master.model(), &options, judge)?;
    Ok(match end {
        End::Exhausted => exhausted(status.bound),
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    })
}

impl Hooks for Judge<'_> {
    type Error = SolverError;

    fn best_cost(&self) -> f64 {
        self.master.to_objective(self.monitor.best_cost())
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        let design = self.master.design(point.values);
        let mut cuts = self.examine(&design)?.cuts;
        // A brief price that leaves the point standing settles nothing: ask for the full one.
        if cuts
            .iter()
            .all(|cut| cut.violation(point.values) <= lp::FEASIBILITY)
        {
            cuts.extend(self.examine(&design)?.cuts);
        }
        Ok(cuts)
    }

    /// The subproblem needs only the design, so the master's segments need not be whole first.
    fn separate(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        match self.master.has_design(point.values) {
            true => self.check(point),
            false => Ok(Vec::new()),
        }
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        self.monitor.prove(self.master.to_money(status.bound));
        self.statistics.nodes = status.nodes;
        Judge::report(self);
    }
}

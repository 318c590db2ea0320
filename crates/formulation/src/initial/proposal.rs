//! One short solve of (B1)–(B4). On HiGHS it dives in our own tree, as the MIP solver would spend
//! minutes at its root before the first point.

use method::{Monitor, Settings};
use plan::multi_echelon::Design;
use solver::{Backend, MipOptions, Row, SolverError, Stop, solve_mip};
use tree::lp::{self, Hooks, Point, Pool, Status};

use crate::{Formulation, mip_options};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// One dive, in which (6) is only stated in sums.
    Rough,
    /// The nodes of the settings, with each row of (6) where it is violated.
    Careful,
}

pub(super) struct Proposal {
    pub design: Design,
    /// Its cost in this model.
    pub cost: f64,
}

pub(super) struct Search<'a> {
    pub formulation: &'a Formulation<'a>,
    /// Where to report bounds, if they hold for the true problem.
    pub monitor: Option<&'a Monitor>,
    /// Only designs that this model finds cheaper are wanted.
    pub to_beat: f64,
    pub found: Option<Design>,
}

impl Search<'_> {
    pub fn run(
        mut self,
        settings: &Settings,
        pass: Pass,
        stop: &Stop,
    ) -> Result<Option<Proposal>, SolverError> {
        let (nodes, links) = match pass {
            Pass::Rough => (1, Vec::new()),
            Pass::Careful => (
                settings.initial_solution.nodes,
                self.formulation.route_links(),
            ),
        };
        let options = MipOptions {
            gap: settings.initial_solution.gap,
            node_limit: Some(nodes),
            cutoff: self.best_cost(),
            ..mip_options(settings, stop)
        };
        if settings.solver == Backend::Highs && !self.formulation.model().columns.is_empty() {
            self.in_own_tree(&options, links)?;
        } else {
            self.by_solver(&options, links)?;
        }
        let cost = self.to_beat;
        Ok(self.found.map(|design| Proposal { design, cost }))
    }

    fn in_own_tree(&mut self, options: &MipOptions, links: Vec<Row>) -> Result<(), SolverError> {
        let mut steering = lp::Options::until(&options.stop);
        steering.gap = options.gap;
        steering.limits.nodes = options.node_limit;
        steering.priorities = self.formulation.priorities().to_vec();
        steering.cuts = links;
        // So few nodes cannot repay strong branching.
        steering.reliability = 0;
        lp::solve(self.formulation.model(), &steering, self).map(drop)
    }

    fn by_solver(&mut self, options: &MipOptions, links: Vec<Row>) -> Result<(), SolverError> {
        let mut model = self.formulation.model().clone();
        model.rows.extend(links);
        let result = solve_mip(&model, options, &mut |_| {})?;
        self.prove(result.bound);
        if let Some(values) = result.values {
            self.keep(&values, model.objective(&values));
        }
        Ok(())
    }

    fn keep(&mut self, values: &[f64], objective: f64) {
        let cost = self.formulation.to_money(objective);
        if cost < self.to_beat {
            (self.to_beat, self.found) = (cost, Some(self.formulation.design(values)));
        }
    }

    fn prove(&self, bound: f64) {
        if let Some(monitor) = self.monitor {
            monitor.prove(self.formulation.to_money(bound));
        }
    }
}

impl Hooks for Search<'_> {
    type Error = SolverError;

    fn best_cost(&self) -> f64 {
        self.formulation.to_objective(self.to_beat)
    }

    fn check(&mut self, point: &Point) -> Result<Vec<Row>, SolverError> {
        self.keep(point.values, point.objective);
        Ok(Vec::new())
    }

    fn report(&mut self, status: &Status, _: &Pool) {
        self.prove(status.bound);
    }
}

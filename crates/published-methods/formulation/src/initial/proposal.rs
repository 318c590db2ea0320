//! One short solve of (B1)–(B4). On HiGHS it dives in our own tree, as the MIP solver would spend
//! minutes at its root before the first point.

use instance::multi_echelon::Network;
use method::{Monitor, Settings};
use plan::multi_echelon::Design;
use solver::{MipOptions, Row, Solver, SolverError, Stop};
use tree::lp::{self, Hooks, Point, Pool, Status};

use crate::assembly::Assembly;
use crate::reserve::Reserve;
use crate::{Formulation, Scale, mip_options};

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

pub(super) struct Proposer<'a> {
    network: &'a Network,
    settings: &'a Settings,
    solver: Solver,
    /// Only designs that the model finds cheaper are wanted.
    pub to_beat: f64,
}

impl<'a> Proposer<'a> {
    pub fn new(network: &'a Network, settings: &'a Settings, solver: Solver) -> Self {
        Self {
            network,
            settings,
            solver,
            to_beat: f64::INFINITY,
        }
    }

    /// Reports bounds to `monitor`, which is only for a model that is a relaxation.
    pub fn propose(
        &self,
        reserve: &Reserve,
        pass: Pass,
        monitor: Option<&Monitor>,
        stop: &Stop,
    ) -> Result<Option<Proposal>, SolverError> {
        let mut scale = Scale::of(self.network);
        loop {
            let assembly = Assembly::initial(self.network, reserve).minimise_cost(scale);
            let search = Search {
                formulation: &Formulation::lower(assembly),
                solver: self.solver,
                monitor,
                to_beat: self.to_beat,
                found: None,
            };
            let proposal = search.run(self.settings, pass, stop)?;
            let least = proposal
                .as_ref()
                .map_or(self.to_beat, |proposal| proposal.cost);
            match scale.next() {
                Some(next) if least > scale.ceiling() && !stop.is_due() => scale = next,
                _ => return Ok(proposal),
            }
        }
    }
}

struct Search<'a> {
    formulation: &'a Formulation<'a>,
    solver: Solver,
    monitor: Option<&'a Monitor>,
    to_beat: f64,
    found: Option<Design>,
}

impl Search<'_> {
    fn run(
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
        if self.solver == Solver::Highs && !self.formulation.model().columns.is_empty() {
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
        let result = self.solver.solve_mip(&model, options, &mut |_| {})?;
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
            monitor.prove(self.formulation.proven(bound));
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

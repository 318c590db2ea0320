//! Small trees round the best plan, each with most of its decisions held, and annealing in between.

use std::collections::HashSet;
use std::sync::Arc;

use instance::{ProductId, RetailerId};
use plan::multi_echelon::Design;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use solver::SolverError;
use tree::{Limits, Node, Problem, Progress, Seat, Tree, Verdict};

use super::local_search::Annealing;
use super::rounding::Rounding;
use crate::bounds::by_product::{Accuracy, Context};
use crate::model::formulation::Var;
use crate::tree::branching::Decision;
use crate::tree::node_solver::{Branch, History, NodeSolver};
use crate::tree::warm_starts::WarmStarts;

/// Nodes in one neighbourhood's tree, beyond one for each inbound shipment.
const NODES: u64 = 20;

/// Annealing begins only above this gap.
const WORTH_ANNEALING: f64 = 1e-3;

/// Local search prices so many products in the time of one simplex iteration.
const TRIALS_PER_ITERATION: u64 = 150;

const WARM_START_BYTES: usize = 32 << 20;

pub(crate) struct Neighbourhoods<'a> {
    context: Context<'a>,
    rounding: Rounding<'a>,
    solver: NodeSolver<'a>,
    random: SmallRng,
    job: Option<Job>,
    annealing: Option<Annealing<'a>>,
    annealings: u32,
    annealing_work: u64,
    /// Neighbourhoods searched in vain since the last better plan.
    pub failures: u32,
}

/// A small tree. It goes a node at a time, so that the proof never waits long for it.
struct Job(Tree<Branch>, Seat);

/// The decisions that may change. Orders always may, and the DCs' sizes never.
#[derive(Default)]
struct Free {
    products: HashSet<ProductId>,
    retailers: HashSet<RetailerId>,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(rounding: Rounding<'a>, seed: u64) -> Self {
        let history = History::new(Arc::new(WarmStarts::new(WARM_START_BYTES)));
        Self {
            context: rounding.context,
            solver: NodeSolver::new(rounding.context, history),
            rounding,
            random: SmallRng::seed_from_u64(seed),
            job: None,
            annealing: None,
            annealings: 0,
            annealing_work: 0,
            failures: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.solver.relaxation.work() + self.annealing_work
    }

    /// Bounds one more node. Returns false if there is nothing to start from.
    pub fn step(&mut self) -> Result<bool, SolverError> {
        if self.annealing_work < self.solver.relaxation.work() && self.anneal() {
            return Ok(true);
        }
        let Some(job) = self.job.take().or_else(|| self.next_job()) else {
            return Ok(false);
        };
        let before = self.context.incumbent.cost();
        let goes_on = job.0.step(job.1, self)?.is_none();
        if self.context.incumbent.cost() < before * (1.0 - 1e-6) {
            self.failures = 0;
        } else if !goes_on {
            self.failures += 1;
        }
        self.job = goes_on.then_some(job);
        Ok(true)
    }

    /// Runs one stage from the best plan, unless that is nearly proven. Each annealing is longer
    /// than the last.
    fn anneal(&mut self) -> bool {
        let Context {
            model, incumbent, ..
        } = self.context;
        if self.annealing.is_none() && incumbent.gap_now() > WORTH_ANNEALING {
            let (effort, seed) = (1 << self.annealings.min(4), self.random.random());
            self.annealing = self.context.best_design().map(|design| {
                Annealing::new(
                    model.data,
                    self.rounding.estimates,
                    &design,
                    incumbent,
                    effort,
                    seed,
                )
            });
        }
        let Some(annealing) = &mut self.annealing else {
            return false;
        };
        let before = annealing.work();
        let goes_on = annealing.step();
        self.annealing_work += (annealing.work() - before).div_ceil(TRIALS_PER_ITERATION);
        if let Some(annealing) = self.annealing.take_if(|_| !goes_on) {
            let before = incumbent.cost();
            for design in annealing.designs() {
                self.rounding.improve(&design);
            }
            self.annealings += 1;
            self.failures = if incumbent.cost() < before {
                0
            } else {
                self.failures + 1
            };
        }
        true
    }

    fn next_job(&mut self) -> Option<Job> {
        let (design, free) = match self.rounding.backlog.take_unpolished() {
            Some(design) => (design, Free::default()),
            None => {
                let best = self.context.best_design()?;
                let free = self.draw(&best);
                (best, free)
            }
        };
        let model = self.context.model;
        self.solver.outside = self.held(&design, &free);
        let tree = Tree::new(Limits {
            stop: self.context.incumbent.stop().clone(),
            nodes: Some(NODES + (model.shipments.len() * model.data.periods) as u64),
            open_nodes: usize::MAX,
        });
        let seat = tree.join();
        Some(Job(tree, seat))
    }

    /// A few products everywhere, or a few retailers that are split or torn between two DCs.
    fn draw(&mut self, design: &Design) -> Free {
        let data = self.context.model.data;
        let count = self.random.random_range(2..=5);
        if self.random.random_bool(0.5) {
            let products = data
                .items
                .indices()
                .choose_multiple(&mut self.random, count);
            return Free {
                products: products.into_iter().collect(),
                ..Free::default()
            };
        }
        let ranks = data.network.retailers.indices().map(|retailer| {
            (
                self.rounding.estimates.reluctance(design, retailer)
                    + 0.2 * self.random.random::<f64>(),
                retailer,
            )
        });
        let mut ranks: Vec<_> = ranks.collect();
        ranks.sort_by(|first, second| first.0.total_cmp(&second.0));
        Free {
            retailers: ranks.into_iter().take(count).map(|rank| rank.1).collect(),
            ..Free::default()
        }
    }

    /// The variables that are zero in a design and stay so.
    fn held(&self, design: &Design, free: &Free) -> Vec<Var> {
        let (model, data) = (self.context.model, self.context.model.data);
        let mut held = Vec::new();
        for (dc, sizes) in model.sizes.iter_enumerated() {
            held.extend(
                sizes
                    .iter()
                    .filter(|size| size.level != design.levels[dc])
                    .map(|size| size.var),
            );
        }
        for (product, route, _) in model
            .supplies()
            .filter(|supply| !free.products.contains(&supply.0))
        {
            let (slot, path) = (model.layout.slot(product, route), &data.routes[route]);
            if design.sourcing[path.dc][product].is_some_and(|source| source != path.plant) {
                held.push(slot.source());
                continue;
            }
            let elsewhere = slot.buyers().filter(|&(buyer, _)| {
                design.assignment[buyer][product] != Some(path.dc)
                    && !free.retailers.contains(&buyer)
            });
            held.extend(elsewhere.map(|(_, serves)| serves));
        }
        held
    }
}

impl Problem for Neighbourhoods<'_> {
    type Branch = Branch;
    type Error = SolverError;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        let accuracy = Accuracy::new(self.context, elsewhere, &|_| {});
        let mixed = match self.solver.bound(node, accuracy) {
            Ok(mixed) => mixed,
            Err(verdict) => return Ok(verdict),
        };
        if !(mixed.candidates.iter()).all(|it| matches!(it.decision, Decision::Segment(..))) {
            self.rounding.round_if_due(&self.solver.relaxation);
        }
        Ok(self.solver.split(node, mixed, 1).0)
    }

    fn cutoff(&self) -> f64 {
        self.context.cutoff()
    }

    fn report(&mut self, _: &Progress) {}

    /// Only plans count here, and they lie at the bottom.
    fn plunge_share(&self) -> f64 {
        1.0
    }
}

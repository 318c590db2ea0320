//! Small trees round a design, each with most of its decisions held.

use std::collections::HashSet;
use std::convert::Infallible;
use std::sync::Arc;

use instance::{ProductId, RetailerId};
use plan::multi_echelon::Design;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use tree::{BranchAndBound, Limits, Node, Progress, Tree, Verdict, WorkerId};

use super::rounding::Rounding;
use crate::bounds::by_product::{Accuracy, Context};
use crate::model::formulation::{Var, decoding};
use crate::tree::branching::Decision;
use crate::tree::node_solver::{Branch, History, NodeSolver};
use crate::tree::warm_starts::WarmStarts;

/// Nodes in one neighbourhood's tree.
const NODES: u64 = 10;

const WARM_START_BYTES: usize = 32 << 20;

pub(super) struct Neighbourhoods<'a> {
    context: Context<'a>,
    rounding: Rounding<'a>,
    solver: NodeSolver<'a>,
}

pub(super) struct SmallTree(Tree<Branch>, WorkerId);

/// The decisions that may change. Orders always may, and the DCs' sizes never.
#[derive(Default)]
pub(super) struct Free {
    products: HashSet<ProductId>,
    retailers: HashSet<RetailerId>,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(rounding: Rounding<'a>) -> Self {
        let history = History::new(Arc::new(WarmStarts::new(WARM_START_BYTES)));
        Self {
            context: rounding.context,
            solver: NodeSolver::new(rounding.context, history),
            rounding,
        }
    }

    pub fn work(&self) -> u64 {
        self.solver.relaxation.work()
    }

    /// Ends any tree before it.
    pub fn begin(&mut self, design: &Design, free: &Free) -> SmallTree {
        self.solver.outside = self.held(design, free);
        let tree = Tree::new(Limits {
            stop: self.context.incumbent.stop().clone(),
            nodes: Some(NODES),
            open_nodes: usize::MAX,
        });
        let worker_id = tree.join();
        SmallTree(tree, worker_id)
    }

    /// Bounds one node, and tells whether there is another.
    pub fn step(&mut self, tree: &SmallTree) -> bool {
        let Ok(end) = tree.0.step(tree.1, self);
        end.is_none()
    }

    /// A few products everywhere, or a few retailers that are split or torn between two DCs.
    pub fn draw(&self, design: &Design, random: &mut SmallRng) -> Free {
        let (count, mut free) = (random.random_range(2..=5), Free::default());
        if random.random_bool(0.5) {
            let products = self.context.model.data.items.indices();
            free.products
                .extend(products.choose_multiple(random, count));
        } else {
            free.retailers.extend(
                self.rounding
                    .estimates
                    .torn_retailers(design, 0.2, count, random),
            );
        }
        free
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

impl BranchAndBound for Neighbourhoods<'_> {
    type Branch = Branch;
    type Error = Infallible;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, Infallible> {
        let accuracy = Accuracy::new(self.context, elsewhere, &|_| {});
        let mixed = match self.solver.bound(node, accuracy) {
            Ok(mixed) => mixed,
            Err(verdict) => return Ok(verdict),
        };
        if (mixed.candidates.iter()).all(|it| matches!(it.decision, Decision::Segment(..))) {
            self.context.offer(decoding::plan(
                self.context.model,
                &self.solver.relaxation.point,
            ));
        } else {
            self.rounding.round_if_due(&self.solver.relaxation, false);
        }
        Ok(self.solver.split(mixed).0)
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

//! Branch-and-bound on the Lagrangian bound, which knows each DC's knapsack exactly.

use std::cell::Cell;
use std::convert::Infallible;

use method::{Ending, Settings};
use tree::{Child, End, Limits, Node, Problem, Progress, Verdict};

use super::bounding::{Bounder, Part};
use super::branching::Branching;
use crate::layout::Layout;
use crate::model::Status;

/// The memory for open nodes, in bytes. Beyond it the search goes depth first.
const NODE_MEMORY: usize = 1 << 30;

struct PricedTree<'a, 'b> {
    bounder: &'b mut Bounder<'a>,
    branching: Branching,
    root: Option<Part>,
}

/// A node's part is taken when it is explored, so that its descendants do not keep it alive.
type Branch = Cell<Option<Box<Part>>>;

pub(super) fn solve(bounder: &mut Bounder, root: Part, settings: &Settings) -> Ending {
    let (dcs, customers) = (bounder.core.dcs.len(), bounder.core.customers.len());
    let limits = Limits {
        stop: bounder.tracker.monitor.stop().clone(),
        nodes: settings.node_limit,
        open_nodes: NODE_MEMORY / (dcs * customers / 8 + 16 * (dcs + customers) + 1024),
    };
    let mut problem = PricedTree {
        branching: Branching::new(bounder.core, &root),
        root: Some(root),
        bounder,
    };
    let Ok((end, progress)) = tree::search(&mut problem, &limits);
    match end {
        End::Exhausted => bounder.tracker.conclude(progress.bound),
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
    }
}

impl PricedTree<'_, '_> {
    /// Prices the one plan of a part in which nothing is free.
    fn price_leaf(&mut self, part: &Part) -> f64 {
        let mut layout = Layout::empty(self.bounder.core);
        for (dc, &status) in part.domain.status.iter_enumerated() {
            if status == Status::Open {
                layout.open(dc);
            }
        }
        for (customer, &source) in part.domain.settled.iter_enumerated() {
            layout.assign(customer, source);
        }
        debug_assert!(part.domain.pair_count() == 0);
        debug_assert!(!part.domain.status.raw.contains(&Status::Free));
        if let Some(plan) = self.bounder.audited_in(&part.domain) {
            (plan.audit).check_bound("the price of a leaf", layout.value());
        }
        self.bounder.tracker.offer(&layout);
        layout.value()
    }
}

impl Problem for PricedTree<'_, '_> {
    type Branch = Branch;
    type Error = Infallible;

    fn explore(&mut self, node: &Node<Branch>, _: f64) -> Result<Verdict<Branch>, Infallible> {
        let own = node.branches().next().and_then(Cell::take);
        let Some(mut part) = own.map(|part| *part).or_else(|| self.root.take()) else {
            return Ok(Verdict::Closed { bound: node.bound });
        };
        // The tracker holds the bound of whatever was dropped.
        let Some(ascent) = self.bounder.examine(&mut part, false) else {
            return Ok(Verdict::Closed {
                bound: f64::INFINITY,
            });
        };
        let Some(halves) = self.branching.split(&part, &ascent, self.bounder) else {
            return Ok(Verdict::Closed {
                bound: self.price_leaf(&part),
            });
        };
        if let Some(plan) = self.bounder.audited_in(&part.domain) {
            let holding = halves.iter().filter(|half| half.0.domain.holds(plan));
            let least = holding.fold(f64::INFINITY, |least, half| half.1.min(least));
            plan.audit.check_bound("branching", least);
        }
        let child = |(part, bound)| Child {
            branch: Cell::new(Some(Box::new(part))),
            bound,
        };
        Ok(Verdict::Split(halves.map(child).into()))
    }

    fn cutoff(&self) -> f64 {
        self.bounder.tracker.cutoff()
    }

    fn report(&mut self, progress: &Progress) {
        let tracker = &self.bounder.tracker;
        tracker.prove(progress.bound);
        tracker.monitor.record("nodes", progress.explored);
        tracker.monitor.record("open_nodes", progress.open);
    }

    fn plunge_share(&self) -> f64 {
        0.25
    }
}

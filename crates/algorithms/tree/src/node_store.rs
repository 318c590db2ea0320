//! Where every part of the search space is: open, with a worker, or closed. The global bound is
//! the least over all three.

use crate::frontier::Frontier;
use crate::{End, Limits, Node, Progress, Verdict};

/// A worker of one tree.
#[derive(Clone, Copy)]
pub struct WorkerId(usize);

enum WorkerState<B> {
    Nothing,
    /// A node with this bound is being explored.
    Exploring(f64),
    /// The child that the worker goes on with, unless another has nothing to do.
    Following(Node<B>),
}

pub(crate) enum Next<B> {
    Explore { node: Node<B>, elsewhere: f64 },
    Wait,
    End(End, Progress),
}

pub(crate) struct NodeStore<B> {
    limits: Limits,
    open: Frontier<B>,
    workers: Vec<WorkerState<B>>,
    closed: f64,
    started: u64,
    explored: u64,
    end: Option<End>,
}

impl<B> WorkerState<B> {
    fn bound(&self) -> Option<f64> {
        match self {
            Self::Nothing => None,
            Self::Exploring(bound) => Some(*bound),
            Self::Following(node) => Some(node.bound),
        }
    }

    fn take_followed(&mut self) -> Option<Node<B>> {
        match std::mem::replace(self, Self::Nothing) {
            Self::Following(node) => Some(node),
            other => {
                *self = other;
                None
            }
        }
    }
}

impl<B> NodeStore<B> {
    pub fn new(limits: Limits, most_branches: usize) -> Self {
        let mut open = Frontier::new(limits.open_nodes, most_branches);
        open.push(Node::root());
        Self {
            limits,
            open,
            workers: Vec::new(),
            closed: f64::INFINITY,
            started: 0,
            explored: 0,
            end: None,
        }
    }

    pub fn join(&mut self) -> WorkerId {
        self.workers.push(WorkerState::Nothing);
        WorkerId(self.workers.len() - 1)
    }

    pub fn leave(&mut self, worker: WorkerId) {
        if let Some(node) = self.workers[worker.0].take_followed() {
            self.open.push(node);
        }
    }

    /// The first reason given stands.
    pub fn end(&mut self, reason: End) -> Next<B> {
        Next::End(*self.end.get_or_insert(reason), self.progress())
    }

    pub fn progress(&self) -> Progress {
        let held = || self.workers.iter().filter_map(WorkerState::bound);
        Progress {
            bound: held().fold(self.closed.min(self.open.bound()), f64::min),
            explored: self.explored,
            open: self.open.len() + held().count(),
        }
    }

    pub fn waiting_bound(&self) -> Option<f64> {
        let workers = self.workers.iter();
        let followed = workers.filter(|held| matches!(held, WorkerState::Following(_)));
        let queued = (self.open.len() > 0).then(|| self.open.bound());
        followed
            .filter_map(WorkerState::bound)
            .chain(queued)
            .reduce(f64::min)
    }

    pub fn next(&mut self, worker: WorkerId, cutoff: f64) -> Next<B> {
        while let Some(node) = self.take(worker) {
            if node.bound >= cutoff {
                self.closed = self.closed.min(node.bound);
            } else if let Some(reason) = self.reason_to_end() {
                self.open.push(node);
                return self.end(reason);
            } else {
                let elsewhere = self.progress().bound;
                self.workers[worker.0] = WorkerState::Exploring(node.bound);
                self.started += 1;
                return Next::Explore { node, elsewhere };
            }
        }
        if self.progress().open == 0 {
            return self.end(End::Exhausted);
        }
        self.reason_to_end()
            .map_or(Next::Wait, |reason| self.end(reason))
    }

    fn take(&mut self, worker: WorkerId) -> Option<Node<B>> {
        self.workers[worker.0]
            .take_followed()
            .or_else(|| self.open.pop())
            .or_else(|| self.workers.iter_mut().find_map(WorkerState::take_followed))
    }

    fn reason_to_end(&self) -> Option<End> {
        let is_spent = self.limits.nodes.is_some_and(|most| self.started >= most);
        self.end
            .or(self.limits.stop.is_due().then_some(End::Stopped))
            .or(is_spent.then_some(End::NodeLimit))
    }

    /// `is_worth_following` takes a first child's bound and that of the open nodes.
    pub fn settle(
        &mut self,
        worker: WorkerId,
        mut node: Node<B>,
        verdict: Verdict<B>,
        is_worth_following: impl Fn(f64, f64) -> bool,
    ) {
        debug_assert!(matches!(self.workers[worker.0], WorkerState::Exploring(_)));
        debug_assert!(
            !matches!(&verdict, Verdict::Closed { bound } | Verdict::Postponed { bound } if bound.is_nan())
        );
        self.explored += 1;
        self.workers[worker.0] = WorkerState::Nothing;
        match verdict {
            Verdict::Closed { bound } => self.closed = self.closed.min(bound.max(node.bound)),
            Verdict::Postponed { bound } => {
                node.bound = node.bound.max(bound);
                self.open.push(node);
            }
            Verdict::Split(children) => {
                let mut children = children.into_iter();
                let Some(first) = children.next() else { return };
                let first = node.child(first, &self.open.branches);
                for child in children.rev() {
                    self.open.push(node.child(child, &self.open.branches));
                }
                if is_worth_following(first.bound, self.open.bound()) {
                    self.workers[worker.0] = WorkerState::Following(first);
                } else {
                    self.open.push(first);
                }
            }
        }
    }
}

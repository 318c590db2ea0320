//! A part of the search space, and what exploring it can show.

use std::sync::Arc;

#[derive(Debug)]
pub struct Node<B> {
    /// No point in this node is cheaper.
    pub bound: f64,
    pub depth: u32,
    last: Option<Arc<Step<B>>>,
}

/// Siblings share their ancestors' steps, so an open node costs one branch of memory.
#[derive(Debug)]
struct Step<B> {
    branch: B,
    parent: Option<Arc<Step<B>>>,
    _counted: BranchCount,
}

/// How many branches of one tree are still held, by a node or as a node's ancestors.
#[derive(Clone, Debug, Default)]
pub(crate) struct BranchCount(Arc<()>);

impl BranchCount {
    pub fn get(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }
}

impl<B> Drop for Step<B> {
    /// Unlinks in a loop: a dive can be deeper than the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut step) = next.and_then(Arc::into_inner) {
            next = step.parent.take();
        }
    }
}

impl<B> Node<B> {
    pub(crate) fn root() -> Self {
        Self {
            bound: f64::NEG_INFINITY,
            depth: 0,
            last: None,
        }
    }

    pub(crate) fn child(&self, child: Child<B>, count: &BranchCount) -> Self {
        debug_assert!(!child.bound.is_nan());
        Self {
            bound: child.bound.max(self.bound),
            depth: self.depth + 1,
            last: Some(Arc::new(Step {
                branch: child.branch,
                parent: self.last.clone(),
                _counted: count.clone(),
            })),
        }
    }

    /// The decisions that define this node, newest first.
    pub fn branches(&self) -> impl Iterator<Item = &B> {
        std::iter::successors(self.last.as_deref(), |step| step.parent.as_deref())
            .map(|step| &step.branch)
    }
}

#[derive(Debug)]
pub struct Child<B> {
    pub branch: B,
    pub bound: f64,
}

#[derive(Debug)]
pub enum Verdict<B> {
    /// Nothing more will be learnt here: the node is solved, cut off, empty (an infinite bound)
    /// or beyond the solver. Its bound stays part of the global one.
    Closed { bound: f64 },
    /// The children hold every point that could beat the best one; the most promising is first.
    Split(Vec<Child<B>>),
    /// The node goes back among the open ones, with the bound that it has reached.
    Postponed { bound: f64 },
}

//! The tree loop.

use solver::Stop;

use crate::frontier::Frontier;
use crate::{Node, Verdict};

/// A minimisation problem that can be bounded and split.
pub trait Problem {
    type Branch;
    type Error;

    /// `elsewhere` bounds all other nodes, so the smaller of it and a bound on this node may be
    /// reported as global while a long node is still running.
    fn explore(
        &mut self,
        node: &Node<Self::Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Self::Branch>, Self::Error>;

    /// A node whose bound reaches this is not worth exploring; infinite while no point is known.
    fn cutoff(&self) -> f64;

    /// Called after every node.
    fn report(&mut self, progress: &Progress);

    /// The search follows a node's first child while its bound is within this share of the way
    /// from the global bound to the cut-off. Following is cheap, as the LP is warm.
    fn plunge_share(&self) -> f64 {
        0.25
    }
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub stop: Stop,
    pub nodes: Option<u64>,
    /// Beyond this many open nodes the search goes depth first.
    pub open_nodes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// The least bound of any open or closed node. Where the problem discards points that cannot
    /// beat its best one, the smaller of this and the best point's cost is the proven bound.
    pub bound: f64,
    pub explored: u64,
    pub open: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// No node is open. An infinite bound then means that the problem has no point.
    Exhausted,
    Stopped,
    NodeLimit,
}

pub fn search<P: Problem>(problem: &mut P, limits: &Limits) -> Result<(End, Progress), P::Error> {
    let mut open = Frontier::new(limits.open_nodes);
    let mut closed = f64::INFINITY;
    let mut progress = Progress {
        bound: f64::NEG_INFINITY,
        explored: 0,
        open: 1,
    };
    let mut plunge = Some(Node::root());
    while let Some(mut node) = plunge.take().or_else(|| open.pop()) {
        if node.bound >= problem.cutoff() {
            closed = closed.min(node.bound);
            continue;
        }
        if limits.stop.is_due() {
            return Ok((End::Stopped, progress));
        }
        if limits.nodes.is_some_and(|limit| progress.explored >= limit) {
            return Ok((End::NodeLimit, progress));
        }
        match problem.explore(&node, closed.min(open.bound()))? {
            Verdict::Closed { bound } => closed = closed.min(bound.max(node.bound)),
            Verdict::Postponed { bound } => {
                node.bound = node.bound.max(bound);
                open.push(node);
            }
            Verdict::Split(children) => {
                let mut children = children.into_iter().map(|child| node.child(child));
                plunge = children.next();
                children.rev().for_each(|child| open.push(child));
            }
        }
        let queued = open.bound();
        if let Some(child) =
            plunge.take_if(|child| !is_worth_following(problem, child.bound, queued))
        {
            open.push(child);
        }
        let followed = plunge.as_ref().map_or(f64::INFINITY, |child| child.bound);
        progress.bound = closed.min(open.bound()).min(followed);
        progress.explored += 1;
        progress.open = open.len() + usize::from(plunge.is_some());
        problem.report(&progress);
    }
    progress = Progress {
        bound: closed,
        open: 0,
        ..progress
    };
    problem.report(&progress);
    Ok((End::Exhausted, progress))
}

fn is_worth_following(problem: &impl Problem, bound: f64, queued: f64) -> bool {
    let cutoff = problem.cutoff();
    bound <= queued
        || cutoff.is_infinite()
        || bound <= queued + problem.plunge_share() * (cutoff - queued)
}

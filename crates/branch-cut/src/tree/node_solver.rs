//! One node of a tree over all decisions: bound it by product, and split it.

use std::sync::{Arc, Mutex};

use tree::{Child, Node, Verdict};

use super::branching::{self, Candidate, Decision};
use super::pseudo_costs::PseudoCosts;
use super::warm_starts::{StartId, WarmStarts};
use crate::bounds::by_product::{Accuracy, Context, Relaxation, State, WarmStart};
use crate::model::formulation::{ShareRange, Var, decoding};
use crate::parallel::locked;

pub(crate) struct Branch {
    forbidden: Vec<Var>,
    range: Option<ShareRange>,
    parent: StartId,
    decision: Decision,
    /// The money that this side puts at risk, and the parent's LP cost to measure the gain from.
    stake: f64,
    objective_before: f64,
}

/// What all solvers of one tree learn from each other.
pub(crate) struct History {
    warm_starts: Arc<WarmStarts<WarmStart>>,
    pseudo_costs: Mutex<PseudoCosts>,
}

impl History {
    pub fn new(warm_starts: Arc<WarmStarts<WarmStart>>) -> Arc<Self> {
        Arc::new(Self {
            warm_starts,
            pseudo_costs: Mutex::default(),
        })
    }
}

/// How a node was split. Its point is still the relaxation's.
pub(crate) struct Split {
    pub decision: Decision,
    pub bound: f64,
    /// A bound on the plans that neither child holds.
    pub discarded: f64,
    pub start: Arc<WarmStart>,
}

pub(crate) struct NodeSolver<'a> {
    pub relaxation: Relaxation<'a>,
    /// The variables that are zero in the whole tree.
    pub outside: Vec<Var>,
    context: Context<'a>,
    history: Arc<History>,
}

impl<'a> NodeSolver<'a> {
    pub fn new(context: Context<'a>, history: Arc<History>) -> Self {
        Self {
            relaxation: Relaxation::new(context.model, context.pool),
            outside: Vec::new(),
            context,
            history,
        }
    }

    pub fn solve(
        &mut self,
        node: &Node<Branch>,
        mut accuracy: Accuracy,
    ) -> (Verdict<Branch>, Option<Split>) {
        self.enter(node);
        let mut bound = node.bound;
        loop {
            let state;
            (state, bound) = self.relaxation.solve(bound, &accuracy);
            let (model, point) = (self.context.model, &self.relaxation.point);
            tracing::trace!(depth = node.depth, ?state, bound = bound * model.money);
            let noise = 2.0 * accuracy.tolerance(point, bound);
            match state {
                State::Stopped => return (Verdict::Postponed { bound }, None),
                State::Failed => return (Verdict::Closed { bound }, None),
                State::CutOff => {
                    self.learn(node, accuracy.cutoff(), 0.0);
                    return (Verdict::Closed { bound }, None);
                }
                State::Solved => self.learn(node, self.relaxation.master.objective(), noise),
            }
            let candidates = branching::all_candidates(model, &self.relaxation.limits, point);
            let chosen = locked(&self.history.pseudo_costs).choose(candidates);
            if let Some(candidate) = chosen {
                let (too_dear, discarded) = self.relaxation.too_dear(accuracy.cutoff());
                let split = Split {
                    discarded,
                    decision: candidate.decision,
                    bound,
                    start: Arc::new(self.relaxation.warm_start()),
                };
                return (self.split(candidate, &split, too_dear), Some(split));
            }
            // The point is a plan, but cuts too shallow for the tolerance may still raise its price.
            self.context.offer(decoding::plan(model, point));
            if std::mem::replace(&mut accuracy.is_exact, true) || bound >= accuracy.cutoff() {
                return (Verdict::Closed { bound }, None);
            }
        }
    }

    fn enter(&mut self, node: &Node<Branch>) {
        let last = node.branches().next();
        let start = last.and_then(|branch| self.history.warm_starts.take(branch.parent));
        let forbidden = node
            .branches()
            .flat_map(|branch| &branch.forbidden)
            .chain(&self.outside);
        let ranges = node.branches().filter_map(|branch| branch.range);
        self.relaxation
            .enter(start.as_deref(), forbidden.copied(), ranges.collect());
    }

    /// Further rounds alone move the LP's cost by `noise`, which must not flatter a small stake.
    fn learn(&self, node: &Node<Branch>, objective: f64, noise: f64) {
        if let Some(branch) = node.branches().next() {
            let gain = objective - branch.objective_before;
            let gain = (gain - noise).max(gain.min(branch.stake));
            locked(&self.history.pseudo_costs).observe(branch.decision, branch.stake, gain);
        }
    }

    fn split(&self, candidate: Candidate, split: &Split, too_dear: Vec<Var>) -> Verdict<Branch> {
        let (start, decision) = (Arc::clone(&split.start), candidate.decision);
        let parent = self.history.warm_starts.keep(start, split.start.bytes(), 2);
        let sides = candidate.split(self.context.model, &self.relaxation.point);
        let children = sides.map(|side| Child {
            branch: Branch {
                forbidden: [&side.forbidden[..], &too_dear].concat(),
                range: side.range,
                parent,
                decision,
                stake: candidate.stake * (1.0 - side.weight),
                objective_before: self.relaxation.master.objective(),
            },
            bound: split.bound,
        });
        Verdict::Split(children.into())
    }
}

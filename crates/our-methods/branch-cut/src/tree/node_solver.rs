//! One node of a tree over all decisions: bound it by product, and split it.

use std::sync::{Arc, Mutex};

use tree::{Child, Node, Verdict};

use super::branching::{self, Candidate, Decision};
use super::pseudo_costs::PseudoCosts;
use super::slivers;
use super::warm_starts::{StartId, WarmStarts};
use crate::bounds::by_product::{
    Accuracy, Ascending, Context, ProductRelaxation, State, WarmStart,
};
use crate::model::formulation::{ShareRange, Var, decoding};
use lagrangian::locked;

pub(crate) struct Branch {
    forbidden: Vec<Var>,
    ranges: Vec<ShareRange>,
    parent: StartId,
    /// `None` for a split of many lanes at once.
    decision: Option<Decision>,
    /// The money that this side puts at risk.
    stake: f64,
    /// The parent's cost, to measure the gain from.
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

/// A node that must be split. Its point is the relaxation's.
pub(crate) struct Mixed {
    pub candidates: Vec<Candidate>,
    /// The last branch was on a size, and none is mixed any more.
    pub has_new_sizes: bool,
    bound: f64,
}

pub(crate) struct NodeSolver<'a> {
    pub relaxation: ProductRelaxation<'a>,
    /// The variables that are zero in the whole tree.
    pub outside: Vec<Var>,
    context: Context<'a>,
    history: Arc<History>,
}

impl<'a> NodeSolver<'a> {
    pub fn new(context: Context<'a>, history: Arc<History>) -> Self {
        Self {
            relaxation: ProductRelaxation::new(context),
            outside: Vec::new(),
            context,
            history,
        }
    }

    /// Gives the verdict on a node that needs no split.
    pub fn bound(
        &mut self,
        node: &Node<Branch>,
        mut accuracy: Accuracy,
    ) -> Result<Mixed, Verdict<Branch>> {
        let last = node.branches().next();
        let start = last.and_then(|branch| self.history.warm_starts.take(branch.parent));
        let (forbidden, ranges) = self.restrictions(node);
        (self.relaxation).enter(start.as_deref(), forbidden.into_iter(), ranges);
        // To keep to a segment, orders must change, which only the LP can do.
        let is_segment =
            last.is_some_and(|branch| matches!(branch.decision, Some(Decision::Segment(..))));
        if is_segment && accuracy.ascending == Ascending::Freely {
            accuracy.ascending = Ascending::AfterLp;
        }
        let mut bound = node.bound;
        loop {
            let (state, raised) = self.relaxation.solve(bound, &accuracy);
            debug_assert!(raised >= bound);
            bound = raised;
            if let Some(known) = self.relaxation.known() {
                known.check_bound("the bound of a node by product", bound);
            }
            let (model, point) = (self.context.model, &self.relaxation.point);
            tracing::trace!(depth = node.depth, ?state, bound = bound * model.money);
            let tolerance = accuracy.tolerance(point, bound);
            match state {
                State::Stopped => return Err(Verdict::Postponed { bound }),
                State::Failed => return Err(Verdict::Closed { bound }),
                State::CutOff => {
                    self.learn(node, accuracy.cutoff(), 0.0);
                    return Err(Verdict::Closed { bound });
                }
                State::Solved => {
                    let noise = if self.relaxation.is_softened() {
                        0.5
                    } else {
                        2.0
                    };
                    self.learn(node, self.relaxation.objective(), noise * tolerance);
                }
            }
            let candidates = branching::all_candidates(model, &self.relaxation.limits, point);
            if let Some(first) = candidates.first() {
                let is_size = |decision| matches!(decision, Decision::Size(_));
                return Ok(Mixed {
                    has_new_sizes: last.is_none_or(|last| last.decision.is_some_and(is_size))
                        && !is_size(first.decision),
                    candidates,
                    bound,
                });
            }
            if self.relaxation.is_softened() {
                // Only the LP can tell whether a point is whole.
                accuracy.ascending = Ascending::Never;
                continue;
            }
            // The point is a plan, but cuts too shallow for the tolerance may still raise its price.
            self.context.offer(decoding::plan(model, point));
            if std::mem::replace(&mut accuracy.is_exact, true) || bound >= accuracy.cutoff() {
                return Err(Verdict::Closed { bound });
            }
        }
    }

    fn restrictions(&self, node: &Node<Branch>) -> (Vec<Var>, Vec<ShareRange>) {
        let forbidden = node.branches().flat_map(|branch| &branch.forbidden);
        (
            forbidden.chain(&self.outside).copied().collect(),
            node.branches()
                .flat_map(|branch| &branch.ranges)
                .copied()
                .collect(),
        )
    }

    /// Further rounds alone move a node's cost by `noise`, which must not flatter a small stake.
    fn learn(&self, node: &Node<Branch>, objective: f64, noise: f64) {
        if let Some(branch) = node.branches().next()
            && let Some(decision) = branch.decision
        {
            let gain = objective - branch.objective_before;
            let gain = (gain - noise).max(gain.min(branch.stake));
            locked(&self.history.pseudo_costs).observe(decision, branch.stake, gain);
        }
    }

    /// Also returns a bound on the plans that no child holds.
    pub fn split(&mut self, mixed: Mixed) -> (Verdict<Branch>, f64) {
        let (cutoff, objective, bound) = (
            self.context.cutoff(),
            self.relaxation.objective(),
            mixed.bound,
        );
        let chosen = locked(&self.history.pseudo_costs).choose(&mixed.candidates);
        let Some(candidate) = chosen.filter(|_| bound < cutoff) else {
            return (Verdict::Closed { bound }, bound);
        };
        let (fixed, discarded) = self.relaxation.fixed_by_reduced_cost(cutoff);
        let (model, point) = (self.context.model, &self.relaxation.point);
        let may_fan = self.context.incumbent.parts.slivers
            && !matches!(candidate.decision, Decision::Size(_));
        let fan = (may_fan.then(|| slivers::split(&self.relaxation))).flatten();
        let decision = fan.is_none().then_some(candidate.decision);
        let sides = fan.unwrap_or_else(|| candidate.split(model, point).into());
        let start = self.relaxation.warm_start();
        let bytes = start.bytes();
        let parent = self
            .history
            .warm_starts
            .keep(Arc::new(start), bound, bytes, sides.len());
        if let Some(known) = self.relaxation.known() {
            known.check_split(sides.iter().map(|it| (&it.forbidden[..], &it.ranges[..])));
        }
        let children = sides.into_iter().map(|side| Child {
            branch: Branch {
                forbidden: [&side.forbidden[..], &fixed].concat(),
                ranges: side.ranges,
                parent,
                decision,
                stake: candidate.stake * (1.0 - side.weight),
                objective_before: objective,
            },
            bound,
        });
        (Verdict::Split(children.collect()), discarded)
    }
}

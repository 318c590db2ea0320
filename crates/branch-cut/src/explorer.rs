//! One node of a tree: bound it, look for plans in it, split it.

use solver::{SolverError, Stop};
use tree::{Child, Node, Verdict};

use crate::branching::{self, Decision};
use crate::formulation::{NOMINAL_COST, Var};
use crate::relaxation::{Goal, RESOLUTION, Relaxation, State};
use crate::rounding;
use crate::scout::Scout;
use crate::warm_starts::{Ticket, WarmStarts};

/// A node's bound is pursued to this share of the gap: roughly while a DC's size is open, as a
/// branch on it gains far more than further rounds.
const SIZE_TOLERANCE: f64 = 0.7;
const TOLERANCE: f64 = 0.1;

/// The gap that tolerances assume while the true one is wider.
const WIDEST_GAP: f64 = 0.01 * NOMINAL_COST;

pub(crate) struct Branch {
    forbidden: Vec<Var>,
    parent: Ticket,
}

/// What a tree searches.
pub(crate) enum Scope {
    /// All plans, so its bounds are proofs.
    Everything,
    /// The plans in which these variables are zero.
    Without(Vec<Var>),
}

pub(crate) struct Explorer<'a> {
    pub relaxation: Relaxation<'a>,
    pub scope: Scope,
    scout: &'a Scout<'a>,
    warm_starts: WarmStarts,
}

struct NodeGoal<'a> {
    scout: &'a Scout<'a>,
    /// The bound on all other nodes.
    elsewhere: f64,
    is_proof: bool,
    is_exact: bool,
}

impl Goal for NodeGoal<'_> {
    fn stop(&self) -> &Stop {
        self.scout.monitor.stop()
    }

    fn cutoff(&self) -> f64 {
        self.scout.cutoff()
    }

    fn tolerance(&self, point: &[f64], bound: f64) -> f64 {
        if self.is_exact {
            return RESOLUTION;
        }
        let gap = (self.cutoff() - bound.min(self.elsewhere)).min(WIDEST_GAP);
        let is_sized = branching::mixed_sizes(self.scout.model, point)
            .next()
            .is_none();
        (gap * if is_sized { TOLERANCE } else { SIZE_TOLERANCE }).max(10.0 * RESOLUTION)
    }

    fn note_bound(&mut self, bound: f64) {
        if self.is_proof {
            self.scout.prove(bound.min(self.elsewhere));
        }
    }
}

impl<'a> Explorer<'a> {
    /// `memory` is the most bytes that open nodes' warm starts may take.
    pub fn new(scout: &'a Scout<'a>, memory: usize) -> Result<Self, SolverError> {
        Ok(Self {
            relaxation: Relaxation::new(scout.model)?,
            scope: Scope::Everything,
            scout,
            warm_starts: WarmStarts::new(memory),
        })
    }

    pub fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        self.enter(node)?;
        let is_proof = matches!(self.scope, Scope::Everything);
        let mut goal = NodeGoal {
            scout: self.scout,
            elsewhere,
            is_proof,
            is_exact: false,
        };
        let (mut bound, mut is_retry) = (node.bound, false);
        loop {
            let state;
            (state, bound) = self.relaxation.solve(bound, &mut goal)?;
            tracing::trace!(
                depth = node.depth,
                ?state,
                is_proof,
                bound = bound * self.scout.model.money
            );
            match state {
                State::Stopped => return Ok(Verdict::Postponed { bound }),
                State::Failed if !std::mem::replace(&mut is_retry, true) => {
                    self.relaxation.start_afresh()?;
                    continue;
                }
                State::CutOff | State::Failed => return Ok(Verdict::Closed { bound }),
                State::Solved => {}
            }
            let (model, point) = (self.scout.model, &self.relaxation.point);
            if let Some(decision) = branching::choose(model, point) {
                if is_proof || !matches!(decision, Decision::Segment(..)) {
                    self.scout.round(point);
                }
                return Ok(self.split(decision, bound));
            }
            // The point is a plan, but cuts too shallow for the tolerance may still raise its price.
            self.scout.offer(rounding::plan(model, point));
            if std::mem::replace(&mut goal.is_exact, true) || bound >= goal.cutoff() {
                return Ok(Verdict::Closed { bound });
            }
        }
    }

    fn enter(&mut self, node: &Node<Branch>) -> Result<(), SolverError> {
        let parent = node
            .branches()
            .next()
            .and_then(|branch| self.warm_starts.redeem(branch.parent));
        if let Some(start) = parent {
            self.relaxation.resume(&start)?;
        }
        let outside = match &self.scope {
            Scope::Everything => &[][..],
            Scope::Without(forbidden) => forbidden,
        };
        self.relaxation.restrict(
            node.branches()
                .flat_map(|branch| &branch.forbidden)
                .chain(outside)
                .copied(),
        )
    }

    fn split(&mut self, decision: Decision, bound: f64) -> Verdict<Branch> {
        let parent = self.warm_starts.keep(self.relaxation.warm_start());
        let sides = decision.split(self.scout.model, &self.relaxation.point);
        Verdict::Split(
            sides
                .map(|side| Child {
                    branch: Branch {
                        forbidden: side.forbidden,
                        parent,
                    },
                    bound,
                })
                .into(),
        )
    }
}

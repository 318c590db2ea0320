//! One node of a tree: bound it, look for plans in it, split it.

use std::sync::{Arc, Mutex};

use solver::SolverError;
use tree::{Child, Node, Verdict};

use crate::branching::{self, Candidate, Decision};
use crate::formulation::Var;
use crate::goal::Goal;
use crate::pseudo_costs::PseudoCosts;
use crate::relaxation::{Relaxation, State};
use crate::scout::{Lead, Scout};
use crate::warm_starts::{Ticket, WarmStarts};
use crate::{locked, rounding};

/// After this many roundings in vain, only every second node is rounded, and so on up to a limit.
const PATIENT_ROUNDINGS: u32 = 8;
const MOST_SKIPPED: u32 = 10;

pub(crate) struct Branch {
    forbidden: Vec<Var>,
    parent: Ticket,
    decision: Decision,
    /// The money that this side puts at risk, and the parent's LP cost to measure the gain from.
    stake: f64,
    objective_before: f64,
}

/// What a tree searches.
pub(crate) enum Scope {
    /// All plans, so its bounds are proofs.
    Everything,
    /// The plans in which these variables are zero.
    Without(Vec<Var>),
}

/// What all explorers of one tree learn from each other.
pub(crate) struct Experience {
    warm_starts: WarmStarts,
    pseudo_costs: PseudoCosts,
}

impl Experience {
    /// `memory` is the most bytes that open nodes' warm starts may take.
    pub fn new(memory: usize) -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self {
            warm_starts: WarmStarts::new(memory),
            pseudo_costs: PseudoCosts::default(),
        }))
    }
}

pub(crate) struct Explorer<'a> {
    pub relaxation: Relaxation<'a>,
    pub scope: Scope,
    scout: &'a Scout<'a>,
    experience: Arc<Mutex<Experience>>,
    vain_roundings: u32,
    skipped_roundings: u32,
}

impl<'a> Explorer<'a> {
    pub fn new(
        scout: &'a Scout<'a>,
        experience: Arc<Mutex<Experience>>,
    ) -> Result<Self, SolverError> {
        Ok(Self {
            relaxation: Relaxation::new(scout.model, scout.cores)?,
            scope: Scope::Everything,
            scout,
            experience,
            vain_roundings: 0,
            skipped_roundings: 0,
        })
    }

    pub fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        self.enter(node)?;
        let mut goal = Goal::new(self.scout, elsewhere, self.is_proof());
        let mut bound = node.bound;
        loop {
            let state;
            (state, bound) = self.relaxation.solve(bound, &goal)?;
            tracing::trace!(
                depth = node.depth,
                ?state,
                is_proof = self.is_proof(),
                bound = bound * self.scout.model.money
            );
            match state {
                State::Stopped => return Ok(Verdict::Postponed { bound }),
                State::Failed => return Ok(Verdict::Closed { bound }),
                State::CutOff => {
                    self.learn(node, goal.cutoff());
                    return Ok(Verdict::Closed { bound });
                }
                State::Solved => self.learn(node, self.relaxation.master.objective()),
            }
            let (model, point) = (self.scout.model, &self.relaxation.point);
            let candidates = branching::candidates(model, point);
            let mixes_sources = candidates
                .iter()
                .any(|candidate| matches!(candidate.decision, Decision::Source(..)));
            let chosen = locked(&self.experience).pseudo_costs.choose(candidates);
            if let Some(candidate) = chosen {
                self.round(candidate.decision);
                return Ok(self.split(node, candidate, mixes_sources, bound));
            }
            // The point is a plan, but cuts too shallow for the tolerance may still raise its price.
            self.scout.offer(rounding::plan(model, point));
            if std::mem::replace(&mut goal.is_exact, true) || bound >= goal.cutoff() {
                return Ok(Verdict::Closed { bound });
            }
        }
    }

    fn is_proof(&self) -> bool {
        matches!(self.scope, Scope::Everything)
    }

    fn enter(&mut self, node: &Node<Branch>) -> Result<(), SolverError> {
        let parent = node
            .branches()
            .next()
            .and_then(|branch| locked(&self.experience).warm_starts.redeem(branch.parent));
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

    fn learn(&self, node: &Node<Branch>, objective: f64) {
        if let Some(branch) = node.branches().next() {
            let gain = objective - branch.objective_before;
            locked(&self.experience)
                .pseudo_costs
                .observe(branch.decision, branch.stake, gain);
        }
    }

    /// Looks for a plan near the point, ever more seldom while that finds none.
    fn round(&mut self, decision: Decision) {
        let is_due =
            self.skipped_roundings >= (self.vain_roundings / PATIENT_ROUNDINGS).min(MOST_SKIPPED);
        if !is_due || matches!(decision, Decision::Segment(..)) && !self.is_proof() {
            self.skipped_roundings += 1;
            return;
        }
        self.skipped_roundings = 0;
        let is_new_best = self.scout.round(&self.relaxation.point);
        self.vain_roundings = if is_new_best {
            0
        } else {
            self.vain_roundings + 1
        };
    }

    fn split(
        &mut self,
        node: &Node<Branch>,
        candidate: Candidate,
        mixes_sources: bool,
        bound: f64,
    ) -> Verdict<Branch> {
        let (model, point, decision) =
            (self.scout.model, &self.relaxation.point, candidate.decision);
        let start = Arc::new(self.relaxation.warm_start());
        let was_unsized = node
            .branches()
            .next()
            .is_none_or(|branch| matches!(branch.decision, Decision::Size(_)));
        if self.is_proof() && was_unsized && mixes_sources {
            self.scout.add_lead(Lead {
                bound,
                other_sizes: branching::unused_sizes(model, point),
                start: Arc::clone(&start),
            });
        }
        let parent = locked(&self.experience).warm_starts.keep(start);
        let children = decision.split(model, point).map(|side| Child {
            branch: Branch {
                forbidden: side.forbidden,
                parent,
                decision,
                stake: candidate.stake * (1.0 - side.weight),
                objective_before: self.relaxation.master.objective(),
            },
            bound,
        });
        Verdict::Split(children.into())
    }
}

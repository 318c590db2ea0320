//! Reliability branching: pseudo-costs, with strong branching where they are not yet known.

use std::sync::Arc;

use solver::{Basis, Col, LpStatus, SolverError};

use super::Hooks;
use super::domain::Restriction;
use super::engine::Engine;
use super::pseudo_costs::{Direction, PseudoCosts};
use crate::{BranchAndBound, Child, Verdict};

const PROBES_PER_NODE: usize = 12;
/// Probing ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 4;
const PROBE_ITERATIONS: u32 = 100;
/// Strong branching may take this share of all LP work, after a free allowance.
const PROBE_SHARE: f64 = 0.3;
const FREE_PROBE_WORK: f64 = 2_000.0;

#[derive(Debug)]
pub(super) struct Branch {
    pub restriction: Restriction,
    /// What the parent's reduced costs imply; siblings share it.
    fixings: Arc<[Restriction]>,
    pub origin: Option<Origin>,
}

impl Branch {
    pub fn restrictions(&self) -> impl Iterator<Item = Restriction> {
        self.fixings.iter().copied().chain([self.restriction])
    }
}

/// The fractional value that a branch rounds, and the objective before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    col: Col,
    value: f64,
    direction: Direction,
    objective: f64,
}

impl Origin {
    pub fn teach(&self, pseudo_costs: &mut PseudoCosts, objective: f64) {
        let gain = objective - self.objective;
        pseudo_costs.observe(self.col, self.value, self.direction, gain);
    }
}

pub(super) fn rounding(col: Col, value: f64, direction: Direction) -> Restriction {
    match direction {
        Direction::Down => Restriction::at_most(col, value.floor()),
        Direction::Up => Restriction::at_least(col, value.ceil()),
    }
}

/// A column to split, with what is expected and what is proven of its two sides.
#[derive(Clone, Copy)]
struct Candidate {
    col: Col,
    value: f64,
    gains: [f64; 2],
    bounds: [f64; 2],
}

impl Candidate {
    fn score(&self) -> f64 {
        self.gains.iter().map(|gain| gain.max(1e-9)).product()
    }

    fn origin(&self, direction: Direction, objective: f64) -> Origin {
        Origin {
            col: self.col,
            value: self.value,
            direction,
            objective,
        }
    }
}

impl<H: Hooks> Engine<'_, H> {
    /// Splits on one of the `fractional` columns of an LP optimum worth `objective`.
    pub(super) fn split(
        &mut self,
        fractional: Vec<(Col, f64)>,
        objective: f64,
        bound: f64,
        fixings: &Arc<[Restriction]>,
    ) -> Result<Verdict<Branch>, SolverError> {
        let mut candidates: Vec<Candidate> = (fractional.into_iter())
            .map(|(col, value)| Candidate {
                col,
                value,
                gains: self.pseudo_costs.gains(col, value),
                bounds: [bound; 2],
            })
            .collect();
        candidates.sort_by(|a, b| b.score().total_cmp(&a.score()));
        let chosen = self.choose(&candidates, objective)?;
        let mut children = Direction::BOTH.map(|direction| Child {
            branch: Branch {
                restriction: rounding(chosen.col, chosen.value, direction),
                fixings: Arc::clone(fixings),
                origin: Some(chosen.origin(direction, objective)),
            },
            bound: chosen.bounds[direction as usize],
        });
        // Rounding up decides more than rounding down, so it reaches integer points sooner.
        let cutoff = self.cutoff();
        let is_up_likely = Direction::Down.distance(chosen.value) >= 0.3;
        if chosen.bounds[1] < cutoff && (is_up_likely || chosen.bounds[0] >= cutoff) {
            children.reverse();
        }
        Ok(Verdict::Split(children.into()))
    }

    /// Takes at least one candidate, the most promising first.
    fn choose(
        &mut self,
        candidates: &[Candidate],
        objective: f64,
    ) -> Result<Candidate, SolverError> {
        let (unknown, known): (Vec<Candidate>, Vec<Candidate>) = candidates
            .iter()
            .partition(|c| self.pseudo_costs.observations(c.col) < self.options.reliability);
        if candidates.len() == 1 || unknown.is_empty() || !self.may_probe() {
            return Ok(candidates[0]);
        }
        let basis = self.relaxation.lp.basis();
        let mut best = known.first().copied();
        let mut misses = 0;
        for mut candidate in unknown.into_iter().take(PROBES_PER_NODE) {
            for direction in Direction::BOTH {
                self.probe(&mut candidate, direction, objective, &basis)?;
            }
            if candidate.bounds.iter().any(|&bound| bound >= self.cutoff()) {
                return Ok(candidate);
            }
            if best.is_none_or(|best| candidate.score() > best.score()) {
                (best, misses) = (Some(candidate), 0);
            } else {
                misses += 1;
            }
            if misses == LOOKAHEAD || !self.may_probe() {
                break;
            }
        }
        Ok(best.unwrap_or(candidates[0]))
    }

    fn may_probe(&self) -> bool {
        self.probe_work as f64 <= FREE_PROBE_WORK + PROBE_SHARE * self.relaxation.work() as f64
    }

    /// Tries one side of a candidate for a few iterations, and puts the LP back.
    fn probe(
        &mut self,
        candidate: &mut Candidate,
        direction: Direction,
        objective: f64,
        basis: &Basis,
    ) -> Result<(), SolverError> {
        let (col, cutoff) = (candidate.col, self.cutoff());
        let relaxation = &mut self.relaxation;
        let (lower, upper) = relaxation.domain.bounds(col);
        let side = rounding(col, candidate.value, direction);
        let work = relaxation.work();
        let bounds = (col, lower.max(side.lower), upper.min(side.upper));
        relaxation.lp.set_bounds(&[bounds])?;
        let status = relaxation.solve(cutoff, Some(PROBE_ITERATIONS));
        relaxation.lp.set_bounds(&[(col, lower, upper)])?;
        relaxation.lp.set_basis(basis);
        self.probe_work += relaxation.work() - work;
        let reached = match status {
            LpStatus::Optimal | LpStatus::IterationLimit => relaxation.lp.objective(),
            LpStatus::CutOff => cutoff,
            LpStatus::Infeasible => f64::INFINITY,
            LpStatus::Unbounded | LpStatus::Stopped | LpStatus::Failed => return Ok(()),
        };
        if status != LpStatus::IterationLimit {
            let bound = &mut candidate.bounds[direction as usize];
            *bound = bound.max(reached);
        }
        if reached.is_finite() {
            candidate.gains[direction as usize] = reached - objective;
            (candidate.origin(direction, objective)).teach(&mut self.pseudo_costs, reached);
        }
        Ok(())
    }

    /// Splits a node whose LP offers no fractional column. With every integer fixed, nothing more
    /// can be learnt and the node keeps the bound that it has.
    pub(super) fn split_blindly(&self, bound: f64) -> Verdict<Branch> {
        let (domain, values) = (&self.relaxation.domain, self.relaxation.lp.values());
        let error = |col: Col| (values[col.index()] - values[col.index()].round()).abs();
        let rank = |col: Col| (error(col), self.priority(col), values[col.index()]);
        let by_rank = |&a: &Col, &b: &Col| {
            let order = rank(a).partial_cmp(&rank(b));
            order.unwrap_or(std::cmp::Ordering::Equal)
        };
        let Some(col) = domain.free().max_by(by_rank) else {
            return Verdict::Closed { bound };
        };
        let (lower, upper) = domain.bounds(col);
        let middle = values[col.index()].round().clamp(lower, upper - 1.0) + 0.5;
        let children = Direction::BOTH.map(|direction| Child {
            branch: Branch {
                restriction: rounding(col, middle, direction),
                fixings: Arc::default(),
                origin: None,
            },
            bound,
        });
        Verdict::Split(children.into())
    }
}

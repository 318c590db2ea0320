//! Choosing among the most promising candidates by a quick solve of each side.

use std::sync::Mutex;

use super::branching::{Candidate, Decision, Side};
use super::pseudo_costs::PseudoCosts;
use crate::bounds::by_product::{Probe, Relaxation, WarmStart};
use crate::model::formulation::{ShareRange, Var};
use crate::parallel::locked;

/// What branching has gained so far.
#[derive(Default)]
pub(super) struct Experience {
    /// In a probe, against the money at stake.
    pub probed: PseudoCosts,
    /// In the child's own solve, against the probe's.
    pub realised: PseudoCosts,
}

/// A node that is about to be split.
pub(super) struct Parent<'a> {
    pub forbidden: &'a [Var],
    pub ranges: &'a [ShareRange],
    pub start: &'a WarmStart,
    pub objective: f64,
    /// No gain counts for more than this.
    pub room: f64,
    pub tolerance: f64,
    /// What it took to bound. Probing ends once it has taken as much.
    pub work: u64,
    pub stop: &'a solver::Stop,
}

pub(super) struct Choice {
    pub decision: Decision,
    /// Each with the gain that is expected of it.
    pub sides: [(Side, f64); 2],
    pub is_probed: bool,
}

/// A split is as good as its weaker side, nearly.
fn merit(gains: [f64; 2]) -> f64 {
    let weight = 0.7;
    gains[0].min(gains[1]).powf(weight) * gains[0].max(gains[1]).powf(1.0 - weight)
}

impl Parent<'_> {
    /// Leaves the relaxation in some child.
    pub fn choose(
        &self,
        relaxation: &mut Relaxation,
        shortlist: Vec<Candidate>,
        experience: &Mutex<Experience>,
    ) -> Option<Choice> {
        let (point, is_probed) = (relaxation.point.clone(), shortlist.len() > 1);
        let floor = 0.02 * self.tolerance;
        let mut best: Option<(f64, Choice)> = None;
        let allowed = relaxation.work() + (1.0 * self.work as f64) as u64;
        for (rank, candidate) in shortlist.into_iter().enumerate() {
            if rank >= 2 && relaxation.work() > allowed {
                break;
            }
            let (decision, sides) = (
                candidate.decision,
                candidate.split(relaxation.formulation, &point),
            );
            let mut gains = [0, 1].map(|side| candidate.stake * (1.0 - sides[side].weight));
            let trust = locked(experience).realised.expected_yield(decision);
            let mut score = 0.0;
            for (number, side) in sides.iter().enumerate().filter(|_| is_probed) {
                relaxation.point.copy_from_slice(&point);
                let gain = self.probe(relaxation, decision, side).max(floor);
                locked(experience)
                    .probed
                    .observe(decision, gains[number], gain);
                gains[number] = gain;
                // The likelier side comes first, and the other seldom gains many times more.
                let hoped = if number == 0 {
                    [gain, (10.0 * gain).min(self.room)]
                } else {
                    gains
                };
                score = trust * merit(hoped);
                if best.as_ref().is_some_and(|best| score <= best.0) {
                    break;
                }
            }
            if best.as_ref().is_none_or(|best| score > best.0) {
                let [first, second] = sides;
                let sides = [(first, gains[0]), (second, gains[1])];
                best = Some((
                    score,
                    Choice {
                        decision,
                        sides,
                        is_probed,
                    },
                ));
            }
        }
        relaxation.point = point;
        best.map(|best| best.1)
    }

    fn probe(&self, relaxation: &mut Relaxation, decision: Decision, side: &Side) -> f64 {
        let probe = Probe {
            start: self.start,
            focus: decision.focus(),
            tolerance: self.tolerance,
            stop: self.stop,
        };
        let forbidden = self.forbidden.iter().chain(&side.forbidden).copied();
        let ranges = self.ranges.iter().copied().chain(side.range).collect();
        let objective = relaxation.probe(&probe, forbidden, ranges);
        objective.map_or(0.0, |objective| (objective - self.objective).min(self.room))
    }
}

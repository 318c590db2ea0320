//! What branching has gained so far, as a multiple of the money at stake.
//!
//! Most decisions are branched on seldom or never. So each borrows from its relatives, such as the
//! other products of its retailer, and those from all decisions of their kind.

use std::collections::HashMap;
use std::mem::{Discriminant, discriminant};

use tree::PseudoCost;

use crate::tree::branching::{Candidate, Decision};

/// Gains are averaged as logarithms, as a split is only as good as its weaker side. None counts
/// as less than the first multiple, or more than the second.
const LEAST_YIELD: f64 = 0.05;
const MOST_YIELD: f64 = 100.0;

/// A wider group's mean counts as this many observations.
const BORROWED: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Group {
    Kind(Discriminant<Decision>),
    Relatives(Discriminant<Decision>, usize),
    Itself(Decision),
}

#[derive(Default)]
pub(crate) struct PseudoCosts {
    /// As logarithms.
    yields: HashMap<Group, PseudoCost>,
}

/// From the widest to the narrowest.
fn groups(decision: Decision) -> [Group; 3] {
    let family = match decision {
        Decision::Size(dc) => dc.index(),
        Decision::Source(_, product) => product.index(),
        Decision::Share(_, retailer) | Decision::Assignment(retailer, _) => retailer.index(),
        Decision::Segment(route, _) => route.index(),
    };
    let kind = discriminant(&decision);
    [
        Group::Kind(kind),
        Group::Relatives(kind, family),
        Group::Itself(decision),
    ]
}

impl PseudoCosts {
    /// Notes the gain of a side that put `stake` at risk.
    pub fn observe(&mut self, decision: Decision, stake: f64, gain: f64) {
        if stake > 0.0 && !gain.is_nan() {
            let logarithm = libm::log((gain / stake).clamp(LEAST_YIELD, MOST_YIELD));
            for group in groups(decision) {
                self.yields
                    .entry(group)
                    .or_default()
                    .observe(logarithm, 1.0);
            }
        }
    }

    /// The candidate whose two sides promise the largest product of gains.
    pub fn choose(&self, candidates: &[Candidate]) -> Option<Candidate> {
        let scored = candidates.iter().map(|&candidate| {
            let logarithm = groups(candidate.decision).iter().fold(0.0, |wider, group| {
                let own = self.yields.get(group).copied().unwrap_or_default();
                own.mean_with_prior(wider, BORROWED)
            });
            (
                libm::exp(logarithm) * candidate.stake * candidate.evenness(),
                candidate,
            )
        });
        scored
            .max_by(|first, second| first.0.total_cmp(&second.0))
            .map(|best| best.1)
    }
}

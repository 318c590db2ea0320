//! Splits on pairs: by pseudo-costs, which short ascents on both sides first teach.

use std::sync::Arc;

use certificate::Decision;
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};
use lagrangian::{Bounded, ByState};
use tree::PseudoCost;

use super::bounding::Bounder;
use crate::model::Core;
use crate::proof;
use crate::relaxation::{AssignmentRelaxation, Part, audited_in};
use crate::sites::{Sites, state};

/// A record is a running mean over about this many probes.
const MEMORY: u32 = 8;
/// A record is trusted after this many probes.
const RELIABLE: u32 = 2;
/// Trusted splits are probed too, while probes take less than this share of the work.
const PROBE_SHARE: f64 = 0.3;
/// The choice ends after this many splits in a row that are no better.
const LOOKAHEAD: u32 = 4;
/// DCs come before pairs while one of them, or their number, is this far from whole.
const OPEN_DC: f64 = 0.1;
/// Pairs that are nearer than this to whole are not tried while there are others.
const OPEN_PAIR: f64 = 0.05;

/// Each with a bound.
type Halves = [(Part, f64); 2];

/// The customer goes elsewhere, or to this DC.
#[derive(Clone, Copy)]
struct Candidate {
    dc: DcId,
    customer: CustomerId,
    /// How far the mean solution uses the pair.
    share: f64,
}

/// The mean gain in bound per unit of distance, on the lower side and on the upper.
type Record = [PseudoCost; 2];

pub(super) struct PairBranching {
    records: IndexVec<CustomerId, Record>,
    overall: Record,
    probe_work: f64,
}

impl Candidate {
    fn distances(&self) -> [f64; 2] {
        [self.share, 1.0 - self.share].map(|distance| distance.max(0.01))
    }

    fn halves(&self, part: &Part) -> [Part; 2] {
        let (mut lower, mut upper) = (part.clone(), part.clone());
        lower.decisions.forbid(self.dc, self.customer);
        (upper.decisions).settle(self.customer, self.dc, &mut upper.domain);
        [lower, upper]
    }

    /// Writes the split to the certificate, with the prices that probes have found.
    fn record(&self, part: &Part, halves: &mut Halves, bounder: &Bounder) {
        let Some(recorder) = &bounder.tracker.recorder else {
            return;
        };
        let (resource, option) = proof::pair(bounder.core, self.dc, self.customer);
        let options = vec![option];
        let [upper, lower] =
            (recorder.log()).split(part.proof, Decision::Options { resource, options });
        for ((half, _), proof) in halves.iter_mut().zip([lower, upper]) {
            half.proof = proof;
            if !Arc::ptr_eq(&half.prices, &part.prices) {
                bounder.record(half);
            }
        }
    }
}

impl PairBranching {
    pub fn new(core: &Core) -> Self {
        Self {
            records: index_vec![Record::default(); core.customers.len()],
            overall: Record::default(),
            probe_work: 0.0,
        }
    }

    /// Two halves of the part that was last bounded, the more promising first. `None` where no pair
    /// is free, or a split on DCs is due.
    pub fn split(
        &mut self,
        part: &Part,
        bounded: &Bounded,
        bounder: &mut Bounder,
    ) -> Option<Halves> {
        let dcs = dc_indecision(&part.domain, &bounded.shares);
        if dcs > OPEN_DC {
            return None;
        }
        let candidates = candidates(part, &bounder.dual.relaxation);
        if dcs > indecision(candidates.first()?.share) {
            return None;
        }
        let (halves, tracker) = (
            self.choose(part, candidates, bounded.bound, bounder)?,
            bounder.tracker,
        );
        if let Some(plan) = audited_in(tracker, part) {
            let holding = halves
                .iter()
                .filter(|half| audited_in(tracker, &half.0).is_some());
            let least = holding.fold(f64::INFINITY, |least, half| half.1.min(least));
            plan.audit.check_bound("branching", least);
        }
        Some(halves)
    }

    fn choose(
        &mut self,
        part: &Part,
        candidates: Vec<Candidate>,
        bound: f64,
        bounder: &mut Bounder,
    ) -> Option<Halves> {
        let gap = (bounder.tracker.cutoff() - bound).max(0.0);
        let score = |gains: [f64; 2]| {
            gains
                .map(|gain| gain.min(gap).max(0.0) + 0.01 * gap)
                .iter()
                .product::<f64>()
        };
        let mut ranked: Vec<_> = (candidates.into_iter())
            .map(|candidate| (score(self.expected_gains(&candidate, gap)), candidate))
            .collect();
        ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
        let (mut best, mut idle): (Option<(f64, Halves, Candidate)>, _) = (None, 0);
        let work_before = bounder.dual.work();
        let is_affordable = self.probe_work < PROBE_SHARE * work_before;
        for (mut merit, candidate) in ranked {
            let is_probed =
                is_affordable || self.records[candidate.customer][0].observations() < RELIABLE;
            let mut halves = candidate.halves(part).map(|half| (half, bound));
            if is_probed {
                for (half, bound) in &mut halves {
                    *bound = bounder.probe(half).max(*bound);
                }
                let gains = [0, 1].map(|side| (halves[side].1 - bound).min(gap));
                self.learn(&candidate, gains);
                merit = score(gains);
            }
            let is_decisive = halves.iter().any(|half| half.1 >= bounder.tracker.cutoff());
            idle += 1;
            if is_decisive || best.as_ref().is_none_or(|best| merit > best.0) {
                (best, idle) = (Some((merit, halves, candidate)), 0);
            }
            if is_decisive || idle >= LOOKAHEAD || !is_probed || bounder.tracker.is_stopped() {
                break;
            }
        }
        self.probe_work += bounder.dual.work() - work_before;
        let (_, mut halves, chosen) = best?;
        chosen.record(part, &mut halves, bounder);
        if chosen.share > 0.5 {
            halves.reverse();
        }
        Some(halves)
    }

    fn expected_gains(&self, candidate: &Candidate, gap: f64) -> [f64; 2] {
        let own = self.records[candidate.customer];
        let rate = |side: usize| {
            own[side]
                .mean()
                .or(self.overall[side].mean())
                .unwrap_or(gap)
        };
        [0, 1].map(|side| rate(side) * candidate.distances()[side])
    }

    fn learn(&mut self, candidate: &Candidate, gains: [f64; 2]) {
        for (side, distance) in candidate.distances().into_iter().enumerate() {
            let rate = gains[side] / distance.max(0.1);
            self.records[candidate.customer][side].observe_recent(rate, MEMORY);
            self.overall[side].observe_recent(rate, MEMORY);
        }
    }
}

fn indecision(count: f64) -> f64 {
    (count - count.round()).abs()
}

/// How far a free DC or their number is from whole; minus one if none is free.
fn dc_indecision(sites: &Sites, shares: &ByState) -> f64 {
    let free = sites.resources().ids().filter(|&dc| sites.is_free(dc));
    let openings = free.map(|dc| shares[state(dc, true)]);
    let farthest = openings.clone().map(indecision).reduce(f64::max);
    farthest.map_or(-1.0, |farthest| farthest.max(indecision(openings.sum())))
}

/// Each free customer with the DC that serves most of it, the least decided first.
fn candidates(part: &Part, relaxation: &AssignmentRelaxation) -> Vec<Candidate> {
    let mut main: IndexVec<CustomerId, Option<Candidate>> =
        index_vec![None; part.decisions.settled.len()];
    for block in &relaxation.blocks {
        for link in block.links.clone() {
            let (dc, customer, share) = (
                block.dc,
                relaxation.links[link].customer,
                relaxation.share(link),
            );
            if part.decisions.allows(dc, customer)
                && main[customer].is_none_or(|main| share > main.share)
            {
                main[customer] = Some(Candidate {
                    dc,
                    customer,
                    share,
                });
            }
        }
    }
    let mut candidates: Vec<_> = main.into_iter().flatten().collect();
    candidates.sort_by(|left, right| indecision(right.share).total_cmp(&indecision(left.share)));
    let undecided = candidates.partition_point(|it| indecision(it.share) > OPEN_PAIR);
    candidates.truncate(undecided.max(1));
    candidates
}

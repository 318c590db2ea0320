//! The choice of a split: by pseudo-costs, which short ascents on both sides first teach.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};
use tree::PseudoCost;

use super::ascent::VolumeAscent;
use super::bounding::{Bounder, Part};
use super::regions::{Region, regions};
use crate::model::Core;
use crate::relaxation::{Domain, Quota};

/// A record is a running mean over about this many probes.
const MEMORY: u32 = 8;
/// A record is trusted after this many probes.
const RELIABLE: u32 = 2;
/// Trusted splits are probed too, while probes take less than this share of the work.
const PROBE_SHARE: f64 = 0.3;
/// The choice ends after this many splits in a row that are no better.
const LOOKAHEAD: u32 = 4;

/// Each with a bound.
type Halves = [(Part, f64); 2];

#[derive(Clone, Copy)]
enum Split {
    /// At most `count` of the region's DCs open, or more.
    Count { region: usize, count: usize },
    /// The customer goes elsewhere, or to this DC.
    Pair { dc: DcId, customer: CustomerId },
}

#[derive(Clone, Copy)]
struct Candidate {
    split: Split,
    /// How far the fractional plan lies from the lower side towards the upper.
    fraction: f64,
}

/// The mean gain in bound per unit of distance, on the lower side and on the upper.
type Record = [PseudoCost; 2];

pub(super) struct Branching {
    regions: Vec<Region>,
    /// Each region's record, then each customer's.
    records: Vec<Record>,
    /// Over all regions, and over all customers.
    overall: [Record; 2],
    pub probe_work: u64,
}

impl Candidate {
    fn distances(&self) -> [f64; 2] {
        [self.fraction, 1.0 - self.fraction].map(|distance| distance.max(0.01))
    }

    fn indecision(&self) -> f64 {
        self.fraction.min(1.0 - self.fraction)
    }
}

impl Branching {
    pub fn new(core: &Core, root: &Part) -> Self {
        let regions = regions(core, root);
        Self {
            records: vec![Record::default(); regions.len() + core.customers.len()],
            overall: Default::default(),
            probe_work: 0,
            regions,
        }
    }

    /// Two halves of the part with a bound on each, the more promising first. `None` where
    /// nothing is left to decide.
    pub fn split(
        &mut self,
        part: &Part,
        ascent: &VolumeAscent,
        bounder: &mut Bounder,
    ) -> Option<Halves> {
        let gap = bounder.tracker.cutoff() - ascent.bound;
        let score = |gains: [f64; 2]| {
            gains
                .map(|gain| gain.min(gap).max(0.0) + 0.01 * gap)
                .iter()
                .product::<f64>()
        };
        let candidates = self.candidates(&part.domain, ascent).into_iter();
        let mut ranked: Vec<_> = candidates
            .map(|candidate| (score(self.expected_gains(&candidate, gap)), candidate))
            .collect();
        ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
        let mut best: Option<(f64, Halves, bool)> = None;
        let work_before = bounder.bound_work;
        let mut idle = 0;
        for (expected, candidate) in ranked {
            let is_known =
                self.records[self.record_of(candidate.split)][0].observations() >= RELIABLE;
            let is_affordable = (self.probe_work as f64) < PROBE_SHARE * work_before as f64;
            let mut halves = self
                .halves(part, candidate.split)
                .map(|half| (half, ascent.bound));
            let mut merit = expected;
            if !is_known || is_affordable {
                halves
                    .iter_mut()
                    .for_each(|(half, bound)| *bound = bounder.probe(half).max(*bound));
                let gains = [0, 1].map(|side| (halves[side].1 - ascent.bound).min(gap));
                self.learn(&candidate, gains);
                merit = score(gains);
            }
            let is_decisive = halves.iter().any(|half| half.1 >= bounder.tracker.cutoff());
            idle += 1;
            if is_decisive || best.as_ref().is_none_or(|best| merit > best.0) {
                (best, idle) = (Some((merit, halves, candidate.fraction > 0.5)), 0);
            }
            if is_decisive
                || idle >= LOOKAHEAD
                || (is_known && !is_affordable)
                || bounder.tracker.is_stopped()
            {
                break;
            }
        }
        self.probe_work += bounder.bound_work - work_before;
        let (_, mut halves, leans_up) = best?;
        if leans_up {
            halves.reverse();
        }
        Some(halves)
    }

    fn record_of(&self, split: Split) -> usize {
        match split {
            Split::Count { region, .. } => region,
            Split::Pair { customer, .. } => self.regions.len() + customer.index(),
        }
    }

    fn expected_gains(&self, candidate: &Candidate, gap: f64) -> [f64; 2] {
        let own = self.records[self.record_of(candidate.split)];
        let overall = self.overall[usize::from(matches!(candidate.split, Split::Pair { .. }))];
        let rate = |side: usize| own[side].mean().or(overall[side].mean()).unwrap_or(gap);
        [0, 1].map(|side| rate(side) * candidate.distances()[side])
    }

    fn learn(&mut self, candidate: &Candidate, gains: [f64; 2]) {
        let own = self.record_of(candidate.split);
        let kind = usize::from(matches!(candidate.split, Split::Pair { .. }));
        for (side, distance) in candidate.distances().into_iter().enumerate() {
            let rate = gains[side] / distance.max(0.1);
            self.records[own][side].observe_recent(rate, MEMORY);
            self.overall[kind][side].observe_recent(rate, MEMORY);
        }
    }

    /// The undecided counts; without any, the undecided pairs; without any, whatever is free.
    fn candidates(&self, domain: &Domain, ascent: &VolumeAscent) -> Vec<Candidate> {
        let mut candidates = self.counts(domain, ascent);
        if !candidates
            .iter()
            .any(|candidate| candidate.indecision() > 0.1)
        {
            candidates.extend(pairs(domain, ascent));
        }
        candidates.sort_by(|left, right| right.indecision().total_cmp(&left.indecision()));
        let undecided = candidates.partition_point(|candidate| candidate.indecision() > 0.05);
        candidates.truncate(undecided.max(1));
        candidates
    }

    fn counts(&self, domain: &Domain, ascent: &VolumeAscent) -> Vec<Candidate> {
        let mut by_dc = vec![0.0; domain.status.len()];
        for (index, block) in ascent.relaxation.blocks.iter().enumerate() {
            by_dc[block.dc.index()] = ascent.opening(index);
        }
        let (mut totals, mut candidates) = (Vec::<f64>::new(), Vec::new());
        for (region, Region { dcs, halves }) in self.regions.iter().enumerate() {
            let total = match halves {
                Some([left, right]) => totals[*left] + totals[*right],
                None => dcs.ones().map(|dc| by_dc[dc]).sum(),
            };
            totals.push(total);
            let is_whole = |total: f64| (total - total.round()).abs() < 0.02;
            let repeats_a_half =
                halves.is_some_and(|halves| halves.iter().any(|&half| is_whole(totals[half])));
            if halves.is_some() && (is_whole(total) || repeats_a_half) {
                continue;
            }
            let (least, most) = domain.count_range(dcs).into_inner();
            if least < most {
                let count = (total as usize).clamp(least, most - 1);
                candidates.push(Candidate {
                    split: Split::Count { region, count },
                    fraction: (total - count as f64).clamp(0.0, 1.0),
                });
            }
        }
        candidates
    }

    fn halves(&self, part: &Part, split: Split) -> [Part; 2] {
        let (mut lower, mut upper) = (part.clone(), part.clone());
        match split {
            Split::Count { region, count } => {
                let quota = |count| Quota {
                    dcs: Arc::clone(&self.regions[region].dcs),
                    count,
                };
                lower.domain.limit(quota(0..=count));
                upper.domain.limit(quota(count + 1..=usize::MAX));
            }
            Split::Pair { dc, customer } => {
                lower.domain.forbid(dc, customer);
                upper.domain.settle(customer, dc);
            }
        }
        [lower, upper]
    }
}

/// Each free customer with the DC that serves most of it.
fn pairs(domain: &Domain, ascent: &VolumeAscent) -> impl Iterator<Item = Candidate> {
    let relaxation = &ascent.relaxation;
    let mut main: IndexVec<CustomerId, Option<Candidate>> = index_vec![None; domain.settled.len()];
    for block in &relaxation.blocks {
        for link in block.links.clone() {
            let (dc, customer) = (block.dc, relaxation.links[link].customer);
            let fraction = ascent.share(link);
            if domain.allows(dc, customer)
                && main[customer].is_none_or(|main| fraction > main.fraction)
            {
                let split = Split::Pair { dc, customer };
                main[customer] = Some(Candidate { split, fraction });
            }
        }
    }
    main.into_iter().flatten()
}

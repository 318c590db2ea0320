//! One node: bound it, fix by reduced cost, and split it.

use std::sync::{Arc, Mutex};

use index_vec::Idx;
use tree::{Child, Node, Verdict};

use super::branching::Side;
use super::{Explorer, Goal, Part, PartOf, Purpose, Resource, Settled, Worker};
use crate::{Bounded, ByState, Relaxation, locked};

/// A split's record is trusted after this many observations.
const RELIABLE: u32 = 1;
/// Splits are probed while probes have taken less than this share of the work.
const PROBE_SHARE: f64 = 0.3;
/// Probing ends after this many splits in a row that are no better.
const LOOKAHEAD: u32 = 3;
/// A group is split only if its mean count is this far from a whole number.
const LEAST_FRACTION: f64 = 0.08;
/// The same for [`Goal::ProofByProbing`].
const EAGER_RELIABLE: u32 = 2;
const EAGER_LOOKAHEAD: u32 = 4;
const EAGER_FRACTION: f64 = 0.02;
/// That goal tries no split that is nearer to whole than this, while there are others.
const EAGER_DISTANCE: f64 = 0.05;
/// Opening a resource settles more than closing one of its many rivals does. So the upper side
/// comes first, unless the mean solution is further from it than this.
const UPPER_FIRST: f64 = 0.7;

pub(super) struct Branch<R: Idx, D> {
    /// It is taken when the node is explored, so that the node's descendants do not keep it alive.
    part: Mutex<Option<Part<R, D>>>,
    /// The side of a split that it is, and its parent's bound.
    origin: Option<(Side, f64)>,
}

type Explored<W> = Verdict<Branch<Resource<W>, <W as Worker>::Decisions>>;

/// The two sides of a split, each with a bound.
type Halves<W> = [(PartOf<W>, f64); 2];

fn child<R: Idx, D>(
    part: Part<R, D>,
    bound: f64,
    origin: Option<(Side, f64)>,
) -> Child<Branch<R, D>> {
    let part = Mutex::new(Some(part));
    Child {
        branch: Branch { part, origin },
        bound,
    }
}

impl<W: Worker> Explorer<'_, '_, W> {
    pub(super) fn explore_node(
        &mut self,
        node: &Node<Branch<Resource<W>, W::Decisions>>,
    ) -> Explored<W> {
        let (search, branch) = (self.search, node.branches().next());
        let slot = branch.map_or(&search.root, |branch| &branch.part);
        let mut part = locked(slot).take().expect("a node is explored once");
        let known = *locked(&search.known);
        if known >= self.worker.cutoff() {
            return Verdict::Closed { bound: known };
        }
        let cutoff = self.worker.cutoff();
        if let Some(recorder) = search.recorder {
            recorder.drop_at_root(cutoff);
        }
        self.fix(&mut part, search.root_bounds, cutoff);
        if part.domain.is_decided() {
            return self.settle(part, node.bound);
        }
        let bounded = self.worker.bound(&mut part, Purpose::Node);
        let (bound, cutoff) = (bounded.bound.max(node.bound), self.worker.cutoff());
        self.audit(&part, "a node's bound", bound);
        if let Some(recorder) = search.recorder {
            part.proof = recorder.bound(part.proof, &part.domain, &bounded.prices);
        }
        if let Some((side, parent_bound)) = branch.and_then(|branch| branch.origin) {
            self.observe(side, bound.min(cutoff) - parent_bound);
        }
        if bound >= cutoff {
            return Verdict::Closed { bound };
        }
        part.prices = bounded.prices.as_slice().into();
        if search.limits.stop.is_due() {
            return Verdict::Split(vec![child(part, bound, None)]);
        }
        let bounds = self.worker.dual().bounds_by_state(&part.prices, cutoff);
        let cutoff = self.worker.cutoff();
        if let Some(recorder) = search.recorder {
            recorder.drop_beyond(part.proof, &part.domain, &bounds, cutoff);
        }
        self.fix(&mut part, &bounds, cutoff);
        if let Some(settled) = self.worker.divide(&mut part, &bounded, &bounds) {
            let is_held = self.holds_audited_plan(&part);
            return self.verdict(settled, is_held, bound);
        }
        if part.domain.is_decided() || part.domain.largest().is_none() {
            return self.settle(part, bound);
        }
        self.worker.round(&part, &bounded);
        self.split(&part, &Bounded { bound, ..bounded }, &bounds)
    }

    fn fix(&mut self, part: &mut PartOf<W>, bounds: &ByState, cutoff: f64) {
        let was_held = self.holds_audited_plan(part);
        let discarded = part.domain.remove_beyond(bounds, cutoff);
        self.search.discard(discarded);
        if was_held && !self.holds_audited_plan(part) {
            self.check("fixing by reduced cost", discarded);
        }
    }

    fn settle(&mut self, part: PartOf<W>, known: f64) -> Explored<W> {
        let is_held = self.holds_audited_plan(&part);
        let settled = match part.domain.largest() {
            Some(design) if part.domain.contains(&design) => self.worker.settle(part),
            _ => Settled::Closed(f64::INFINITY),
        };
        self.verdict(settled, is_held, known)
    }

    fn verdict(
        &mut self,
        settled: Settled<Resource<W>, W::Decisions>,
        is_held: bool,
        known: f64,
    ) -> Explored<W> {
        match settled {
            Settled::Closed(bound) => {
                if is_held {
                    self.check("the bound of a design", bound);
                }
                Verdict::Closed {
                    bound: bound.max(known),
                }
            }
            Settled::Split(parts) => {
                let children = parts.into_iter().map(|(part, bound)| {
                    self.audit(&part, "the bound of a design", bound);
                    child(part, bound.max(known), None)
                });
                Verdict::Split(children.collect())
            }
        }
    }

    fn split(&mut self, part: &PartOf<W>, bounded: &Bounded, bounds: &ByState) -> Explored<W> {
        let (sides, mut halves) = self.choose(part, bounded, bounds);
        if let Some(recorder) = self.search.recorder {
            let proofs =
                (self.search.branching).record(recorder, part.proof, &part.domain, sides[0]);
            for ((half, _), proof) in halves.iter_mut().zip(proofs) {
                half.proof = match Arc::ptr_eq(&half.prices, &part.prices) {
                    true => proof,
                    false => recorder.bound(proof, &half.domain, &half.prices),
                };
            }
        }
        let mut held = halves
            .iter()
            .filter(|half| self.holds_audited_plan(&half.0));
        if held.next().is_none() && self.holds_audited_plan(part) {
            self.check("branching", self.worker.cutoff());
        }
        let mut children = Vec::new();
        for ((half, bound), side) in halves.into_iter().zip(sides) {
            self.audit(&half, "the bound of a branch", bound);
            children.push(child(half, bound, Some((side, bounded.bound))));
        }
        if sides[1].distance < UPPER_FIRST {
            children.reverse();
        }
        Verdict::Split(children)
    }

    /// By pseudo-costs, which short ascents on both sides first teach.
    fn choose(
        &mut self,
        part: &PartOf<W>,
        bounded: &Bounded,
        bounds: &ByState,
    ) -> ([Side; 2], Halves<W>) {
        let (search, cutoff) = (self.search, self.worker.cutoff());
        let scale = self
            .worker
            .dual()
            .relaxation
            .scale()
            .max(bounded.bound.abs());
        let gap = (cutoff - bounded.bound)
            .min(scale)
            .max(f64::EPSILON * scale);
        let is_eager = search.goal == Goal::ProofByProbing;
        let least_merit = if is_eager { 1e-2 } else { 1e-3 };
        let score = |gains: [f64; 2]| {
            gains
                .map(|gain| (gain / gap).clamp(0.0, 1.0) + least_merit)
                .iter()
                .product::<f64>()
        };
        let least_fraction = if is_eager {
            EAGER_FRACTION
        } else {
            LEAST_FRACTION
        };
        let (domain, shares, probes) = (&part.domain, &bounded.shares, self.worker.probes());
        let mut candidates = (search.branching).candidates(domain, shares, probes, least_fraction);
        let is_open = |sides: &[Side; 2]| sides.iter().all(|it| it.distance > EAGER_DISTANCE);
        if is_eager && candidates.iter().any(|it| is_open(&it.0)) {
            candidates.retain(|it| is_open(&it.0));
        }
        let mut ranked: Vec<_> = candidates
            .into_iter()
            .map(|it| (score(it.1), it.0))
            .collect();
        ranked.sort_by(|one, other| other.0.total_cmp(&one.0));
        let (mut best, mut in_vain): (Option<(f64, _)>, _) = (None, 0);
        let work = self.worker.dual().work();
        let may_probe = search.goal != Goal::BetterPlan
            && self.worker.probes()
            && self.probe_work <= PROBE_SHARE * (work - self.first_work);
        for (mut merit, sides) in ranked {
            let mut halves = sides.map(|side| {
                let mut half = part.clone();
                let bound = search.branching.narrow(&mut half.domain, side, bounds);
                (half, bound.max(bounded.bound))
            });
            let observations = search.branching.observations(sides[0]);
            let (is_probed, lookahead) = match is_eager {
                true => (may_probe || observations < EAGER_RELIABLE, EAGER_LOOKAHEAD),
                false => (may_probe && observations < RELIABLE, LOOKAHEAD),
            };
            if is_probed {
                let gains =
                    [0, 1].map(|it| self.probe(&mut halves[it]).min(cutoff) - bounded.bound);
                (0..2).for_each(|it| self.observe(sides[it], gains[it]));
                merit = score(gains);
            }
            let is_decisive = halves.iter().any(|half| half.1 >= cutoff);
            in_vain += 1;
            if is_decisive || best.as_ref().is_none_or(|best| merit > best.0) {
                (best, in_vain) = (Some((merit, (sides, halves))), 0);
            }
            if is_decisive
                || !(may_probe || is_probed)
                || in_vain >= lookahead
                || search.limits.stop.is_due()
            {
                break;
            }
        }
        self.probe_work += self.worker.dual().work() - work;
        best.expect("a resource is still free").1
    }

    fn probe(&mut self, (half, bound): &mut (PartOf<W>, f64)) -> f64 {
        let probed = self.worker.bound(half, Purpose::Probe);
        (half.prices, *bound) = (probed.prices.into(), bound.max(probed.bound));
        *bound
    }

    fn observe(&self, side: Side, gain: f64) {
        if gain.is_finite() {
            self.search.branching.observe(side, gain);
        }
    }

    fn holds_audited_plan(&mut self, part: &PartOf<W>) -> bool {
        let auditor = self.worker.dual().relaxation.auditor();
        auditor.is_some_and(|auditor| part.domain.contains(auditor.design()))
            && self.worker.keeps_audited_plan(&part.decisions)
    }

    fn audit(&mut self, part: &PartOf<W>, step: &str, bound: f64) {
        if self.holds_audited_plan(part) {
            self.check(step, bound);
        }
    }

    fn check(&mut self, step: &str, bound: f64) {
        if let Some(auditor) = self.worker.dual().relaxation.auditor() {
            auditor.check_bound(step, bound);
        }
    }
}

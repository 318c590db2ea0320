//! The engine's branch-and-bound on the Lagrangian bound, which knows each DC's knapsack exactly.

use instance::DcId;
use lagrangian::{
    Bounded, Branching, ByState, Dual, Gains, Goal, Purpose, Search, Settled, Worker, on_threads,
};
use method::{Ending, Settings};
use tree::Progress;

use super::bounding::{Bounder, Left, Stage};
use super::branching::PairBranching;
use crate::relaxation::{AssignmentRelaxation, Pairs, Part, audited_in};

struct Searcher<'a> {
    bounder: Bounder<'a>,
    branching: PairBranching,
}

pub(super) fn solve(bounder: &mut Bounder, mut root: Part, settings: &Settings) -> Ending {
    let Bounder {
        core,
        tracker,
        scales,
        ..
    } = *bounder;
    if !bounder.restrict(&mut root) {
        return tracker.conclude(f64::INFINITY);
    }
    let bounds = bounder.dual.bounds_by_state(&root.prices, tracker.cutoff());
    bounder.record(&mut root);
    if let Some(recorder) = &tracker.recorder {
        recorder.note_root(root.proof, &root.domain, &bounds);
    }
    let gains_of = |dc: DcId| -> Gains {
        let gains = core
            .reach(dc)
            .map(|id| (id.index(), root.prices[id.index()] - core.pair(dc, id).cost));
        gains.filter(|&(_, gain)| gain > 0.0).collect()
    };
    let branching = Branching::new(&root.domain, tracker.range.scale, gains_of);
    let (dcs, customers) = (core.dcs.len(), core.customers.len());
    let limits = tracker.tree_limits(settings, dcs * customers / 8 + 16 * (dcs + customers));
    let search = Search::new(
        root.clone(),
        &bounds,
        &branching,
        Goal::ProofByProbing,
        limits,
    )
    .recorded_by(tracker.recorder.as_ref());
    let end = on_threads(settings.threads, |_| {
        search.work(&mut Searcher {
            bounder: Bounder::new(core, tracker, scales, &root),
            branching: PairBranching::new(core),
        })
    });
    tracker.tree_ending(end, search.bound())
}

impl Searcher<'_> {
    /// Prices the one plan of a part in which nothing is free.
    fn price_leaf(&self, part: &Part) -> f64 {
        let Bounder { core, tracker, .. } = self.bounder;
        debug_assert!(part.decisions.count() == 0 && part.domain.is_decided());
        let mut layout = part.decisions.layout(core);
        (core.dcs.indices().filter(|&dc| part.domain.may_open(dc))).for_each(|dc| layout.open(dc));
        if let Some(plan) = audited_in(tracker, part) {
            (plan.audit).check_bound("the price of a leaf", layout.value());
        }
        tracker.offer(&layout);
        layout.value()
    }
}

impl<'a> Worker for Searcher<'a> {
    type Relaxation = AssignmentRelaxation<'a>;
    type Decisions = Pairs;

    fn dual(&mut self) -> &mut Dual<Self::Relaxation> {
        &mut self.bounder.dual
    }

    fn cutoff(&self) -> f64 {
        self.bounder.tracker.cutoff()
    }

    fn bound(&mut self, part: &mut Part, purpose: Purpose) -> Bounded {
        let stage = if purpose == Purpose::Probe {
            Stage::Probe
        } else {
            Stage::Node
        };
        self.bounder.bound(part, stage)
    }

    fn divide(
        &mut self,
        part: &mut Part,
        bounded: &Bounded,
        bounds: &ByState,
    ) -> Option<Settled<DcId, Pairs>> {
        match self.bounder.fix_pairs(part, bounds) {
            Left::Nothing => return Some(Settled::Closed(f64::INFINITY)),
            Left::Little => return Some(Settled::Split(vec![(part.clone(), bounded.bound)])),
            Left::Most => {}
        }
        match self.branching.split(part, bounded, &mut self.bounder) {
            Some(halves) => Some(Settled::Split(halves.into())),
            None => (part.domain.is_decided()).then(|| Settled::Closed(self.price_leaf(part))),
        }
    }

    fn settle(&mut self, mut part: Part) -> Settled<DcId, Pairs> {
        let bounded = self.bounder.bound(&mut part, Stage::Node);
        self.bounder.record(&mut part);
        if bounded.bound >= self.cutoff() {
            return Settled::Closed(bounded.bound);
        }
        let cutoff = self.cutoff();
        let bounds = self.bounder.dual.bounds_by_state(&part.prices, cutoff);
        let settled = self.divide(&mut part, &bounded, &bounds);
        match settled.expect("a part whose DCs are decided is not left to the engine") {
            // The bound is on the whole part, and so on the pairs that fixing took from it too.
            Settled::Closed(bound) => {
                Settled::Closed(bound.min(self.bounder.tracker.dropped_bound()))
            }
            split => split,
        }
    }

    fn keeps_audited_plan(&self, pairs: &Pairs) -> bool {
        (self.bounder.tracker.audited.as_ref()).is_some_and(|plan| pairs.holds(plan))
    }

    fn report(&mut self, bound: f64, progress: &Progress) {
        self.bounder.tracker.report(bound, progress);
    }
}

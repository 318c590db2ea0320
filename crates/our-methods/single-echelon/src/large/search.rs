//! The root and the tree, which take turns with the search for plans.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use index_vec::index_vec;
use instance::DcId;
use lagrangian::{
    Ascent, Bounded, Branching, ByState, Dual, Effort, Goal, Part, Purpose, Search, Settled,
    Worker, on_threads,
};
use method::{Ending, Settings};
use plan::location::LocationPlan;
use tree::Progress;

use super::plans::Plans;
use super::relaxation::NearestRelaxation;
use crate::sites::Sites;

/// A rough ascent shows where good plans lie, and those give the later ones a target.
const ROUNDS: [Effort; 3] = [
    Effort::new(0.1, 50, 0.05, 10),
    Effort::new(0.1, 100, 0.02, 20),
    Effort::new(0.05, 200, 0.005, 30),
];
const AT_NODES: Effort = Effort::new(0.1, 30, 0.03, 20);
const AT_PROBES: Effort = Effort::new(0.1, 30, 0.05, 1);

/// The work on plans, as shares of the work on bounds.
const SEARCH_SHARE: f64 = 0.7;
const ROUNDING_SHARE: f64 = 0.2;

struct Searcher<'a> {
    dual: Dual<NearestRelaxation<'a>>,
    plans: Plans<'a>,
    /// What the certificate calls the root, as far as that has been bounded.
    root: certificate::Part,
    search_work: f64,
    rounding_work: f64,
}

/// Is set when it is dropped, so that no thread waits for one that has panicked.
struct Done<'a>(&'a AtomicBool);

impl Drop for Done<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub(super) fn solve<'a>(
    mut sites: Sites,
    unserved: &'a [f64],
    mut plans: Plans<'a>,
    settings: &Settings,
) -> Ending {
    let tracker = plans.tracker;
    plans.search();
    let (relaxation, mut prices) = NearestRelaxation::new(&sites, unserved, &plans);
    let seed = |number: usize| settings.seed.wrapping_add(1 + number as u64);
    let first = Searcher::new(&relaxation, &sites, plans.fork(settings.seed));
    let (root, is_done) = (
        Mutex::new((first, &mut sites, &mut prices)),
        AtomicBool::new(false),
    );
    let bounds = on_threads(settings.threads, |thread| {
        if thread == 0 {
            let _done = Done(&is_done);
            let (first, sites, prices) = &mut *root.lock().unwrap_or_else(PoisonError::into_inner);
            return first.bound_root(sites, prices);
        }
        let mut plans = plans.fork(seed(thread));
        while !is_done.load(Ordering::Relaxed) {
            plans.search();
        }
        None
    });
    let (mut first, ..) = root.into_inner().unwrap_or_else(PoisonError::into_inner);
    let Some(bounds) = bounds else {
        return tracker.conclude(f64::INFINITY);
    };
    if tracker.is_stopped() {
        return Ending::Stopped;
    }
    first.dual.restrict(&sites);
    let mut gains = first.dual.relaxation.gains_by_dc(&prices);
    let branching = Branching::new(&sites, tracker.range.scale, move |dc: DcId| {
        std::mem::take(&mut gains[dc.index()])
    });
    let limits = tracker.tree_limits(settings, 8 * prices.len() + bounds.len());
    let root = Part::new(sites.clone(), &prices, ()).recorded_as(first.root);
    let search = Search::new(root, &bounds, &branching, Goal::Proof, limits)
        .recorded_by(tracker.recorder.as_ref());
    let (relaxation, plans) = (&first.dual.relaxation, &first.plans);
    let end = on_threads(settings.threads, |thread| {
        let plans = plans.fork(seed(settings.threads + thread));
        search.work(&mut Searcher::new(relaxation, &sites, plans))
    });
    tracker.tree_ending(end, search.bound())
}

impl<'a> Searcher<'a> {
    fn new(relaxation: &NearestRelaxation<'a>, sites: &Sites, plans: Plans<'a>) -> Self {
        Self {
            dual: Dual::new(relaxation.clone(), sites.resources()),
            plans,
            root: certificate::Part::WHOLE,
            search_work: 0.0,
            rounding_work: 0.0,
        }
    }

    /// Bounds and shrinks the root. Gives a bound for each state, unless nothing is left to search.
    fn bound_root(&mut self, sites: &mut Sites, prices: &mut Vec<f64>) -> Option<ByState> {
        let tracker = self.plans.tracker;
        let mut bounds = index_vec![f64::NEG_INFINITY; sites.resources().states().len()];
        for effort in ROUNDS {
            self.dual.restrict(sites);
            let mut ascent = Ascent::new(&mut self.dual, prices, effort);
            while ascent.climb(&mut self.dual, tracker.cutoff(), tracker.monitor.stop()) {
                tracker.prove(ascent.bound());
                self.do_other_work(false);
            }
            let bounded = ascent.bounded();
            if let Some(recorder) = &tracker.recorder {
                self.root = recorder.bound(self.root, sites, &bounded.prices);
            }
            tracker.monitor.record("iterations", self.dual.iterations());
            if bounded.bound < tracker.cutoff() && !tracker.is_stopped() {
                self.plans.round(&bounded.shares);
            }
            if tracker.drops(bounded.bound) {
                return None;
            }
            tracker.prove(bounded.bound);
            *prices = bounded.prices;
            if tracker.is_stopped() {
                break;
            }
            let own = self.dual.bounds_by_state(prices, f64::NEG_INFINITY);
            for (id, bound) in bounds.iter_mut_enumerated().filter(|it| sites.allows(it.0)) {
                *bound = own[id].max(*bound);
            }
            let cutoff = tracker.cutoff();
            if let Some(recorder) = &tracker.recorder {
                recorder.note_root(self.root, sites, &own);
                recorder.drop_at_root(cutoff);
            }
            tracker.discard(sites.remove_beyond(&bounds, cutoff));
        }
        Some(bounds)
    }
}

impl<'a> Worker for Searcher<'a> {
    type Relaxation = NearestRelaxation<'a>;
    type Decisions = ();

    fn dual(&mut self) -> &mut Dual<Self::Relaxation> {
        &mut self.dual
    }

    fn cutoff(&self) -> f64 {
        self.plans.tracker.cutoff()
    }

    fn bound(&mut self, part: &mut Part<DcId, ()>, purpose: Purpose) -> Bounded {
        let effort = if purpose == Purpose::Probe {
            AT_PROBES
        } else {
            AT_NODES
        };
        self.dual.restrict(&part.domain);
        let (cutoff, stop) = (self.cutoff(), self.plans.tracker.monitor.stop());
        self.dual.ascend(&part.prices, cutoff, effort, stop)
    }

    fn round(&mut self, _: &Part<DcId, ()>, bounded: &Bounded) {
        if self.rounding_work <= ROUNDING_SHARE * self.dual.work() {
            self.rounding_work += self.plans.round(&bounded.shares);
        }
    }

    /// Each customer takes its cheapest open DC.
    fn settle(&mut self, part: Part<DcId, ()>) -> Settled<DcId, ()> {
        let (territory, nearest) = (self.plans.territory, &mut self.dual.relaxation.nearest);
        let (mut plan, mut cost) = (LocationPlan::empty(territory), 0.0);
        for dc in (territory.dcs.indices()).filter(|&dc| part.domain.may_open(dc)) {
            plan.open[dc] = true;
            cost += territory.dcs[dc].fixed_cost;
        }
        let mut prices = Vec::new();
        for (customer, source) in plan.assignment.iter_mut().enumerate() {
            let (dc, own) = nearest.first(customer, |dc| plan.open[dc]);
            (*source, cost) = (dc.map(DcId::new), cost + own);
            prices.push(own);
        }
        // At these prices no open DC earns anything, so the bound is the plan's cost.
        if let Some(recorder) = &self.plans.tracker.recorder {
            recorder.bound(part.proof, &part.domain, &prices);
        }
        if cost < self.plans.tracker.best() {
            self.plans.tracker.offer_plan(plan);
        }
        Settled::Closed(cost)
    }

    fn report(&mut self, bound: f64, progress: &Progress) {
        self.plans.tracker.report(bound, progress);
    }

    fn do_other_work(&mut self, is_idle: bool) -> bool {
        let is_due = is_idle || self.search_work < SEARCH_SHARE * self.dual.work();
        let goes_on = is_due && !self.plans.tracker.is_stopped();
        if goes_on {
            self.search_work += self.plans.search();
        }
        goes_on
    }
}

//! The tree over the loads of the routes.

use std::sync::Arc;

use lagrangian::{
    Ascent, Bounded, Branching, Domain, Dual, Effort, Gains, Goal, Part, Purpose, Recorder,
    Relaxation, Resources, Search, Settled,
};
use rand::rngs::SmallRng;
use solver::Stop;
use tree::{End, Limits, Progress};

use super::neighbourhoods::Neighbourhoods;
use super::patterns::Patterns;
use super::{Loads, RouteId, Transport};

const AT_ROOT: Effort = Effort::new(0.1, 100, 0.01, 200);
const AT_NODES: Effort = Effort::new(0.1, 30, 0.03, 20);
/// The most of a try's work that the root and the neighbourhoods get.
const ROOT_SHARE: f64 = 0.4;
const NEIGHBOURHOOD_SHARE: f64 = 0.45;
/// Beyond this many bytes in open nodes, the search goes depth first.
const NODE_MEMORY: usize = 300_000_000;

pub(super) struct Task<'a> {
    /// With what the certificate calls all its plans.
    pub recording: Option<(&'a Recorder<'a, RouteId>, certificate::Part)>,
    /// No plan that costs this or more is of interest.
    pub cutoff: f64,
    pub gap: f64,
    pub work: f64,
    pub stop: &'a Stop,
}

pub(super) struct Outcome {
    pub bound: f64,
    /// Of the best plan.
    pub loads: Option<Loads>,
    pub is_cut_short: bool,
    pub work: f64,
}

struct Searcher<'a> {
    dual: Dual<Patterns<'a>>,
    task: &'a Task<'a>,
    /// It is requested once the work is done.
    stop: &'a Stop,
    /// The root's part in the certificate.
    proof: certificate::Part,
}

/// It starts from `prices`, and leaves the root's there.
pub(super) fn search(
    transport: &Transport,
    prices: &mut Arc<[f64]>,
    start: Option<Loads>,
    task: &Task,
    random: &mut SmallRng,
) -> Outcome {
    let mut resources = Resources::default();
    for route in &transport.routes {
        let loads = route.costs.iter().enumerate().skip(1);
        resources.add(
            Some(0.0),
            loads.map(|(load, &cost)| (if cost.is_finite() { cost } else { 0.0 }, load as f64)),
        );
    }
    let (resources, stop) = (Arc::new(resources), task.stop.for_part());
    let mut domain = Domain::full(&resources);
    let costs = transport
        .routes
        .iter()
        .flat_map(|it| it.costs.iter().copied());
    domain.remove_beyond(&costs.collect(), f64::INFINITY);
    let mut searcher = Searcher {
        dual: Dual::new(Patterns::new(transport, &resources), &resources),
        task,
        stop: &stop,
        proof: task
            .recording
            .map_or(certificate::Part::UNRECORDED, |it| it.1),
    };
    start
        .into_iter()
        .for_each(|loads| _ = searcher.dual.relaxation.offer(loads));
    let (root, discarded) = searcher.bound_root(&mut domain, prices);
    let recorder = task.recording.map(|it| it.0);
    searcher.record(&domain, &root.prices);
    *prices = root.prices.into();
    let (mut bound, mut is_cut_short) = (root.bound.min(discarded), root.bound < searcher.target());
    if is_cut_short && !task.stop.is_due() {
        let bounds = searcher.dual.bounds_by_state(prices, f64::NEG_INFINITY);
        if let Some(recorder) = recorder {
            recorder.note_root(searcher.proof, &domain, &bounds);
        }
        if let Some(neighbourhoods) = Neighbourhoods::new(transport, &resources, prices, &bounds) {
            searcher.search_near_best(neighbourhoods, random);
        }
        let branching = Branching::new(&domain, searcher.dual.relaxation.scale(), |_| Gains::new());
        let limits = Limits {
            stop: stop.clone(),
            nodes: None,
            open_nodes: NODE_MEMORY / (9 * prices.len() + 300),
        };
        let tree = Search::new(
            Part::new(domain, prices, ()).recorded_as(searcher.proof),
            &bounds,
            &branching,
            Goal::Proof,
            limits,
        )
        .recorded_by(recorder);
        is_cut_short = tree.work(&mut searcher) != End::Exhausted;
        bound = bound.max(tree.bound().min(discarded));
    }
    Outcome {
        bound,
        is_cut_short,
        work: searcher.dual.work(),
        loads: searcher.dual.relaxation.best.1,
    }
}

impl Searcher<'_> {
    fn target(&self) -> f64 {
        let best = self.dual.relaxation.best.0;
        self.task
            .cutoff
            .min(best * (1.0 - (0.5 * self.task.gap).copysign(best)))
    }

    fn record(&mut self, domain: &Domain<RouteId>, prices: &[f64]) {
        if let Some((recorder, _)) = self.task.recording {
            self.proof = recorder.bound(self.proof, domain, prices);
        }
    }

    fn watch_work(&self) {
        if self.dual.work() > self.task.work {
            self.stop.request();
        }
    }

    fn search_near_best(&mut self, mut neighbourhoods: Neighbourhoods, random: &mut SmallRng) {
        let Some(mut loads) = self.dual.relaxation.best.1.clone() else {
            return;
        };
        let (start, task) = (self.dual.work(), self.task);
        while self.dual.work() - start < NEIGHBOURHOOD_SHARE * task.work && !task.stop.is_due() {
            self.dual
                .add_work(neighbourhoods.search(&mut loads, task.gap, random, task.stop));
        }
        self.dual.relaxation.offer(loads);
    }

    /// Fixes as it goes, which makes the later steps cheaper. Also gives the least bound that it dropped.
    fn bound_root(&mut self, domain: &mut Domain<RouteId>, prices: &[f64]) -> (Bounded, f64) {
        self.dual.restrict(domain);
        let (mut ascent, mut discarded) =
            (Ascent::new(&mut self.dual, prices, AT_ROOT), f64::INFINITY);
        while let target = self.target()
            && ascent.climb(&mut self.dual, target, self.stop)
        {
            let prices = ascent.bounded().prices;
            let bounds = self.dual.bounds_by_state(&prices, f64::NEG_INFINITY);
            self.record(domain, &prices);
            if let Some((recorder, _)) = self.task.recording {
                recorder.drop_beyond(self.proof, domain, &bounds, target);
            }
            discarded = discarded.min(domain.remove_beyond(&bounds, target));
            self.dual.restrict(domain);
            if self.dual.work() > ROOT_SHARE * self.task.work {
                break;
            }
        }
        (ascent.bounded(), discarded)
    }
}

impl<'a> lagrangian::Worker for Searcher<'a> {
    type Relaxation = Patterns<'a>;
    type Decisions = ();

    fn dual(&mut self) -> &mut Dual<Patterns<'a>> {
        &mut self.dual
    }

    fn cutoff(&self) -> f64 {
        self.target()
    }

    fn bound(&mut self, part: &mut Part<RouteId, ()>, _: Purpose) -> Bounded {
        self.dual.restrict(&part.domain);
        self.dual
            .ascend(&part.prices, self.target(), AT_NODES, self.stop)
    }

    fn probes(&self) -> bool {
        false
    }

    fn settle(&mut self, part: Part<RouteId, ()>) -> Settled<RouteId, ()> {
        let design = part.domain.largest().expect("one design is left");
        if let Some((recorder, _)) = self.task.recording {
            // With every load decided, any prices give the plan's cost.
            recorder.log().bound(part.proof, []);
        }
        let patterns = &mut self.dual.relaxation;
        Settled::Closed(patterns.offer(patterns.loads(&design)))
    }

    fn report(&mut self, _: f64, _: &Progress) {
        self.watch_work();
    }
}

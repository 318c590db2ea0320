//! A study in the engine's tree.

use lagrangian::{Bounded, Dual, Effort, Part, Pool, Purpose, Search, Settled, Turns};
use tree::{End, Limits, Progress};

use super::Shared;
use super::designs::Goal;
use super::remainder::Remainder;
use super::root::Root;
use super::worker::Worker;
use crate::study::bounds::StudyRelaxation;
use crate::study::problem::{SitePeriod, StageData};

/// Beyond this many bytes in open nodes, the search goes depth first.
const NODE_MEMORY: usize = 600_000_000;

const AT_NODES: Effort = Effort::new(0.05, 20, 0.03, 15);

/// The least shares of the work that go to dives near the best plan, and to lanes and lines.
const NEIGHBOURHOOD_SHARE: f64 = 0.08;
const LANE_SHARE: f64 = 0.1;

/// With charges and this many needs, even the root of a design's MIP takes long. So the heuristics
/// have some turns before the first.
const MANY_NEEDS: usize = 500;
const EARLY_TURNS: u32 = 16;

/// A design gets an ascent first, and goes to a solver only once its bound is the lowest again.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    First,
    Later,
}

/// One thread in the tree.
struct Searcher<'w, 'a> {
    worker: Worker<'a>,
    root: &'w Root,
    search: &'w Search<'w, SitePeriod, Visit>,
    roundings: Turns,
    dives: Turns,
    neighbourhoods: Turns,
    improvements: Turns,
    /// Turns of the heuristics that are left before the first MIP of a design.
    early_turns: u32,
    /// One thread tries the MIP solver.
    remainder: Option<Remainder>,
}

/// Tells how the search ended, and its bound.
pub(crate) fn search_tree(shared: &Shared, root: &Root) -> (End, f64) {
    let limits = Limits {
        stop: shared.stop().clone(),
        nodes: shared.settings.node_limit,
        open_nodes: NODE_MEMORY / (8 * root.prices.len() + root.bounds.len() + 300),
    };
    let whole =
        Part::new(shared.problem.full_domain(), &root.prices, Visit::First).recorded_as(root.proof);
    let search = Search::new(
        whole,
        &root.bounds,
        &root.branching,
        lagrangian::Goal::ProofByLowest,
        limits,
    )
    .recorded_by(shared.recorder.as_ref());
    search.raise_bound(root.bound);
    let is_large = |data: &StageData| data.needs.len() >= MANY_NEEDS && !data.transfers.is_empty();
    let has_long_mips = shared.problem.has_charges && shared.problem.stages().any(is_large);
    let end = lagrangian::on_threads(shared.settings.threads, |thread| {
        let alone = Pool::default();
        search.work(&mut Searcher {
            worker: Worker::new(shared, &alone, 2 + thread),
            root,
            search: &search,
            roundings: Turns::default(),
            dives: Turns::new(0.1),
            neighbourhoods: Turns::at_least(NEIGHBOURHOOD_SHARE),
            improvements: Turns::at_least(LANE_SHARE),
            early_turns: if has_long_mips { EARLY_TURNS } else { 0 },
            remainder: Remainder::new(shared).filter(|_| thread == 0),
        })
    });
    (end, search.bound())
}

impl<'a> lagrangian::Worker for Searcher<'_, 'a> {
    type Relaxation = StudyRelaxation<'a>;
    type Decisions = Visit;

    fn dual(&mut self) -> &mut Dual<StudyRelaxation<'a>> {
        &mut self.worker.dual
    }

    fn cutoff(&self) -> f64 {
        self.worker.shared.cutoff()
    }

    fn bound(&mut self, part: &mut Part<SitePeriod, Visit>, _: Purpose) -> Bounded {
        let cutoff = self.cutoff();
        self.worker
            .ascend(&part.domain, &part.prices, cutoff, AT_NODES)
    }

    fn probes(&self) -> bool {
        false
    }

    fn round(&mut self, part: &Part<SitePeriod, Visit>, bounded: &Bounded) {
        let (worker, domain) = (&mut self.worker, &part.domain);
        self.roundings.take(worker, false, Worker::standing, |it| {
            it.round(domain, bounded)
        });
        self.dives.take(worker, false, Worker::standing, |it| {
            it.dive(domain.clone(), bounded)
        });
    }

    fn settle(&mut self, mut part: Part<SitePeriod, Visit>) -> Settled<SitePeriod, Visit> {
        if part.decisions == Visit::First {
            let bounded = self.bound(&mut part, Purpose::Node);
            if let Some(recorder) = &self.worker.shared.recorder {
                part.proof = recorder.bound(part.proof, &part.domain, &bounded.prices);
            }
            let later =
                Part::new(part.domain, &bounded.prices, Visit::Later).recorded_as(part.proof);
            return Settled::Split(vec![(later, bounded.bound)]);
        }
        if self.early_turns > 0 {
            self.early_turns -= 1;
            self.worker.search_near_best(self.root);
            self.worker.improve_lanes(self.root);
            return Settled::Split(vec![(part, f64::NEG_INFINITY)]);
        }
        let design = part.domain.largest().expect("one design is left");
        let settled = self
            .worker
            .settle(&design, &part.prices, Goal::Proof(part.proof));
        match settled.is_open {
            true => Settled::Split(vec![(part, settled.bound)]),
            false => Settled::Closed(settled.bound),
        }
    }

    fn report(&mut self, bound: f64, progress: &Progress) {
        let shared = self.worker.shared;
        shared.prove(bound);
        shared.monitor.count("nodes", progress.explored);
        shared.record_counts();
    }

    fn do_other_work(&mut self, is_idle: bool) -> bool {
        let (worker, root) = (&mut self.worker, self.root);
        if worker.shared.stop().is_due() {
            return false;
        }
        let (shared, work) = (worker.shared, worker.dual.work());
        if let Some(bound) = self
            .remainder
            .as_mut()
            .and_then(|it| it.try_if_due(shared, work))
        {
            self.search.raise_bound(bound);
            shared.prove(bound);
            return true;
        }
        let has_searched = (self.neighbourhoods).take(worker, is_idle, Worker::standing, |it| {
            it.search_near_best(root)
        });
        let has_improved = worker.shared.problem.has_charges
            && (self.improvements).take(worker, is_idle, Worker::standing, |it| {
                it.improve_lanes(root)
            });
        has_searched || has_improved
    }
}

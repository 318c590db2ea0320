//! The tree over all plans, which alone proves bounds. Every thread is one worker on it.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use method::Settings;
use solver::SolverError;
use tree::{End, Limits, Node, Problem, Progress, Tree, Verdict};

use crate::explorer::{Branch, Experience, Explorer};
use crate::neighbourhoods::Neighbourhoods;
use crate::relaxation::Counts;
use crate::scout::Scout;
use crate::{checkpoint, locked};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30);

/// The most work that a worker gives to neighbourhoods, as a share of its work on the tree.
const NEIGHBOURHOOD_SHARE: f64 = 0.4;

/// More workers than this on neighbourhoods find little more.
const MOST_SEARCHERS: usize = 4;

pub(crate) struct Proof<'a> {
    scout: &'a Scout<'a>,
    seed: u64,
    tree: Tree<Branch>,
    experience: Arc<Mutex<Experience>>,
    /// By worker.
    counts: Mutex<Vec<Counts>>,
}

struct Worker<'a> {
    proof: &'a Proof<'a>,
    number: usize,
    explorer: Explorer<'a>,
    neighbourhoods: Option<Neighbourhoods<'a>>,
    /// The work on the tree so far, and what it has earned the neighbourhoods.
    work_counted: u64,
    allowance: f64,
    saved: Option<Instant>,
}

impl<'a> Proof<'a> {
    pub fn new(scout: &'a Scout<'a>, settings: &Settings, workers: usize) -> Self {
        Self {
            scout,
            seed: settings.seed,
            tree: Tree::new(Limits {
                stop: scout.monitor.stop().clone(),
                nodes: settings.node_limit,
                open_nodes: settings.branch_cut.open_nodes,
            }),
            experience: Experience::new(
                settings
                    .branch_cut
                    .warm_start_megabytes
                    .saturating_mul(1 << 20),
            ),
            counts: Mutex::new(vec![Counts::default(); workers]),
        }
    }

    /// Searches the tree, beside the other workers, until it ends.
    pub fn work(&'a self, number: usize) -> Result<(End, Progress), SolverError> {
        let (scout, seed) = (self.scout, self.seed.wrapping_add(number as u64));
        let mut worker = Worker {
            proof: self,
            number,
            explorer: Explorer::new(scout, Arc::clone(&self.experience))?,
            neighbourhoods: (number < MOST_SEARCHERS)
                .then(|| Neighbourhoods::new(scout, seed))
                .transpose()?,
            work_counted: 0,
            allowance: 0.0,
            saved: None,
        };
        let cuts = checkpoint::restore(scout);
        if number == 0 {
            scout.monitor.record("restored_cuts", cuts.len());
        }
        worker.explorer.relaxation.master.add_cuts(cuts)?;
        let ending = self.tree.work(&mut worker)?;
        worker.save_checkpoint();
        Ok(ending)
    }
}

impl Worker<'_> {
    /// The first worker's cuts stand for all.
    fn save_checkpoint(&mut self) {
        if self.number == 0 {
            checkpoint::save(self.proof.scout, self.explorer.relaxation.master.cuts());
        }
        self.saved = Some(Instant::now());
    }

    fn record(&self, progress: &Progress) {
        let monitor = self.proof.scout.monitor;
        let mut counts = locked(&self.proof.counts);
        counts[self.number] = self.explorer.relaxation.counts;
        let total = |name, count: fn(&Counts) -> u64| {
            monitor.record(name, counts.iter().map(count).sum::<u64>())
        };
        monitor.record("nodes", progress.explored);
        monitor.record("open_nodes", progress.open);
        total("iterations", |counts| counts.rounds);
        total("columns", |counts| counts.columns);
        total("link_cuts", |counts| counts.link_cuts);
        total("outbound_freight_cuts", |counts| {
            counts.outbound_freight_cuts
        });
        total("inbound_segment_cuts", |counts| counts.inbound_segment_cuts);
        total("simplex_iterations", |counts| counts.simplex_iterations);
    }
}

impl Problem for Worker<'_> {
    type Branch = Branch;
    type Error = SolverError;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        self.explorer.explore(node, elsewhere)
    }

    fn cutoff(&self) -> f64 {
        self.proof.scout.cutoff()
    }

    fn report(&mut self, progress: &Progress) {
        self.proof.scout.prove(progress.bound);
        self.record(progress);
        if self
            .saved
            .is_none_or(|saved| saved.elapsed() > CHECKPOINT_INTERVAL)
        {
            self.save_checkpoint();
        }
    }

    /// Rounding gives plans at any depth, so the bound comes first.
    fn plunge_share(&self) -> f64 {
        0.1
    }

    /// Gives the neighbourhoods a share of the work that shrinks while they find nothing. Work is
    /// counted, not timed, so that a run on one thread repeats.
    fn do_other_work(&mut self, is_idle: bool) -> Result<bool, SolverError> {
        let Some(neighbourhoods) = &mut self.neighbourhoods else {
            return Ok(false);
        };
        if is_idle {
            return neighbourhoods.step();
        }
        let share =
            NEIGHBOURHOOD_SHARE / (1.0 + f64::from(neighbourhoods.failures) / 5.0).min(10.0);
        let work = self.explorer.relaxation.work();
        self.allowance += share * (work - std::mem::replace(&mut self.work_counted, work)) as f64;
        while self.allowance > 0.0 && !self.proof.scout.monitor.stop().is_due() {
            let before = neighbourhoods.work();
            if !neighbourhoods.step()? {
                return Ok(false);
            }
            // A node that closes unsolved takes time too.
            self.allowance -= (neighbourhoods.work() - before).max(20) as f64;
        }
        Ok(true)
    }
}

//! The tree over all plans, which alone proves bounds.

use std::time::{Duration, Instant};

use solver::SolverError;
use tree::{Node, Problem, Progress, Verdict};

use crate::checkpoint;
use crate::explorer::{Branch, Explorer};
use crate::neighbourhoods::Neighbourhoods;
use crate::scout::Scout;

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(30);

/// The most work that neighbourhoods get on the tree's own thread, as a share of the tree's.
const NEIGHBOURHOOD_SHARE: f64 = 0.3;

pub(crate) struct Proof<'a> {
    scout: &'a Scout<'a>,
    explorer: Explorer<'a>,
    /// Present where no other thread searches them.
    neighbourhoods: Option<Neighbourhoods<'a>>,
    saved: Option<Instant>,
}

impl<'a> Proof<'a> {
    pub fn new(
        scout: &'a Scout<'a>,
        memory: usize,
        neighbourhoods: Option<Neighbourhoods<'a>>,
    ) -> Result<Self, SolverError> {
        let mut explorer = Explorer::new(scout, memory)?;
        let cuts = checkpoint::restore(scout);
        scout.monitor.record("restored_cuts", cuts.len());
        explorer.relaxation.master.add_cuts(cuts)?;
        Ok(Self {
            scout,
            explorer,
            neighbourhoods,
            saved: None,
        })
    }

    pub fn save_checkpoint(&mut self) {
        checkpoint::save(self.scout, self.explorer.relaxation.master.cuts());
        self.saved = Some(Instant::now());
    }

    /// Gives the neighbourhoods a share of the work that shrinks while they find nothing. Work is
    /// counted, not timed, so that a run repeats.
    fn search_neighbourhoods(&mut self) -> Result<(), SolverError> {
        let Some(neighbourhoods) = &mut self.neighbourhoods else {
            return Ok(());
        };
        let share =
            NEIGHBOURHOOD_SHARE / (1.0 + f64::from(neighbourhoods.failures) / 10.0).min(10.0);
        if (neighbourhoods.work() as f64) < share * self.explorer.relaxation.work() as f64 {
            neighbourhoods.search_one()?;
        }
        Ok(())
    }
}

impl Problem for Proof<'_> {
    type Branch = Branch;
    type Error = SolverError;

    fn explore(
        &mut self,
        node: &Node<Branch>,
        elsewhere: f64,
    ) -> Result<Verdict<Branch>, SolverError> {
        self.search_neighbourhoods()?;
        self.explorer.explore(node, elsewhere)
    }

    fn cutoff(&self) -> f64 {
        self.scout.cutoff()
    }

    fn report(&mut self, progress: &Progress) {
        let (monitor, counts) = (self.scout.monitor, self.explorer.relaxation.counts);
        self.scout.prove(progress.bound);
        monitor.record("nodes", progress.explored);
        monitor.record("open_nodes", progress.open);
        monitor.record("iterations", counts.rounds);
        monitor.record("columns", counts.columns);
        monitor.record("link_cuts", counts.link_cuts);
        monitor.record("outbound_freight_cuts", counts.outbound_freight_cuts);
        monitor.record("inbound_segment_cuts", counts.inbound_segment_cuts);
        monitor.record(
            "simplex_iterations",
            self.explorer.relaxation.master.iterations(),
        );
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
}

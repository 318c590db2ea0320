//! What is on disk for one job, and the measures that follow from it.

use std::collections::BTreeMap;
use std::path::Path;

use plan::record::{self, Progress, Record, Status};

use crate::job::{Job, State};

/// Of the improvements within this ratio of time, the report keeps the last.
const TIME_STEP: f64 = 1.02;

pub(super) struct Run<'a> {
    pub job: &'a Job<'a>,
    pub state: State,
    pub record: Option<Record>,
    pub progress: Vec<Progress>,
    /// Why the proof that an earlier version stored is left out.
    pub doubt: Option<&'static str>,
    failure: Option<String>,
    /// The lowest cost and the highest bound of all runs on the same data. A profit is negated.
    pub best_cost: Option<f64>,
    pub best_bound: Option<f64>,
}

impl<'a> Run<'a> {
    pub fn waiting(job: &'a Job<'a>) -> Self {
        Self {
            job,
            state: State::Waiting,
            record: None,
            progress: Vec::new(),
            doubt: None,
            failure: None,
            best_cost: None,
            best_bound: None,
        }
    }

    /// The state is read first, so a run that counts as finished has its final figures.
    pub fn read(job: &'a Job<'a>, root: &Path) -> Self {
        let (state, plan) = (job.state(root), root.join(job.plan()));
        let (record, doubt) = (job.shown(&plan), job.doubt(&plan));
        let mut progress = thinned(record::read_progress(&plan).unwrap_or_default());
        if doubt.is_some() {
            progress.iter_mut().for_each(|row| row.bound = None);
        }
        Self {
            state,
            record,
            progress,
            doubt,
            failure: job.failure(root).filter(|_| state == State::Crashed),
            ..Self::waiting(job)
        }
    }

    pub fn message(&self) -> Option<&str> {
        self.failure
            .as_deref()
            .or_else(|| self.record.as_ref()?.message.as_deref())
    }

    pub fn is_resumed(&self) -> bool {
        self.record
            .as_ref()
            .is_some_and(|record| record.sittings() > 1)
    }

    pub fn has_status(&self, status: Status) -> bool {
        self.record
            .as_ref()
            .is_some_and(|record| record.status == status)
    }

    /// Turns an objective into a cost, and a cost into an objective.
    pub fn orient(&self, value: f64) -> f64 {
        self.job.sense.orient(value)
    }

    pub fn objective(&self) -> Option<f64> {
        self.record.as_ref()?.objective
    }

    pub fn bound(&self) -> Option<f64> {
        self.record.as_ref()?.bound
    }

    pub fn cost(&self) -> Option<f64> {
        Some(self.orient(self.objective()?))
    }

    pub fn cost_bound(&self) -> Option<f64> {
        Some(self.orient(self.bound()?))
    }

    pub fn seconds(&self) -> Option<f64> {
        Some(self.record.as_ref()?.seconds)
    }

    pub fn gap_percent(&self) -> Option<f64> {
        Some(100.0 * self.record.as_ref()?.gap?)
    }

    /// The paper's %LB: from this run's bound to the best plan.
    pub fn bound_percent(&self) -> Option<f64> {
        percent(self.best_cost? - self.cost_bound()?, self.best_cost?)
    }

    /// The paper's %UB: from this run's plan to the best bound.
    pub fn plan_percent(&self) -> Option<f64> {
        percent(self.cost()? - self.best_bound?, self.cost()?)
    }

    /// From this run's plan to the best plan.
    pub fn excess_percent(&self) -> Option<f64> {
        percent(self.cost()? - self.best_cost?, self.best_cost?)
    }

    pub fn statistic(&self, name: &str) -> Option<f64> {
        self.record.as_ref()?.statistics.get(name)?.as_f64()
    }

    pub fn measure(&self, name: &str) -> Option<f64> {
        self.record.as_ref()?.measures.get(name).copied()
    }

    pub fn component(&self, name: &str) -> Option<f64> {
        self.record.as_ref()?.costs.get(name).copied()
    }

    /// When the run first held a plan within `share` of the best.
    pub fn seconds_to_within(&self, share: f64) -> Option<f64> {
        let target = self.best_cost? + share * self.best_cost?.abs();
        let reached = |row: &&Progress| {
            row.objective
                .is_some_and(|objective| self.orient(objective) <= target)
        };
        Some(self.progress.iter().find(reached)?.seconds)
    }
}

pub(super) fn percent(part: f64, whole: f64) -> Option<f64> {
    if part == 0.0 {
        return Some(0.0);
    }
    Some(100.0 * part / whole.abs()).filter(|percent| percent.is_finite())
}

pub(super) fn find_bests(runs: &mut [Run]) {
    let mut bests: BTreeMap<&str, (Option<f64>, Option<f64>)> = BTreeMap::new();
    for run in runs.iter() {
        let (cost, bound) = bests.entry(&run.job.instance_hash).or_default();
        *cost = cost.iter().copied().chain(run.cost()).reduce(f64::min);
        *bound = bound
            .iter()
            .copied()
            .chain(run.cost_bound())
            .reduce(f64::max);
    }
    for run in runs {
        (run.best_cost, run.best_bound) = bests[run.job.instance_hash.as_str()];
    }
}

fn thinned(rows: Vec<Progress>) -> Vec<Progress> {
    let step = |row: &Progress| row.seconds.max(1e-3).log(TIME_STEP).floor();
    let steps = rows.chunk_by(|a, b| step(a) == step(b));
    steps.filter_map(|rows| rows.last().copied()).collect()
}

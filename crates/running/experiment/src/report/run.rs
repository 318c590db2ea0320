//! What is on disk for one job, and the measures that follow from it.

use std::collections::BTreeMap;
use std::path::Path;

use plan::Problem;
use plan::record::{self, Progress, Record, Status, StoppedBy};
use runner::provenance;
use runner::units::Seconds;

use crate::config::{PercentUb, Selection};
use crate::job::{Job, State};

/// Of the improvements within this ratio of time, the report keeps the last.
const TIME_STEP: f64 = 1.02;

#[derive(Clone)]
pub(super) struct Run<'a> {
    pub job: &'a Job<'a>,
    pub state: State,
    pub record: Option<Record>,
    pub progress: Vec<Progress>,
    /// Why the proof that an earlier version stored is left out.
    pub doubt: Option<&'static str>,
    /// What its certificate supports, or why that gives no bound. `None` if none was verified.
    pub verified: Option<Result<f64, String>>,
    failure: Option<String>,
    pub time_limit: Option<Seconds>,
    /// The share of one core that it had, where that was too little.
    pub short_cpu_share: Option<f64>,
    /// False where the run is shown as it stood before it found the plan in its folder.
    pub has_saved_plan: bool,
    /// The lowest cost and the highest bound of all runs on the same data. A profit is negated.
    pub best_cost: Option<f64>,
    pub best_bound: Option<f64>,
    percent_ub: PercentUb,
}

impl<'a> Run<'a> {
    pub fn waiting(job: &'a Job<'a>) -> Self {
        Self {
            job,
            state: State::Waiting,
            record: None,
            progress: Vec::new(),
            doubt: None,
            verified: None,
            failure: None,
            time_limit: job.options.time_limit,
            short_cpu_share: None,
            has_saved_plan: true,
            best_cost: None,
            best_bound: None,
            percent_ub: PercentUb::default(),
        }
    }

    /// The state is read first, so a run that counts as finished has its final figures.
    pub fn read(job: &'a Job<'a>, root: &Path, moment: Option<Seconds>) -> Self {
        let (state, plan) = (job.state(root), root.join(job.plan()));
        let (record, doubt) = (job.shown(&plan), job.doubt(&plan));
        let mut progress = record::read_progress(&plan).unwrap_or_default();
        if doubt.is_some() {
            progress.iter_mut().for_each(|row| row.bound = None);
        }
        let mut run = Self {
            state,
            short_cpu_share: record.as_ref().and_then(provenance::short_cpu_share),
            record,
            progress,
            doubt,
            failure: job.failure(root).filter(|_| state == State::Crashed),
            ..Self::waiting(job)
        };
        // A run may pass its limit by a moment, to save.
        if let Some(moment) = moment.filter(|&it| run.time_limit.is_none_or(|limit| it < limit)) {
            run.rewind(moment);
        }
        run.progress = thinned(run.progress);
        run
    }

    /// Works out its bound again, if it asked for a certificate.
    pub fn verify(&mut self, root: &Path) {
        if !self.job.extended.certificate || self.bound().is_none() || self.verified.is_some() {
            return;
        }
        let instance = self.job.case.load().map_err(|error| error.to_string());
        self.verified = Some(instance.and_then(|instance| {
            let bound = instance.verified_bound(&root.join(self.job.plan()));
            (bound.map_err(|it| it.reason)?).ok_or_else(|| "it is missing".to_owned())
        }));
    }

    pub fn verified_bound(&self) -> Option<f64> {
        self.verified.clone()?.ok()
    }

    pub fn verified_gap_percent(&self) -> Option<f64> {
        Some(100.0 * record::gap(self.objective()?, self.verified_bound()?)?)
    }

    /// Makes it the run as it stood then.
    fn rewind(&mut self, moment: Seconds) {
        self.time_limit = Some(moment);
        let Some(record) = self.record.as_mut().filter(|it| it.seconds > moment.0) else {
            return;
        };
        self.progress.retain(|row| row.seconds <= moment.0);
        let last = record.objective;
        super::earlier::rewind(record, moment, self.progress.last());
        self.has_saved_plan = record.objective == last;
        (self.state, self.failure) = (State::Finished, None);
    }

    /// Whether the method had more to do when it stopped.
    pub fn is_cut_short(&self) -> bool {
        let ending = self.record.as_ref().map(|record| record.stopped_by);
        ending.is_some_and(|it| !matches!(it, StoppedBy::Gap | StoppedBy::Finished))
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
        let whole = match self.percent_ub {
            PercentUb::OwnPlan => self.cost(),
            PercentUb::BestPlan => self.best_cost,
        };
        percent(self.cost()? - self.best_bound?, whole?)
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

/// Its methods' runs on the instances that all of them have, with the best among those alone.
pub(super) fn selected<'a>(runs: &[Run<'a>], selection: &Selection) -> Vec<Run<'a>> {
    let cases = runs.chunk_by(|a, b| std::ptr::eq(a.job.case, b.job.case));
    let has_all = |runs: &&[Run]| {
        let is_there = |label: &String| runs.iter().any(|run| run.job.label() == label);
        selection.methods.iter().all(is_there)
    };
    let runs = cases
        .filter(has_all)
        .flatten()
        .filter(|run| selection.has(run.job.label()));
    let mut runs: Vec<_> = runs
        .map(|run| Run {
            percent_ub: selection.percent_ub,
            ..run.clone()
        })
        .collect();
    find_bests(&mut runs);
    runs
}

fn thinned(rows: Vec<Progress>) -> Vec<Progress> {
    let step = |row: &Progress| row.seconds.max(1e-3).log(TIME_STEP).floor();
    let steps = rows.chunk_by(|a, b| step(a) == step(b));
    steps.filter_map(|rows| rows.last().copied()).collect()
}

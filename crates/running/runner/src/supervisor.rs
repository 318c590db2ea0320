//! Runs a method on a worker thread, saves as it improves, and ends it on time.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use certificate::Log;
use method::{Ending, Improvement, Incumbent, Monitor, Outcome};
use model::{Method, Model, PlanOf};
use plan::Problem;
use plan::record::{Folder, Progress, Record, StoppedBy};
use solver::Stop;

use crate::provenance::{self, Stamp};
use crate::recorder::{self, Recorder};
use crate::sitting::{TICK, URGENT_GRACE, WORKER_STACK};
use crate::units::Seconds;
use crate::verdict::{Verdict, at_most};
use crate::{RunError, Sitting, audit, choice, diagnosis, resume};

/// How long a method that was told to stop may take to hand in its last plan.
const GRACE: Duration = Duration::from_secs(1);
const SHORTEST_SAVE_PAUSE: Duration = Duration::from_millis(500);
/// Saving takes at most one part in this many of the wall time.
const SAVE_SHARE: u32 = 50;
/// Time, statistics and cuts are saved this often when nothing improves.
const HEARTBEAT: Duration = Duration::from_secs(10);

pub struct Solved<Plan = plan::Plan> {
    /// As saved. A method's failure is in its `stopped_by` and `message`.
    pub record: Record,
    pub best: Option<Arc<Incumbent<Plan>>>,
}

/// Solves into `sitting.out`, and calls `watch` many times a second on the way.
pub fn run<M: Model>(
    instance: &Arc<M::Instance>,
    method: &'static Method<M::Instance>,
    sitting: &Sitting,
    watch: &mut dyn FnMut(Progress),
) -> Result<Solved<PlanOf<M>>, RunError> {
    let folder = Folder::claim(sitting.out)?;
    let blank = recorder::blank_record(&**instance, method.name, sitting);
    let gap = sitting.parameters.settings.gap;
    let mut monitor = Monitor::new(Arc::clone(instance), gap, Stop::at(sitting.deadline()))
        .with_extended(sitting.parameters.extended.clone())
        .since(sitting.started);
    if let Some(path) = sitting.audit {
        monitor = audit::begin(monitor, instance, (method, M::METHODS), path, sitting.out)?;
    }
    if sitting.parameters.extended.certificate {
        choice::ensure_certifies(method, M::METHODS, instance)?;
        folder.ensure_free(certificate::FILE_NAME)?;
        monitor = monitor.certifying(Log::default());
    }
    if let Some(limit) = sitting.memory_limit {
        solver::limit_memory(limit.0);
    }
    let mut resumed = None;
    if let Some(saved) = folder.previous().filter(|_| sitting.resume) {
        let (mut snapshot, seconds) = resume::restore(folder.path(), &**instance, saved, &blank)?;
        // A certificate holds only what this sitting proves.
        if monitor.certificate().is_some() {
            resume::forget_proof(&mut snapshot);
        }
        if let Some((audit, bound)) = monitor.audit().zip(snapshot.bound) {
            audit.check_bound("the bound of the run that is resumed", bound);
        }
        monitor = monitor.resuming(snapshot, seconds);
        resumed = Some(saved).filter(|_| seconds > 0.0);
        tracing::info!("resuming after {}", Seconds(seconds));
    }
    let stamp = Stamp::new(sitting, resumed);
    let monitor = Arc::new(monitor);
    let mut supervisor = Supervisor {
        sitting,
        monitor: &monitor,
        recorder: Recorder::new(folder, &**instance, blank, gap).stamping(stamp),
        saved: (None, None),
        last_save: Instant::now(),
        save_pause: Duration::ZERO,
    };
    let worker = start_worker(instance, method, sitting, &monitor)?;
    let verdict = supervisor.follow(&worker, watch);
    monitor.stop().request();
    let mut verdict = verdict?;
    if verdict.infeasible
        && monitor.incumbent().is_none()
        && monitor.audit().is_none()
        && let Some(diagnosis) = diagnosis::search::<M>(Arc::clone(instance), sitting)
    {
        verdict.add(diagnosis);
    }
    verdict.explain(method, &monitor, gap);
    supervisor.conclude(verdict)
}

fn start_worker<P: Problem>(
    instance: &Arc<P>,
    method: &'static Method<P>,
    sitting: &Sitting,
    monitor: &Arc<Monitor<P>>,
) -> Result<Receiver<Outcome>, RunError> {
    let (sender, receiver) = mpsc::channel();
    let (instance, monitor) = (Arc::clone(instance), Arc::clone(monitor));
    let parameters = sitting.parameters.clone();
    let work = move || {
        let (step, outcome) = match instance.obstacle() {
            Some(reason) => ("the check of the data", Ok(Ending::Infeasible(reason))),
            None if monitor.stop().is_due() => ("the start", Ok(Ending::Stopped)),
            None => (
                "the end of the search",
                method.solve(&instance, &parameters, &monitor),
            ),
        };
        if let (Some(audit), Ok(Ending::Infeasible(reason))) = (monitor.audit(), &outcome) {
            audit.fail(
                step,
                format_args!("it claims that no plan exists: {reason}"),
            );
        }
        let _ = sender.send(outcome);
    };
    let worker = thread::Builder::new().name(method.name.to_owned());
    match worker.stack_size(WORKER_STACK).spawn(work) {
        Ok(_) => Ok(receiver),
        Err(error) => Err(RunError::Failed(format!("cannot start a thread: {error}"))),
    }
}

struct Supervisor<'a, P: Problem> {
    sitting: &'a Sitting<'a>,
    monitor: &'a Monitor<P>,
    recorder: Recorder<'a, P>,
    /// The cost and the bound on disk.
    saved: (Option<f64>, Option<f64>),
    last_save: Instant,
    save_pause: Duration,
}

impl<P: Problem> Supervisor<'_, P> {
    fn follow(
        &mut self,
        worker: &Receiver<Outcome>,
        watch: &mut dyn FnMut(Progress),
    ) -> Result<Verdict, RunError> {
        loop {
            let mut answer = worker.recv_timeout(TICK);
            let cause = self.cause_to_stop();
            if let Some(cause) = cause
                && matches!(answer, Err(RecvTimeoutError::Timeout))
            {
                self.monitor.stop().request();
                answer = worker.recv_timeout(grace(cause));
            }
            let standing = self.monitor.standing();
            watch(self.progress(standing));
            match (answer, cause) {
                (Ok(outcome), _) => return Verdict::of(outcome, cause, self.sitting),
                (Err(RecvTimeoutError::Disconnected), _) => {
                    return Ok(Verdict::failure(
                        "internal error: the method panicked".to_owned(),
                    ));
                }
                (Err(RecvTimeoutError::Timeout), Some(cause)) => return Ok(cause.into()),
                (Err(RecvTimeoutError::Timeout), None) => self.save_if_due(standing)?,
            }
        }
    }

    fn cause_to_stop(&self) -> Option<StoppedBy> {
        let sitting = self.sitting;
        if let Some(cause) = sitting.emergency() {
            Some(cause)
        } else if !self.monitor.stop().is_due() {
            None
        } else if sitting.deadline().is_some_and(|end| Instant::now() >= end) {
            Some(StoppedBy::TimeLimit)
        } else {
            // The monitor asked for the stop, so the gap is closed, and the record will say so.
            Some(StoppedBy::Finished)
        }
    }

    fn progress(&self, standing: Improvement) -> Progress {
        let orient = |cost| self.recorder.sense().orient(cost);
        Progress {
            seconds: standing.seconds,
            objective: standing.cost.map(orient),
            bound: at_most(standing.bound, standing.cost).map(orient),
        }
    }

    fn save_if_due(&mut self, standing: Improvement) -> Result<(), RunError> {
        let current = (standing.cost, standing.bound);
        let pause = if current == self.saved {
            self.save_pause.max(HEARTBEAT)
        } else if self.saved.0.is_none() && current.0.is_some() {
            Duration::ZERO
        } else {
            self.save_pause
        };
        if self.last_save.elapsed() >= pause {
            let began = Instant::now();
            let (snapshot, _) = audit::snapshot(self.monitor, self.recorder.sense());
            self.recorder
                .save(snapshot, self.monitor.seconds(), StoppedBy::Running.into())?;
            self.save_pause =
                (began.elapsed() * SAVE_SHARE).clamp(SHORTEST_SAVE_PAUSE, 6 * HEARTBEAT);
            (self.saved, self.last_save) = (current, Instant::now());
        }
        Ok(())
    }

    fn conclude(mut self, mut verdict: Verdict) -> Result<Solved<P::Plan>, RunError> {
        let (mut snapshot, finding) = audit::snapshot(self.monitor, self.recorder.sense());
        let seconds = self.monitor.seconds();
        if let Some(finding) = finding {
            verdict = Verdict::failure(finding);
        }
        verdict.check(&mut snapshot);
        let best = snapshot.incumbent.clone();
        // The log is read after the bound, so it holds all that the bound rests on.
        let claim = at_most(snapshot.bound, snapshot.cost());
        if let Some((log, claim)) = self.monitor.certificate().zip(claim) {
            self.recorder.certify(log, claim);
        }
        let record = self.recorder.save(snapshot, seconds, verdict)?.clone();
        if let Some(share) = provenance::short_cpu_share(&record) {
            tracing::warn!(
                "the run had only {:.0}% of a core, so its time is no measure of the method: the \
                 machine was busy, short of memory or asleep",
                100.0 * share
            );
        }
        Ok(Solved { record, best })
    }
}

fn grace(cause: StoppedBy) -> Duration {
    match cause {
        StoppedBy::Signal => URGENT_GRACE,
        StoppedBy::MemoryLimit => Duration::ZERO,
        _ => GRACE,
    }
}

//! Runs a method on a worker thread, saves as it improves, and ends it on time.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use instance::Instance;
use method::{Ending, Improvement, Incumbent, MethodError, Monitor, Outcome, Settings};
use plan::Sense;
use plan::record::{Folder, Progress, Record, StoppedBy};
use solver::Stop;

use crate::diagnosis::{self, Finding};
use crate::methods::Method;
use crate::process::{self, Interrupt};
use crate::recorder::{self, Recorder, Verdict};
use crate::units::{Megabytes, Seconds};
use crate::{RunError, resume};

/// Solvers recurse deeply. The pages of a stack cost nothing until they are used.
const WORKER_STACK: usize = 256 << 20;
const TICK: Duration = Duration::from_millis(25);
/// How long a method that was told to stop may take to hand in its last plan.
const GRACE: Duration = Duration::from_secs(1);
const URGENT_GRACE: Duration = Duration::from_millis(300);
const SHORTEST_SAVE_PAUSE: Duration = Duration::from_millis(500);
/// Saving takes at most one part in this many of the wall time.
const SAVE_SHARE: u32 = 50;
/// Time, statistics and cuts are saved this often when nothing improves.
const HEARTBEAT: Duration = Duration::from_secs(10);

pub struct Request<'a> {
    pub instance: Arc<Instance>,
    pub method: &'static Method,
    pub settings: Settings,
    /// When the command began: the time limit counts from here.
    pub started: Instant,
    pub time_limit: Option<Seconds>,
    pub memory_limit: Option<Megabytes>,
    pub out: &'a Path,
    pub resume: bool,
    pub interrupt: &'a Interrupt,
}

pub struct Solved {
    /// As saved. A method's failure is in its `stopped_by` and `message`.
    pub record: Record,
    pub best: Option<Arc<Incumbent>>,
}

/// Solves into `request.out`, and calls `watch` many times a second on the way.
pub fn solve(request: &Request, watch: &mut dyn FnMut(Progress)) -> Result<Solved, RunError> {
    let Request {
        instance, settings, ..
    } = request;
    let folder = Folder::claim(request.out)?;
    let blank = recorder::blank_record(instance, request.method.name, settings, request.time_limit);
    let mut monitor = Monitor::new(
        Arc::clone(instance),
        settings.gap,
        Stop::at(request.deadline()),
    )
    .since(request.started);
    if let Some(saved) = folder.previous().filter(|_| request.resume) {
        let snapshot = resume::restore(folder.path(), instance, saved, &blank)?;
        monitor = monitor.resuming(snapshot, saved.seconds);
        tracing::info!("resuming after {}", Seconds(saved.seconds));
    }
    let monitor = Arc::new(monitor);
    let mut supervisor = Supervisor {
        request,
        monitor: &monitor,
        recorder: Recorder::new(folder, Arc::clone(instance), blank, settings.gap),
        saved: (None, None),
        last_save: Instant::now(),
        save_pause: Duration::ZERO,
    };
    let worker = start_worker(request, Arc::clone(&monitor))?;
    let verdict = supervisor.follow(&worker, watch);
    monitor.stop().request();
    let mut verdict = verdict?;
    if verdict.infeasible && monitor.incumbent().is_none() {
        add_diagnosis(request, &mut verdict);
    }
    supervisor.conclude(verdict)
}

impl Request<'_> {
    fn deadline(&self) -> Option<Instant> {
        self.time_limit.map(|limit| self.started + limit.duration())
    }

    /// Why the process should end at once.
    fn emergency(&self) -> Option<StoppedBy> {
        let exceeded = |limit| process::peak_memory().is_some_and(|peak| peak > limit);
        if self.interrupt.is_raised() {
            Some(StoppedBy::Signal)
        } else {
            self.memory_limit
                .is_some_and(exceeded)
                .then_some(StoppedBy::MemoryLimit)
        }
    }
}

fn start_worker(request: &Request, monitor: Arc<Monitor>) -> Result<Receiver<Outcome>, RunError> {
    let (sender, receiver) = mpsc::channel();
    let (instance, settings) = (Arc::clone(&request.instance), request.settings.clone());
    let method = request.method;
    let work = move || {
        let outcome = match instance.obstacle() {
            Some(reason) => Ok(Ending::Infeasible(reason)),
            None if monitor.stop().is_due() => Ok(Ending::Stopped),
            None => method.run(&instance, &settings, &monitor),
        };
        let _ = sender.send(outcome);
    };
    let worker = thread::Builder::new().name(method.name.to_owned());
    match worker.stack_size(WORKER_STACK).spawn(work) {
        Ok(_) => Ok(receiver),
        Err(error) => Err(RunError::Failed(format!("cannot start a thread: {error}"))),
    }
}

/// The proof stands whatever becomes of this search, so nothing here can fail the run.
fn add_diagnosis(request: &Request, verdict: &mut Verdict) {
    let stop = Stop::at(request.deadline()).within(diagnosis::MOST_SECONDS);
    let give_up = Stop::default().within(stop.seconds_left() + URGENT_GRACE.as_secs_f64());
    let (sender, receiver) = mpsc::channel();
    let (instance, settings) = (Arc::clone(&request.instance), request.settings.clone());
    let own_stop = stop.clone();
    let work = move || {
        let mut report = |finding| drop(sender.send(finding));
        if let Err(error) = diagnosis::diagnose(&instance, &settings, &own_stop, &mut report) {
            tracing::warn!("the search for what would give a plan failed: {error}");
        }
    };
    tracing::info!("no plan exists; looking for what would give one");
    // A thread that cannot start hangs up, as one that has ended does.
    drop(thread::Builder::new().stack_size(WORKER_STACK).spawn(work));
    let mut last = None;
    while !give_up.is_due() && request.emergency().is_none() {
        match receiver.recv_timeout(TICK) {
            Ok(finding) => last = Some(finding),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    stop.request();
    if let Some((message, finding)) = verdict.message.as_mut().zip(last) {
        *message += &format!("\n{}", finding.words());
        if let Finding::Relaxation(relaxation) = finding {
            verdict.relaxation = Some(relaxation);
        }
    }
}

struct Supervisor<'a> {
    request: &'a Request<'a>,
    monitor: &'a Monitor,
    recorder: Recorder,
    /// The cost and the bound on disk.
    saved: (Option<f64>, Option<f64>),
    last_save: Instant,
    save_pause: Duration,
}

impl Supervisor<'_> {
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
                // A method may give up just short of the deadline, to have time to price its plan.
                (Ok(Ok(Ending::Stopped)), None) if self.request.time_limit.is_some() => {
                    return Ok(StoppedBy::TimeLimit.into());
                }
                (Ok(outcome), _) => return judge(outcome, cause),
                (Err(RecvTimeoutError::Disconnected), _) => {
                    return Ok(failure("internal error: the method panicked".to_owned()));
                }
                (Err(RecvTimeoutError::Timeout), Some(cause)) => return Ok(cause.into()),
                (Err(RecvTimeoutError::Timeout), None) => self.save_if_due(standing)?,
            }
        }
    }

    fn cause_to_stop(&self) -> Option<StoppedBy> {
        let request = self.request;
        if let Some(cause) = request.emergency() {
            Some(cause)
        } else if !self.monitor.stop().is_due() {
            None
        } else if request.deadline().is_some_and(|end| Instant::now() >= end) {
            Some(StoppedBy::TimeLimit)
        } else {
            // The monitor asked for the stop, so the gap is closed, and the record will say so.
            Some(StoppedBy::Finished)
        }
    }

    fn progress(&self, standing: Improvement) -> Progress {
        let orient = |cost| Sense::of(&self.request.instance).orient(cost);
        Progress {
            seconds: standing.seconds,
            objective: standing.cost.map(orient),
            bound: recorder::at_most(standing.bound, standing.cost).map(orient),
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
            let (snapshot, seconds) = (self.monitor.snapshot(), self.monitor.seconds());
            self.recorder
                .save(snapshot, seconds, StoppedBy::Running.into())?;
            self.save_pause =
                (began.elapsed() * SAVE_SHARE).clamp(SHORTEST_SAVE_PAUSE, 6 * HEARTBEAT);
            (self.saved, self.last_save) = (current, Instant::now());
        }
        Ok(())
    }

    fn conclude(mut self, mut verdict: Verdict) -> Result<Solved, RunError> {
        let (mut snapshot, seconds) = (self.monitor.snapshot(), self.monitor.seconds());
        let (cost, bound) = (snapshot.cost(), snapshot.bound);
        let contradiction = match (cost, bound) {
            (Some(_), _) if verdict.infeasible => Some("called the instance infeasible".to_owned()),
            (Some(cost), Some(bound)) if !instance::within(bound, cost) => {
                Some(format!("claimed that no plan costs less than {bound}"))
            }
            _ => None,
        };
        if let (Some(claim), Some(cost)) = (&contradiction, cost) {
            verdict = failure(format!(
                "internal error: the method {claim}, yet its plan costs {cost}"
            ));
        }
        if contradiction.is_some() || verdict.infeasible {
            (snapshot.bound, snapshot.checkpoint) = (None, None);
        }
        let best = snapshot.incumbent.clone();
        let record = self.recorder.save(snapshot, seconds, verdict)?.clone();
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

fn judge(outcome: Outcome, cause: Option<StoppedBy>) -> Result<Verdict, RunError> {
    let explained = |reason, infeasible, stopped_by| Verdict {
        stopped_by,
        infeasible,
        message: Some(reason),
        relaxation: None,
    };
    let stopped_by = cause.unwrap_or(StoppedBy::Finished);
    Ok(match outcome {
        Ok(Ending::Stopped | Ending::Finished) => stopped_by.into(),
        Ok(Ending::NodeLimit) => StoppedBy::NodeLimit.into(),
        Ok(Ending::Infeasible(reason)) => explained(reason, true, StoppedBy::Finished),
        Ok(Ending::DoesNotFit(reason)) => explained(reason, false, stopped_by),
        Err(MethodError::Unsupported(remedy)) => {
            return Err(RunError::Refused(remedy));
        }
        Err(error) => failure(error.to_string()),
    })
}

fn failure(message: String) -> Verdict {
    Verdict {
        stopped_by: StoppedBy::Error,
        infeasible: false,
        message: Some(message),
        relaxation: None,
    }
}

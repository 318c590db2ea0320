//! One run of a method, which may panic or never return.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use certificate::Log;
use method::{Ending, Monitor, Settings};
use model::Method;
use plan::Problem;
use solver::Stop;

use crate::trial::Fault;

/// Thousands of times what a run usually takes.
const PATIENCE: Duration = Duration::from_secs(60);
const STACK: usize = 256 << 20;

pub(crate) type Complaint = (Fault, String);

pub(crate) fn run<P: Problem>(
    method: Method<P>,
    instance: &Arc<P>,
    settings: &Settings,
    audited: Option<&P::Plan>,
    log: Option<Log>,
) -> Result<(Ending, Arc<Monitor<P>>), Complaint> {
    let mut monitor = Monitor::new(Arc::clone(instance), settings.gap, Stop::default());
    if let Some(plan) = audited {
        monitor = (monitor.auditing(plan.clone())).expect("the audited plan is feasible");
    }
    if let Some(log) = log {
        monitor = monitor.certifying(log);
    }
    let monitor = Arc::new(monitor);
    let (instance, settings, shared) = (instance.clone(), settings.clone(), monitor.clone());
    let outcome = guarded(move || method.run(&instance, &settings, &shared));
    monitor.stop().request();
    if let Some(finding) = monitor.audit().and_then(|audit| audit.finding()) {
        return Err((Fault::Audit, finding.to_owned()));
    }
    let ending = outcome?.map_err(|error| (Fault::Error, error.to_string()))?;
    Ok((ending, monitor))
}

/// Does the work on a thread of its own, which is left behind if it hangs.
pub(crate) fn guarded<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Complaint> {
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().stack_size(STACK);
    let worker = (worker.spawn(move || drop(sender.send(work())))).expect("a thread starts");
    match receiver.recv_timeout(PATIENCE) {
        Ok(result) => Ok(result),
        Err(RecvTimeoutError::Timeout) => Err((Fault::Hang, format!("no end in {PATIENCE:?}"))),
        Err(RecvTimeoutError::Disconnected) => {
            let panic = worker.join().expect_err("only a panic sends nothing");
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            Err((Fault::Panic, text.unwrap_or_default().to_owned()))
        }
    }
}

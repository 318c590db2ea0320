//! A brief search for what would give an infeasible instance a plan.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use model::{Diagnosis, Model};
use solver::Stop;

use crate::Sitting;
use crate::sitting::{TICK, URGENT_GRACE, WORKER_STACK};

/// The search takes no longer than this, however much of the time limit is left.
const MOST_SECONDS: f64 = 10.0;

/// The proof stands whatever becomes of this search, so nothing here can fail the run.
pub(crate) fn search<M: Model>(instance: Arc<M::Instance>, sitting: &Sitting) -> Option<Diagnosis> {
    let stop = Stop::at(sitting.deadline()).within(MOST_SECONDS);
    let give_up = Stop::default().within(stop.seconds_left() + URGENT_GRACE.as_secs_f64());
    let (sender, receiver) = mpsc::channel();
    let (parameters, own_stop) = (sitting.parameters.clone(), stop.clone());
    let work = move || {
        let mut report = |diagnosis| drop(sender.send(diagnosis));
        if let Err(error) = M::diagnose(&instance, &parameters, &own_stop, &mut report) {
            tracing::warn!("the search for what would give a plan failed: {error}");
        }
    };
    tracing::info!("no plan exists; looking for what would give one");
    // A thread that cannot start hangs up, as one that has ended does.
    drop(thread::Builder::new().stack_size(WORKER_STACK).spawn(work));
    let mut last = None;
    while !give_up.is_due() && sitting.emergency().is_none() {
        match receiver.recv_timeout(TICK) {
            Ok(diagnosis) => last = Some(diagnosis),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    stop.request();
    last
}

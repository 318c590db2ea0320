//! The supervisor against methods that misbehave.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Instant;

use instance::multi_echelon::Network;
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use plan::record::{Record, Status, StoppedBy};
use tempfile::TempDir;

use crate::methods::network;
use crate::process::Interrupt;
use crate::units::Seconds;
use crate::{Request, RunError};

const INSTANCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances");

type Solve = fn(&Network, &Settings, &Monitor) -> Outcome;

fn run(
    out: &Path,
    name: &'static str,
    solve: Solve,
    limit: Option<f64>,
) -> Result<Record, RunError> {
    let request = Request {
        instance: Arc::new(instance::read(&Path::new(INSTANCES).join("micro-1")).unwrap()),
        method: Box::leak(Box::new(network(name, solve))),
        settings: Settings::default(),
        started: Instant::now(),
        time_limit: limit.map(Seconds),
        memory_limit: None,
        out,
        resume: true,
        interrupt: &Interrupt::default(),
    };
    crate::solve(&request, &mut |_| {}).map(|solved| solved.record)
}

fn run_once(solve: Solve) -> Record {
    run(TempDir::new().unwrap().path(), "trial", solve, None).unwrap()
}

/// Hands in the optimal plan, and gives its cost.
fn offer(network: &Network, monitor: &Monitor) -> f64 {
    let instance = instance::Instance::MultiEchelon(network.clone());
    let plan = plan::read(&instance, &Path::new(INSTANCES).join("plans/micro-1")).unwrap();
    monitor.offer(plan).cost().unwrap()
}

fn hang() -> ! {
    loop {
        thread::park();
    }
}

#[test]
fn a_method_that_never_returns_ends_at_the_deadline() {
    let record = run(
        TempDir::new().unwrap().path(),
        "trial",
        |_, _, _| hang(),
        Some(0.2),
    )
    .unwrap();
    assert_eq!(
        (record.status, record.stopped_by),
        (Status::NoPlan, StoppedBy::TimeLimit)
    );
}

#[test]
fn a_method_that_runs_out_of_time_early_did_not_finish() {
    let out = TempDir::new().unwrap();
    let record = run(
        out.path(),
        "trial",
        |_, _, _| Ok(Ending::Stopped),
        Some(3600.0),
    );
    assert_eq!(record.unwrap().stopped_by, StoppedBy::TimeLimit);
}

#[test]
fn a_bound_within_rounding_is_the_cost_even_if_the_method_hangs() {
    let record = run_once(|network, _, monitor| {
        monitor.record("nodes", 3);
        monitor.prove(offer(network, monitor) * (1.0 + 5e-7));
        hang()
    });
    assert_eq!(
        (record.status, record.stopped_by),
        (Status::Optimal, StoppedBy::Gap)
    );
    assert_eq!((record.bound, record.gap), (record.objective, Some(0.0)));
    assert_eq!(record.statistics["nodes"], 3);
}

#[test]
fn a_failure_keeps_the_plan_and_drops_any_false_proof() {
    let failures: [Solve; 4] = [
        |network, _, monitor| {
            monitor.prove(offer(network, monitor) * (1.0 + 2e-6));
            Ok(Ending::Finished)
        },
        |network, _, monitor| Ok(Ending::Infeasible(offer(network, monitor).to_string())),
        |network, _, monitor| Err(MethodError::Internal(offer(network, monitor).to_string())),
        |network, _, monitor| panic!("on purpose, at {}", offer(network, monitor)),
    ];
    for solve in failures {
        let record = run_once(solve);
        assert_eq!(
            (record.status, record.stopped_by, record.bound),
            (Status::Feasible, StoppedBy::Error, None)
        );
        assert!(record.message.unwrap().contains("internal error"));
    }
}

#[test]
fn cuts_come_back_to_their_own_method_only() {
    let solve: Solve = |network, _, monitor| {
        let cuts = monitor.checkpoint::<Vec<f64>>();
        monitor.record(
            "found",
            (
                cuts,
                monitor.incumbent().is_some(),
                monitor.snapshot().bound,
            ),
        );
        monitor.save_checkpoint(&[0.1 + 0.2]);
        monitor.prove(1e3);
        offer(network, monitor);
        Ok(Ending::NodeLimit)
    };
    let out = TempDir::new().unwrap();
    let found = |name| run(out.path(), name, solve, None).unwrap().statistics["found"].to_string();
    assert_eq!(found("first"), "[null,false,null]");
    assert_eq!(found("first"), "[[0.30000000000000004],true,1000.0]");
    assert_eq!(found("second"), "[null,true,1000.0]");
}

#[test]
fn a_refusal_leaves_no_folder() {
    let scratch = TempDir::new().unwrap();
    let out = scratch.path().join("plan");
    let outcome = run(
        &out,
        "trial",
        |_, _, _| Err(MethodError::Unsupported("no".into())),
        None,
    );
    assert!(matches!(outcome, Err(RunError::Refused(_))) && !out.exists());
}

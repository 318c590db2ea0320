//! The supervisor against methods that misbehave.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Instant;

use instance::Instance;
use method::{Ending, MethodError, Monitor, Outcome, Settings};
use plan::record::{Record, Status, StoppedBy};
use serde_json::json;
use tempfile::TempDir;

use crate::methods::Method;
use crate::process::Interrupt;
use crate::units::Seconds;
use crate::{Request, RunError, Sitting};

const INSTANCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../instances");

type Solve = fn(&Instance, &Settings, &Monitor) -> Outcome;

fn run(
    out: &Path,
    name: &'static str,
    solve: Solve,
    limit: Option<f64>,
) -> Result<Record, RunError> {
    let request = Request {
        instance: Arc::new(instance::read(&Path::new(INSTANCES).join("micro-1")).unwrap()),
        method: Box::leak(Box::new(Method::exact(name, solve))),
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
fn offer(instance: &Instance, monitor: &Monitor) -> f64 {
    let plan = plan::read(instance, &Path::new(INSTANCES).join("plans/micro-1")).unwrap();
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
    let record = run_once(|instance, _, monitor| {
        monitor.record("nodes", 3);
        monitor.prove(offer(instance, monitor) * (1.0 + 5e-7));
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
        |instance, _, monitor| {
            monitor.prove(offer(instance, monitor) * (1.0 + 2e-6));
            Ok(Ending::Finished)
        },
        |instance, _, monitor| Ok(Ending::Infeasible(offer(instance, monitor).to_string())),
        |instance, _, monitor| Err(MethodError::Internal(offer(instance, monitor).to_string())),
        |instance, _, monitor| panic!("on purpose, at {}", offer(instance, monitor)),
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
    let solve: Solve = |instance, _, monitor| {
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
        offer(instance, monitor);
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

#[test]
fn an_exact_method_never_finishes_without_a_proof_or_a_cause() {
    let open: Solve = |instance, _, monitor| {
        monitor.prove(0.9 * offer(instance, monitor));
        Ok(Ending::Finished)
    };
    for solve in [open, |_, _, _| Ok(Ending::Finished)] {
        let record = run_once(solve);
        assert_eq!(record.stopped_by, StoppedBy::Finished);
        assert!(record.message.unwrap().contains("without a proof"));
    }
}

#[test]
fn a_methods_own_cause_is_the_message_unless_the_gap_closes() {
    let open = run_once(|_, _, monitor| {
        monitor.explain("the reason");
        Ok(Ending::NodeLimit)
    });
    assert_eq!(open.stopped_by, StoppedBy::NodeLimit);
    assert_eq!(open.message.as_deref(), Some("the reason"));
    let closed = run_once(|instance, _, monitor| {
        monitor.explain("the reason");
        monitor.prove(offer(instance, monitor));
        Ok(Ending::Finished)
    });
    assert_eq!((closed.status, closed.message), (Status::Optimal, None));
}

#[test]
fn counts_add_up_over_sittings() {
    let solve: Solve = |_, _, monitor| {
        for done in 1..=3 {
            monitor.record("iterations", done);
            monitor.record("cuts", json!({ "z": 2 * done }));
            monitor.count("master_seconds", 0.5 * f64::from(done));
            monitor.record("open_nodes", done);
        }
        Ok(Ending::NodeLimit)
    };
    let out = TempDir::new().unwrap();
    for sitting in 1..=3 {
        let record = run(out.path(), "trial", solve, None).unwrap();
        assert_eq!(record.sittings(), sitting);
        assert_eq!(record.statistics["iterations"], 3 * sitting);
        assert_eq!(record.statistics["cuts"], json!({ "z": 6 * sitting }));
        assert_eq!(record.statistics["master_seconds"], 1.5 * sitting as f64);
        assert_eq!(record.statistics["open_nodes"], 3);
    }
}

/// Resumes `out` under an audit against the optimal plan.
fn audited(out: &Path, solve: Solve) -> Record {
    let instance = Arc::new(instance::read(&Path::new(INSTANCES).join("micro-1")).unwrap());
    let (known, interrupt) = (
        Path::new(INSTANCES).join("plans/micro-1"),
        Interrupt::default(),
    );
    let mut sitting = Sitting::new(Default::default(), out, &interrupt);
    (sitting.audit, sitting.resume) = (Some(known.as_path()), true);
    let method = Box::leak(Box::new(Method::exact("trial", solve)));
    let solved =
        crate::run::<multi_echelon::MultiEchelon>(&instance, method, &sitting, &mut |_| {});
    solved.unwrap().record
}

#[test]
fn an_audit_names_the_wrong_step_and_stores_no_proof() {
    let wrong: [(&str, Solve); 3] = [
        ("the bound on all plans", |_, _, monitor| {
            monitor.prove(1.01 * monitor.audit().unwrap().cost());
            Ok(Ending::Finished)
        }),
        ("the trial cut", |instance, _, monitor| {
            monitor.prove(0.5 * offer(instance, monitor));
            monitor.save_checkpoint(&"the cut");
            monitor
                .audit()
                .unwrap()
                .check_cut("the trial cut", 1.0, 10.0);
            hang()
        }),
        ("the end of the search", |_, _, _| {
            Ok(Ending::Infeasible("no room".to_owned()))
        }),
    ];
    for (step, solve) in wrong {
        let out = TempDir::new().unwrap();
        let record = audited(out.path(), solve);
        assert_eq!((record.stopped_by, record.bound), (StoppedBy::Error, None));
        assert!(matches!(record.status, Status::Feasible | Status::NoPlan));
        assert_eq!(record.statistics["audit"]["failed_at"], step);
        assert!(record.message.unwrap().contains(step));
        assert!(!out.path().join("checkpoint.json").exists());
        let progress = plan::record::read_progress(out.path()).unwrap();
        assert!(progress.iter().all(|row| row.bound.is_none()));
    }
}

#[test]
fn an_audit_holds_a_resumed_bound_to_its_plan() {
    let out = TempDir::new().unwrap();
    let boastful: Solve = |_, _, monitor| {
        monitor.prove(1e30);
        Ok(Ending::NodeLimit)
    };
    run(out.path(), "trial", boastful, None).unwrap();
    let record = audited(out.path(), |_, _, _| Ok(Ending::NodeLimit));
    assert_eq!((record.stopped_by, record.bound), (StoppedBy::Error, None));
    assert!(record.message.unwrap().contains("the run that is resumed"));
}

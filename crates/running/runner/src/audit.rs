//! A run under audit: its known plan, and what a finding does to its result.

use std::path::Path;

use method::{Monitor, SnapshotOf};
use model::Method;
use plan::Problem;
use plan::record::Record;
use serde_json::json;

use crate::{RunError, resume};

/// Gives the monitor the plan at `path`. `methods` are those of the instance's model.
pub(crate) fn begin<P: Problem>(
    monitor: Monitor<P>,
    instance: &P,
    (method, methods): (&Method<P>, &[Method<P>]),
    path: &Path,
    out: &Path,
) -> Result<Monitor<P>, RunError> {
    let refuse = |problem: String| {
        RunError::Refused(format!(
            "cannot audit against {}: {problem}",
            path.display()
        ))
    };
    if !method.is_exact() {
        let exact = methods
            .iter()
            .filter(|it| it.is_exact() && it.solves(instance));
        return Err(refuse(format!(
            "`{}` is not exact, so it may discard any plan. Choose a --method among {}",
            method.name,
            Vec::from_iter(exact.map(|it| it.name)).join(", ")
        )));
    }
    if plan::record::lies_in(path, out) {
        let problem = "it lies in --out, where this run would replace it. Choose another --out";
        return Err(refuse(problem.to_owned()));
    }
    let plan = (instance.read_plan(path)).map_err(|faults| refuse(faults.to_string()))?;
    monitor.auditing(plan).map_err(|violations| {
        refuse(format!(
            "it breaks {}\nOnly a plan that keeps this run's constraints and rules can show a step \
             to be wrong. `depotwise check` lists all that it breaks",
            violations[0]
        ))
    })
}

/// What the run has achieved, and the audit's finding. After a finding nothing counts as proven,
/// since any bound or cut may rest on the wrong step.
pub(crate) fn snapshot<P: Problem>(
    monitor: &Monitor<P>,
    sense: plan::Sense,
) -> (SnapshotOf<P::Plan>, Option<String>) {
    // In this order, no snapshot holds the effect of a step whose finding is missed.
    let mut snapshot = monitor.snapshot();
    let Some(audit) = monitor.audit() else {
        return (snapshot, None);
    };
    let finding = audit.finding();
    if finding.is_some() {
        resume::forget_proof(&mut snapshot);
    }
    let failed_at = finding.and(audit.failed_step());
    let entry = json!({ "objective": sense.orient(audit.cost()), "failed_at": failed_at });
    snapshot.statistics.insert(Record::AUDIT.to_owned(), entry);
    (snapshot, finding.map(str::to_owned))
}

//! Reads a plan folder back into what a monitor held.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use method::settings::Parameters;
use method::{Improvement, Incumbent, SnapshotOf};
use plan::Problem;
use plan::record::{self, Content, Folder, Record, StoppedBy};
use serde::Deserialize;
use serde_json::Value;

use crate::RunError;
use crate::recorder::CHECKPOINT_FILE;

/// The earlier versions whose checkpoints and statistics mean what this one's do.
const SAME_CHECKPOINTS: &[&str] = &["0.1.0"];

/// The plan and the bound hold for any method. Cuts and statistics are their own method's.
///
/// It also gives the seconds that the run has taken.
pub(crate) fn restore<P: Problem>(
    folder: &Path,
    instance: &P,
    saved: &Record,
    next: &Record,
) -> Result<(SnapshotOf<P::Plan>, f64), RunError> {
    let refuse = |problem: String| {
        let folder = folder.display();
        RunError::Refused(format!(
            "cannot resume {folder}: {problem}\nLeave out --resume to start afresh"
        ))
    };
    if saved.what_if != next.what_if {
        return Err(refuse("it was solved under other what-if rules".to_owned()));
    }
    if saved.instance_hash != next.instance_hash {
        return Err(refuse("it was solved for other data".to_owned()));
    }
    let incumbent = saved.objective.map(|_| incumbent(folder, instance));
    let mispricing = || mispricing(saved, incumbent.as_ref()?);
    if let Some(doubt) = instance.doubt_about(saved).or_else(mispricing) {
        let incumbent = incumbent.and_then(Result::ok);
        return Ok((from_plan_alone(incumbent, doubt), 0.0));
    }
    let orient = |objective| saved.sense.orient(objective);
    let history = record::read_progress(folder).map_err(|error| refuse(error.to_string()))?;
    let history = history.into_iter().map(|row| Improvement {
        seconds: row.seconds,
        cost: row.objective.map(orient),
        bound: row.bound.map(orient),
    });
    let mut snapshot = SnapshotOf {
        incumbent: incumbent.transpose().map_err(refuse)?,
        bound: saved.bound.map(orient),
        history: history.collect(),
        ..SnapshotOf::default()
    };
    if same_method(saved, next) {
        snapshot.statistics.clone_from(&saved.statistics);
        snapshot.statistics.remove(Record::AUDIT);
        snapshot.checkpoint = checkpoint(folder, saved).map_err(refuse)?;
    }
    let sittings = saved.sittings().saturating_add(1);
    snapshot.statistics.extend([
        (Record::SITTINGS.to_owned(), sittings.into()),
        (Record::EARLIER_SECONDS.to_owned(), saved.seconds.into()),
    ]);
    Ok((snapshot, saved.seconds))
}

/// Leaves only the plan, and how it was found.
pub(crate) fn forget_proof<Plan>(snapshot: &mut SnapshotOf<Plan>) {
    (snapshot.bound, snapshot.checkpoint) = (None, None);
    let history = &mut snapshot.history;
    history.retain(|entry| entry.cost.is_some());
    history.dedup_by_key(|entry| entry.cost);
    history.iter_mut().for_each(|entry| entry.bound = None);
}

/// Copies the run in `from` to `to`. One that ran out of time is there as if it had been interrupted,
/// and can be resumed under a longer limit.
pub fn hand_over(from: &Path, to: &Path) -> Result<(), RunError> {
    let failed =
        |problem: String| RunError::Failed(format!("cannot copy {}: {problem}", from.display()));
    let mut record = Record::read(from)?.ok_or_else(|| failed("it holds no result".to_owned()))?;
    if record.stopped_by == StoppedBy::TimeLimit {
        record.stopped_by = StoppedBy::Running;
    }
    // A record may have been edited, so only plain names count.
    let names = record.files.iter().filter(|name| !name.contains('/'));
    let files = names.map(|name| match fs::read(from.join(name)) {
        Ok(bytes) => Ok((name.clone(), Content::New(bytes))),
        Err(error) => Err(failed(format!("{name}: {error}"))),
    });
    let files = files.collect::<Result<_, _>>()?;
    Ok(Folder::claim(to)?.save(&mut record, files)?)
}

pub(crate) type Priced<Plan> = Result<Arc<Incumbent<Plan>>, String>;

/// The doubt about a run of the first release whose plan this version judges otherwise.
fn mispricing<Plan>(saved: &Record, plan: &Priced<Plan>) -> Option<&'static str> {
    let stated = saved.objective?;
    let priced = plan.as_ref().map(|plan| plan.evaluation.objective);
    let agrees = priced.is_ok_and(|priced| (priced - stated).abs() <= 1e-9 * stated.abs());
    (saved.is_early() && !agrees).then_some("an earlier version priced or checked its plan wrongly")
}

fn from_plan_alone<Plan>(incumbent: Option<Arc<Incumbent<Plan>>>, doubt: &str) -> SnapshotOf<Plan> {
    let kept = match incumbent {
        Some(_) => "Its plan is kept, at its true price, and the search starts again",
        None => "It has no plan that holds, so the search starts again",
    };
    tracing::warn!("the saved run is in doubt, because {doubt}. {kept}");
    let history = incumbent.iter().map(|best| Improvement {
        seconds: 0.0,
        cost: Some(best.cost),
        bound: None,
    });
    SnapshotOf {
        history: history.collect(),
        incumbent,
        ..SnapshotOf::default()
    }
}

pub(crate) fn incumbent<P: Problem>(folder: &Path, instance: &P) -> Priced<P::Plan> {
    let plan = instance
        .read_plan(folder)
        .map_err(|faults| faults.to_string())?;
    let evaluation = instance.evaluate(&plan);
    if let Some(violation) = evaluation.violations.first() {
        return Err(format!("its plan breaks {violation}"));
    }
    let cost = instance.sense().orient(evaluation.objective);
    Ok(Arc::new(Incumbent {
        plan,
        evaluation,
        cost,
    }))
}

fn checkpoint(folder: &Path, saved: &Record) -> Result<Option<Arc<Value>>, String> {
    if !saved.files.iter().any(|name| name == CHECKPOINT_FILE) {
        return Ok(None);
    }
    let unreadable = |error: &dyn ToString| format!("{CHECKPOINT_FILE}: {}", error.to_string());
    let bytes = fs::read(folder.join(CHECKPOINT_FILE)).map_err(|error| unreadable(&error))?;
    let value = serde_json::from_slice(&bytes).map_err(|error| unreadable(&error))?;
    Ok(Some(Arc::new(value)))
}

/// A method's own tables of settings can change what its cuts mean; gap, seed and threads cannot.
fn same_method(saved: &Record, next: &Record) -> bool {
    // Read and written again, a record from before a setting existed has that setting's default.
    let earlier = Parameters::deserialize(&saved.settings).ok();
    let earlier = serde_json::to_value(earlier).unwrap_or_default();
    let settings = next.settings.as_object().into_iter().flatten();
    let mut tables = settings.filter(|(_, value)| value.is_object());
    saved.method == next.method
        && (saved.version == next.version || SAME_CHECKPOINTS.contains(&saved.version.as_str()))
        && tables.all(|(key, value)| earlier.get(key) == Some(value))
}

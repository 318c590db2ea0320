//! Reads a plan folder back into what a monitor held.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use instance::Instance;
use method::{Improvement, Incumbent, Snapshot};
use plan::Sense;
use plan::record::{self, Record};
use serde_json::Value;

use crate::RunError;
use crate::recorder::CHECKPOINT_FILE;

/// The plan and the bound hold for any method. Cuts and statistics are their own method's.
pub(crate) fn restore(
    folder: &Path,
    instance: &Instance,
    saved: &Record,
    next: &Record,
) -> Result<Snapshot, RunError> {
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
    let orient = |objective| saved.sense.orient(objective);
    let history = record::read_progress(folder).map_err(|error| refuse(error.to_string()))?;
    let history = history.into_iter().map(|row| Improvement {
        seconds: row.seconds,
        cost: row.objective.map(orient),
        bound: row.bound.map(orient),
    });
    let incumbent = saved.objective.map(|_| incumbent(folder, instance));
    let mut snapshot = Snapshot {
        incumbent: incumbent.transpose().map_err(refuse)?,
        bound: saved.bound.map(orient),
        history: history.collect(),
        ..Snapshot::default()
    };
    if same_method(saved, next) {
        snapshot.statistics.clone_from(&saved.statistics);
        snapshot.checkpoint = checkpoint(folder, saved).map_err(refuse)?;
    }
    Ok(snapshot)
}

pub(crate) fn incumbent(folder: &Path, instance: &Instance) -> Result<Arc<Incumbent>, String> {
    let plan = plan::read(instance, folder).map_err(|faults| faults.to_string())?;
    let evaluation = plan::evaluate(instance, &plan);
    if let Some(violation) = evaluation.violations.first() {
        return Err(format!("its plan breaks {violation}"));
    }
    let cost = Sense::of(instance).orient(evaluation.objective);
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
    let settings = next.settings.as_object().into_iter().flatten();
    let mut tables = settings.filter(|(_, value)| value.is_object());
    saved.method == next.method
        && saved.version == next.version
        && tables.all(|(key, value)| saved.settings.get(key) == Some(value))
}

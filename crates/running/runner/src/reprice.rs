//! Prices a finished run's plan, as it stands, on other data.

use std::path::Path;

use method::{Improvement, SnapshotOf};
use plan::Problem;
use plan::record::{Folder, Record, StoppedBy};

use crate::recorder::Recorder;
use crate::verdict::Verdict;
use crate::{RunError, resume};

/// Writes to `out` the plan of the run in `design`, with its value on `instance` and no bound.
pub fn reprice_on(instance: &impl Problem, design: &Path, out: &Path) -> Result<(), RunError> {
    let missing = || RunError::Failed(format!("{} holds no result", design.display()));
    let designed = Record::read(design)?.ok_or_else(missing)?;
    let priced = match designed.objective {
        Some(_) => resume::incumbent(design, instance),
        None => Err("no plan was found for the data it was designed under".to_owned()),
    };
    let verdict = Verdict {
        stopped_by: match designed.stopped_by {
            StoppedBy::Gap => StoppedBy::Finished,
            other => other,
        },
        infeasible: false,
        message: priced.as_ref().err().cloned(),
        relaxation: None,
    };
    let seconds = designed.seconds;
    let mut snapshot = SnapshotOf {
        incumbent: priced.ok(),
        statistics: designed.statistics.clone(),
        ..SnapshotOf::default()
    };
    snapshot.statistics.insert(
        Record::DESIGNED_OBJECTIVE.to_owned(),
        designed.objective.into(),
    );
    snapshot
        .history
        .extend(snapshot.cost().map(|cost| Improvement {
            seconds,
            cost: Some(cost),
            bound: None,
        }));
    let blank = Record {
        instance_hash: instance.fingerprint(),
        measures: Default::default(),
        ..designed
    };
    let mut recorder = Recorder::new(Folder::claim(out)?, instance, blank, 0.0);
    recorder.save(snapshot, seconds, verdict)?;
    Ok(())
}

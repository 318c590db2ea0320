//! The result of a run whose rules cannot all hold, and which so needs no search.

use instance::WhatIf;
use method::SnapshotOf;
use plan::Problem;
use plan::record::{Folder, StoppedBy};

use crate::recorder::{self, Recorder};
use crate::verdict::Verdict;
use crate::{RunError, Sitting};

/// No instance can be under such rules, so the result has the hash of the data alone.
pub fn record_contradiction(
    instance: &impl Problem,
    rules: &WhatIf,
    reason: String,
    method: &str,
    sitting: &Sitting,
) -> Result<(), RunError> {
    let mut blank = recorder::blank_record(instance, method, sitting);
    blank.what_if = Some(rules.clone());
    let verdict = Verdict {
        infeasible: true,
        message: Some(reason),
        ..StoppedBy::Finished.into()
    };
    let mut recorder = Recorder::new(Folder::claim(sitting.out)?, instance, blank, 0.0);
    recorder.save(SnapshotOf::default(), 0.0, verdict)?;
    Ok(())
}

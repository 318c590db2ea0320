//! `result.json`: what a run achieved, and what is needed to repeat it.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs, io};

use instance::WhatIf;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::RecordError;
use crate::{Relaxation, Sense};

pub(super) const RESULT_FILE: &str = "result.json";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    pub program: String,
    pub version: String,
    pub model: String,
    pub instance: Option<String>,
    /// Of the data and the rules.
    pub instance_hash: String,
    /// The rules that the plan keeps, and under which the bound holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub what_if: Option<WhatIf>,
    pub method: String,
    pub status: Status,
    pub stopped_by: StoppedBy,
    /// Why there is no plan, or what went wrong.
    pub message: Option<String>,
    /// For an infeasible instance, raises of its limits that give it a plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relaxation: Option<Relaxation>,
    pub sense: Sense,
    /// The true value of the written plan.
    pub objective: Option<f64>,
    /// Proven for the true problem.
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    /// Wall time, with that of the runs which this one resumed.
    pub seconds: f64,
    pub time_limit: Option<f64>,
    pub peak_memory_mb: Option<f64>,
    pub costs: BTreeMap<String, f64>,
    /// Stock, capacity and loads of the plan, for comparing it with others.
    pub measures: BTreeMap<String, f64>,
    pub statistics: BTreeMap<String, Value>,
    pub seed: u64,
    pub settings: Value,
    /// The run's other files. Whatever else the folder holds is someone else's.
    pub files: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// The gap is at most the requested one.
    Optimal,
    Feasible,
    Infeasible,
    NoPlan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StoppedBy {
    Gap,
    Finished,
    TimeLimit,
    NodeLimit,
    MemoryLimit,
    Signal,
    Error,
    /// Saved on the way: the run goes on, or was killed.
    Running,
}

impl Record {
    pub const FORMAT: u32 = 1;
    pub const PROGRAM: &str = "depotwise";

    /// The entry of `statistics` that a resumed run has.
    pub const SITTINGS: &str = "sittings";

    /// With it, the seconds that the run had taken when its last sitting began.
    pub const EARLIER_SECONDS: &str = "earlier_seconds";
    /// The entry of `statistics` that a run under audit has.
    pub const AUDIT: &str = "audit";

    /// The entry of `statistics` that a run with a certificate has: its `bytes`, and whether it
    /// `is_full`.
    pub const CERTIFICATE: &str = "certificate";

    /// The entry of `statistics` that marks a plan which was designed under other data.
    pub const DESIGNED_OBJECTIVE: &str = "designed_objective";

    /// The entry of `statistics` that tells which mended errors a run is free of, and its value.
    /// It rises whenever a release turns out to have stored false proofs.
    pub const PROOF_REVISION: (&str, u64) = ("proof_revision", 3);

    /// 1 for the first release, which did not state it.
    pub fn proof_revision(&self) -> u64 {
        let stated = self.statistics.get(Self::PROOF_REVISION.0);
        stated.and_then(Value::as_u64).unwrap_or(1)
    }

    /// Whether the first release wrote it, which may also have priced its plan wrongly.
    pub fn is_early(&self) -> bool {
        self.proof_revision() == 1
    }

    /// Takes back all that the run claims to have proven, and leaves its plan.
    pub fn drop_proof(&mut self) {
        (self.bound, self.gap, self.relaxation) = (None, None, None);
        match self.status {
            Status::Optimal => self.status = Status::Feasible,
            Status::Infeasible => (self.status, self.message) = (Status::NoPlan, None),
            Status::Feasible | Status::NoPlan => {}
        }
        if self.stopped_by == StoppedBy::Gap {
            self.stopped_by = StoppedBy::Finished;
        }
    }

    /// The time that the run was given, with what its earlier sittings took.
    pub fn total_time_limit(&self) -> Option<f64> {
        let earlier = self.statistics.get(Self::EARLIER_SECONDS);
        Some(self.time_limit? + earlier.and_then(Value::as_f64).unwrap_or(0.0))
    }

    /// How many times the run was started: 1 unless it was resumed.
    pub fn sittings(&self) -> u64 {
        let stated = self.statistics.get(Self::SITTINGS);
        stated.and_then(Value::as_u64).unwrap_or(1)
    }

    /// The record in a plan folder, if it has one.
    pub fn read(folder: &Path) -> Result<Option<Self>, RecordError> {
        let path = folder.join(RESULT_FILE);
        let bytes = match fs::read(&path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(RecordError::unreadable(&path, error)),
        };
        let record: Self = serde_json::from_slice(&bytes)
            .map_err(|error| RecordError::unreadable(&path, error))?;
        if record.program != Self::PROGRAM || record.format != Self::FORMAT {
            let problem = "another program or a later version wrote it";
            return Err(RecordError::unreadable(&path, problem));
        }
        Ok(Some(record))
    }
}

/// |objective − bound| / |objective|, unless that is infinite.
pub fn gap(objective: f64, bound: f64) -> Option<f64> {
    if objective == bound {
        return Some(0.0);
    }
    Some((objective - bound).abs() / objective.abs()).filter(|gap| gap.is_finite())
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl fmt::Display for StoppedBy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

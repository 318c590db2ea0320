//! The public items of `plan`: record.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use instance::WhatIf;
use plan::record::{Content, Folder, Progress, Record, RecordError, Status, StoppedBy};
use plan::{Relaxation, Sense};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{AutoTraits, is};

fn folder_claim(path: &Path) -> Result<Folder, RecordError> {
    Folder::claim(path)
}

fn folder_path(this: &Folder) -> &Path {
    Folder::path(this)
}

fn folder_previous(this: &Folder) -> Option<&Record> {
    Folder::previous(this)
}

fn folder_save(
    this: &mut Folder,
    record: &mut Record,
    files: Vec<(String, Content)>,
) -> Result<(), RecordError> {
    Folder::save(this, record, files)
}

implements!(Folder: AutoTraits);

const _: &str = plan::record::PROGRESS_FILE;

fn progress(seconds: f64, objective: Option<f64>, bound: Option<f64>) -> Progress {
    Progress {
        seconds,
        objective,
        bound,
    }
}

implements!(Progress: Clone + Copy + Debug + PartialEq + DeserializeOwned + AutoTraits);

fn progress_table(rows: impl IntoIterator<Item = Progress>) -> Vec<u8> {
    plan::record::progress_table(rows)
}

fn read_progress(folder: &Path) -> Result<Vec<Progress>, RecordError> {
    plan::record::read_progress(folder)
}

fn record(
    format: u32,
    program: String,
    version: String,
    model: String,
    instance: Option<String>,
    instance_hash: String,
    what_if: Option<WhatIf>,
    method: String,
    status: Status,
    stopped_by: StoppedBy,
    message: Option<String>,
    relaxation: Option<Relaxation>,
    sense: Sense,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    seconds: f64,
    time_limit: Option<f64>,
    peak_memory_mb: Option<f64>,
    costs: BTreeMap<String, f64>,
    measures: BTreeMap<String, f64>,
    statistics: BTreeMap<String, Value>,
    seed: u64,
    settings: Value,
    files: Vec<String>,
) -> Record {
    Record {
        format,
        program,
        version,
        model,
        instance,
        instance_hash,
        what_if,
        method,
        status,
        stopped_by,
        message,
        relaxation,
        sense,
        objective,
        bound,
        gap,
        seconds,
        time_limit,
        peak_memory_mb,
        costs,
        measures,
        statistics,
        seed,
        settings,
        files,
    }
}

const _: u32 = Record::FORMAT;
const _: &str = Record::PROGRAM;

fn record_read(folder: &Path) -> Result<Option<Record>, RecordError> {
    Record::read(folder)
}

implements!(Record: Clone + Debug + PartialEq + Serialize + DeserializeOwned + AutoTraits);

fn status(value: Status) {
    match value {
        Status::Optimal | Status::Feasible | Status::Infeasible | Status::NoPlan => {}
    }
}

implements!(Status: Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + Display + AutoTraits);

fn stopped_by(value: StoppedBy) {
    match value {
        StoppedBy::Gap
        | StoppedBy::Finished
        | StoppedBy::TimeLimit
        | StoppedBy::NodeLimit
        | StoppedBy::MemoryLimit
        | StoppedBy::Signal
        | StoppedBy::Error
        | StoppedBy::Running => {}
    }
}

implements!(StoppedBy: Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + Display + AutoTraits);

fn gap(objective: f64, bound: f64) -> Option<f64> {
    plan::record::gap(objective, bound)
}

fn content(value: Content) {
    match value {
        Content::New(field) => is::<Vec<u8>>(field),
        Content::Unchanged => {}
    }
}

implements!(Content: Clone + Debug + AutoTraits);

fn record_error(value: RecordError) {
    match value {
        RecordError::Foreign { path, problem } => is::<(PathBuf, &'static str)>((path, problem)),
        RecordError::Busy(field) => is::<PathBuf>(field),
        RecordError::Unusable { path, source } => is::<(PathBuf, std::io::Error)>((path, source)),
        RecordError::Unreadable { path, problem } => is::<(PathBuf, String)>((path, problem)),
        RecordError::Unsaved { path, source } => is::<(PathBuf, std::io::Error)>((path, source)),
    }
}

implements!(RecordError: Send + Sync + Unpin + Debug + std::error::Error + Display);

const _: &str = plan::record::seal::REPORT_STEM;
const _: usize = plan::record::seal::LENGTH;

fn close(bytes: Vec<u8>, closing: &str) -> Vec<u8> {
    plan::record::seal::close(bytes, closing)
}

fn is_intact(path: &Path) -> bool {
    plan::record::seal::is_intact(path)
}

fn remove_if_intact(path: &Path) -> std::io::Result<()> {
    plan::record::seal::remove_if_intact(path)
}

//! `results.csv`: one row for each job that has started.

use std::collections::{BTreeMap, BTreeSet};

use instance::table::escaped;
use plan::record::{Record, Status};
use serde_json::Value;

use super::crossing::Crossing;
use super::run::Run;
use crate::job::State;

type Column = (&'static str, fn(&Run) -> String);

const COLUMNS: &[Column] = &[
    ("job", |run| run.job.number.to_string()),
    ("instance", |run| run.job.instance_name().to_owned()),
    ("group", |run| run.job.case.instance.group.clone()),
    ("variation", |run| run.job.variation().to_owned()),
    ("method", |run| cell(run.job.options.method.as_ref())),
    ("label", |run| run.job.label().to_owned()),
    ("seed", |run| run.job.settings.seed.to_string()),
    ("state", |run| run.state.to_string()),
    ("status", |run| {
        run.record
            .as_ref()
            .map_or(Status::NoPlan, |record| record.status)
            .to_string()
    }),
    ("stopped_by", |run| {
        recorded(run, |record| Some(record.stopped_by))
    }),
    ("objective", |run| cell(run.objective())),
    ("bound", |run| cell(run.bound())),
    ("gap", |run| recorded(run, |record| record.gap)),
    ("seconds", |run| cell(run.seconds())),
    ("percent_lb", |run| cell(run.bound_percent())),
    ("percent_ub", |run| cell(run.plan_percent())),
    ("percent_best", |run| cell(run.excess_percent())),
    ("time_limit", |run| {
        cell(run.time_limit.map(|limit| limit.0))
    }),
    ("threads", |run| run.job.settings.threads.to_string()),
    ("peak_memory_mb", |run| {
        recorded(run, |record| record.peak_memory_mb)
    }),
    ("version", |run| {
        recorded(run, |record| Some(record.version.clone()))
    }),
    ("message", |run| cell(run.message())),
    ("plan", |run| {
        cell(
            run.has_saved_plan
                .then(|| run.job.plan().display().to_string()),
        )
    }),
    ("instance_folder", |run| {
        run.job.instance.display().to_string()
    }),
];

pub(super) fn table(runs: &[Run], crossings: &[Crossing]) -> csv::Result<Vec<u8>> {
    let started = runs.iter().filter(|run| run.state != State::Waiting);
    let rows: Vec<_> = started.map(|run| (run, details(run))).collect();
    let names: BTreeSet<_> = rows
        .iter()
        .flat_map(|(_, details)| details.keys())
        .collect();
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let fixed = COLUMNS.iter().map(|(name, _)| *name).chain(["crosses"]);
    writer.write_record(fixed.chain(names.iter().map(|name| name.as_str())))?;
    for (run, details) in &rows {
        let crosses = crossings
            .iter()
            .any(|crossing| crossing.job == run.job.number);
        let fixed = COLUMNS
            .iter()
            .map(|(_, value)| value(run))
            .chain([crosses.to_string()]);
        let cells = fixed.chain(names.iter().map(|name| cell(details.get(*name))));
        writer.write_record(cells.map(|cell| escaped(&cell).into_owned()))?;
    }
    writer.flush()?;
    drop(writer);
    Ok(bytes)
}

/// Costs, measures and statistics, which differ by model and method.
fn details(run: &Run) -> BTreeMap<String, String> {
    let mut details = BTreeMap::new();
    details.extend((run.verified_bound()).map(|it| ("verified_bound".to_owned(), it.to_string())));
    if let Some(record) = &run.record {
        for (prefix, values) in [("cost", &record.costs), ("measure", &record.measures)] {
            details.extend(
                values
                    .iter()
                    .map(|(name, value)| (format!("{prefix}_{name}"), value.to_string())),
            );
        }
        for (name, value) in &record.statistics {
            flatten(format!("statistic_{name}"), value, &mut details);
        }
    }
    details
}

fn flatten(name: String, value: &Value, details: &mut BTreeMap<String, String>) {
    match value {
        Value::Null | Value::Array(_) => {}
        Value::Object(entries) => {
            for (key, value) in entries {
                flatten(format!("{name}_{key}"), value, details);
            }
        }
        Value::String(text) => drop(details.insert(name, text.clone())),
        scalar => drop(details.insert(name, scalar.to_string())),
    }
}

fn recorded<T: ToString>(run: &Run, field: impl Fn(&Record) -> Option<T>) -> String {
    cell(run.record.as_ref().and_then(field))
}

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

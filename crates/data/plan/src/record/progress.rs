//! `progress.csv`: the objective and the bound at every improvement.

use std::path::Path;

use serde::Deserialize;

use super::RecordError;

pub const PROGRESS_FILE: &str = "progress.csv";

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Progress {
    pub seconds: f64,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

pub fn progress_table(rows: impl IntoIterator<Item = Progress>) -> Vec<u8> {
    let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let mut text = String::from("seconds,objective,bound\n");
    for row in rows {
        let (objective, bound) = (cell(row.objective), cell(row.bound));
        text += &format!("{},{objective},{bound}\n", row.seconds);
    }
    text.into_bytes()
}

pub fn read_progress(folder: &Path) -> Result<Vec<Progress>, RecordError> {
    let path = folder.join(PROGRESS_FILE);
    csv::Reader::from_path(&path)
        .and_then(|mut reader| reader.deserialize().collect())
        .map_err(|error| RecordError::unreadable(&path, error))
}

//! Why a report was not written.

use std::io;
use std::path::PathBuf;

use instance::Faults;
use plan::Violation;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    Plan(#[from] Faults),
    #[error("{0} is no folder, and does not end in .html, .xlsx or .geojson: choose another --out")]
    UnknownEnding(PathBuf),
    #[error(
        "GeoJSON needs the sites' latitude and longitude: add those columns to the instance, \
         or write .html or .xlsx"
    )]
    NotOnTheGlobe,
    #[error(
        "{0} was not written by depotwise, or has been edited since, so nothing was written: \
         move it away, or choose another --out"
    )]
    Foreign(PathBuf),
    #[error("cannot write {path}: {source}. What it held before is intact")]
    Unsaved { path: PathBuf, source: io::Error },
    #[error("cannot build the workbook: {0}")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
}

/// Why a plan was not measured against a baseline.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BaselineError {
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error(
        "the run in {0} ended without a plan, so it cannot be the baseline: its result.json says why"
    )]
    NoPlan(PathBuf),
    #[error(
        "the baseline {folder} is infeasible, so it has no price to compare ({violation}). \
         `check` lists all that it breaks"
    )]
    Infeasible {
        folder: PathBuf,
        violation: Violation,
    },
}

//! Why a report was not written.

use std::io;
use std::path::PathBuf;

use instance::Faults;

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

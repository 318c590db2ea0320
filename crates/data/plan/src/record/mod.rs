//! A run on disk: its plan folder, `result.json` and `progress.csv`.

mod atomic_files;
mod certificate_file;
pub mod checksum;
mod folder;
mod lease;
mod progress;
mod result;

use std::io;
use std::path::{Path, PathBuf};

pub use atomic_files::Content;
pub use certificate_file::{Unverified, read_certificate};
#[doc(hidden)]
pub use checksum as seal;
pub use folder::Folder;
pub use lease::Lease;
pub use progress::{PROGRESS_FILE, Progress, progress_table, read_progress};
pub use result::{Record, Status, StoppedBy, gap};

#[derive(Debug, thiserror::Error)]
pub enum RecordError {
    #[error("{path} {problem}, so nothing was written: choose a new or empty folder for --out")]
    Foreign {
        path: PathBuf,
        problem: &'static str,
    },
    #[error(
        "another run is writing to {0}: wait for it, or choose another folder for --out. A run \
         that was killed on another machine holds its folder for {lapse} s more",
        lapse = lease::LAPSE.as_secs()
    )]
    Busy(PathBuf),
    #[error("cannot use {path} for results: {source}")]
    Unusable { path: PathBuf, source: io::Error },
    #[error("cannot read {path}: {problem}")]
    Unreadable { path: PathBuf, problem: String },
    #[error("cannot save to {path}: {source}. What was saved before is intact")]
    Unsaved { path: PathBuf, source: io::Error },
}

impl RecordError {
    fn unreadable(path: &Path, problem: impl ToString) -> Self {
        Self::Unreadable {
            path: path.to_owned(),
            problem: problem.to_string(),
        }
    }
}

/// Whether the user named a place that cannot be written, as opposed to a disk that failed.
pub fn is_unwritable(error: &io::Error) -> bool {
    let (path, source) = (PathBuf::new(), error.kind().into());
    instance::WriteError::Io { path, source }.is_refusal()
}

/// Whether `path` exists, and is `folder` or lies inside it, however either is spelled.
pub fn lies_in(path: &Path, folder: &Path) -> bool {
    let both = path.canonicalize().ok().zip(folder.canonicalize().ok());
    both.is_some_and(|(path, folder)| path.starts_with(folder))
}

//! The certificate that lies beside a plan.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use certificate::{Certificate, FILE_NAME, ReadError};

/// Its first line is no longer.
const HEAD_BYTES: usize = 64;

/// A certificate that gives no bound. It says nothing against the plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{path} verifies no bound, because {reason}. {remedy}")]
#[non_exhaustive]
pub struct Unverified {
    pub path: PathBuf,
    /// It completes "it verifies no bound, because".
    pub reason: String,
    pub remedy: &'static str,
}

impl Unverified {
    pub fn new(folder: &Path, reason: impl ToString) -> Self {
        Self {
            path: folder.join(FILE_NAME),
            reason: reason.to_string(),
            remedy: "Solve these data under these rules with --certificate, or remove the file",
        }
    }
}

/// The certificate in a plan folder, if it has one.
pub fn read_certificate(folder: &Path) -> Result<Option<Certificate>, Unverified> {
    let path = folder.join(FILE_NAME);
    let Ok(found) = path.metadata() else {
        return Ok(None);
    };
    if found.len() > Certificate::MOST_FILE_BYTES as u64 {
        return Err(Unverified::new(folder, ReadError::TooLarge));
    }
    let bytes = first_bytes(&path, Certificate::MOST_FILE_BYTES + 1)
        .map_err(|error| Unverified::new(folder, format!("it cannot be read: {error}")))?;
    Certificate::read(&bytes).map(Some).map_err(|error| {
        let mut unverified = Unverified::new(folder, &error);
        if matches!(error, ReadError::Version(_)) {
            unverified.remedy = "Use the version that wrote it, or solve again with --certificate";
        }
        unverified
    })
}

/// Whether the folder has a file that begins as our certificates do.
pub(super) fn has_certificate(folder: &Path) -> bool {
    first_bytes(&folder.join(FILE_NAME), HEAD_BYTES)
        .is_ok_and(|head| Certificate::read(&head) != Err(ReadError::NoCertificate))
}

fn first_bytes(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer.
    if !path.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(most as u64)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

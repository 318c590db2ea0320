//! Tells our reports from files that someone else wrote or has edited.
//!
//! A report ends with a checksum of all that precedes it, so it can vouch for itself wherever it
//! lies. Only a file whose checksum is intact is ever replaced or removed.

use std::path::Path;
use std::{fs, io};

use sha2::{Digest, Sha256};

/// A plan folder's reports are named this, with their format's ending.
pub const REPORT_STEM: &str = "report";
const REPORT_ENDINGS: [&str; 3] = ["html", "xlsx", "geojson"];

const MARK: &str = "depotwise-sha256:";
/// Of a checksum, in bytes.
pub const LENGTH: usize = MARK.len() + 64;
const LONGEST_CLOSING: usize = 8;

fn checksum_of(bytes: &[u8]) -> String {
    format!("{MARK}{:x}", Sha256::digest(bytes))
}

/// Appends the checksum, and then the few characters that the file's syntax needs after it.
pub fn close(mut bytes: Vec<u8>, closing: &str) -> Vec<u8> {
    bytes.extend(checksum_of(&[&bytes, closing.as_bytes()].concat()).bytes());
    bytes.extend(closing.bytes());
    bytes
}

pub fn is_intact(path: &Path) -> bool {
    if !path.symlink_metadata().is_ok_and(|found| found.is_file()) {
        return false;
    }
    let mut bytes = fs::read(path).unwrap_or_default();
    let mut starts = (0..=LONGEST_CLOSING).filter_map(|end| bytes.len().checked_sub(LENGTH + end));
    let Some(start) = starts.find(|&start| bytes[start..].starts_with(MARK.as_bytes())) else {
        return false;
    };
    let checksum: Vec<_> = bytes.drain(start..start + LENGTH).collect();
    checksum == checksum_of(&bytes).as_bytes()
}

pub fn remove_if_intact(path: &Path) -> io::Result<()> {
    if is_intact(path) {
        fs::remove_file(path)?;
    }
    Ok(())
}

/// The reports of an earlier plan must not pass for those of the next.
pub(super) fn remove_reports(folder: &Path) -> io::Result<()> {
    let paths = REPORT_ENDINGS.map(|ending| folder.join(REPORT_STEM).with_extension(ending));
    let outcomes = paths.map(|path| remove_if_intact(&path));
    outcomes.into_iter().collect()
}

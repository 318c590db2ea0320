//! The single files that commands write.

use std::path::Path;

use crate::failure::Failure;

/// `flag` is the one that named the file.
pub fn refuse_to_replace(path: &Path, flag: &str) -> Result<(), Failure> {
    match path.exists() {
        true => Err(Failure::bad_input(format!(
            "{} exists: choose another {flag}, or add --force",
            path.display()
        ))),
        false => Ok(()),
    }
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    report::write_whole(path, bytes).map_err(|error| {
        Failure::unwritten(&error, format!("cannot write {}: {error}", path.display()))
    })
}

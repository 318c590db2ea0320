//! A plan folder that one run holds, and the guard that keeps us out of anyone else's files.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Once;

use super::atomic_files::{self, AtomicFiles, Content, PRIVATE};
use super::certificate_file::has_certificate;
use super::result::RESULT_FILE;
use super::{Lease, Record, RecordError, checksum};

pub struct Folder {
    path: PathBuf,
    previous: Option<Record>,
    files: AtomicFiles,
    created: bool,
    lease: Lease,
    _lock: File,
}

impl Folder {
    /// Takes a folder that is new, empty or an earlier run's. Nothing in it changes until a save.
    pub fn claim(path: &Path) -> Result<Self, RecordError> {
        let created = !path.exists();
        if !created {
            inspect(path)?;
        }
        let lock = lock(path)?;
        let lease = Lease::take(&path.join(PRIVATE)).map_err(|error| unusable(path, error))?;
        let lease = lease.ok_or_else(|| RecordError::Busy(path.to_owned()))?;
        let previous = inspect(path)?;
        let mut names = previous.as_ref().map(owned_files).unwrap_or_default();
        // A release that knows no certificates leaves one behind without listing it.
        names.extend(has_certificate(path).then(|| certificate::FILE_NAME.to_owned()));
        Ok(Self {
            path: path.to_owned(),
            previous,
            files: AtomicFiles::new(path, names),
            created,
            lease,
            _lock: lock,
        })
    }

    /// Whether a run, on any machine, is writing there.
    pub fn is_held(path: &Path) -> bool {
        Lease::is_held(&path.join(PRIVATE))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the folder held when it was claimed.
    pub fn previous(&self) -> Option<&Record> {
        self.previous.as_ref()
    }

    /// Refuses a name under which someone else keeps a file.
    pub fn ensure_free(&self, name: &str) -> Result<(), RecordError> {
        match self.files.is_foreign(name) {
            true => Err(foreign(
                &self.path.join(name),
                "was not written by depotwise",
            )),
            false => Ok(()),
        }
    }

    /// Replaces the run's files, all or none, and lists them in the record.
    pub fn save(
        &mut self,
        record: &mut Record,
        mut files: Vec<(String, Content)>,
    ) -> Result<(), RecordError> {
        if self.lease.is_lost() {
            return Err(match self.path.join(PRIVATE).exists() {
                true => RecordError::Busy(self.path.clone()),
                false => self.unsaved(io::Error::other("it was removed while the run lasted")),
            });
        }
        (files.iter()).try_for_each(|(name, _)| self.ensure_free(name))?;
        record.files = files.iter().map(|(name, _)| name.clone()).collect();
        let mut json = serde_json::to_vec_pretty(record).map_err(|e| self.unsaved(e.into()))?;
        json.push(b'\n');
        files.push((RESULT_FILE.to_owned(), Content::New(json)));
        if let Err(error) = checksum::remove_reports(&self.path) {
            static WARNING: Once = Once::new();
            WARNING.call_once(|| {
                tracing::warn!("a report of the earlier plan could not be removed: {error}")
            });
        }
        self.files.replace(&files).map_err(|e| self.unsaved(e))
    }

    fn unsaved(&self, source: io::Error) -> RecordError {
        let path = self.path.clone();
        RecordError::Unsaved { path, source }
    }
}

impl Drop for Folder {
    /// Only tidies: the folder is consistent whether or not this succeeds.
    fn drop(&mut self) {
        if self.lease.is_lost() {
            return;
        }
        let _ = self.files.settle();
        if !self.path.join(RESULT_FILE).exists() {
            let _ = fs::remove_dir_all(self.path.join(PRIVATE));
            if self.created {
                let _ = fs::remove_dir(&self.path);
            }
        }
    }
}

fn inspect(path: &Path) -> Result<Option<Record>, RecordError> {
    if !path.is_dir() {
        return Err(foreign(path, "is not a folder"));
    }
    let record = Record::read(path).map_err(|_| {
        foreign(
            &path.join(RESULT_FILE),
            "is not a result that this version of depotwise can read",
        )
    })?;
    if record.is_none() {
        for entry in fs::read_dir(path).map_err(|error| unusable(path, error))? {
            let name = entry.map_err(|error| unusable(path, error))?.file_name();
            let is_ours = name == PRIVATE || atomic_files::is_link(path, &name.to_string_lossy());
            if !is_ours && !instance::is_clutter(&name) {
                return Err(foreign(
                    path,
                    "holds files that are not a plan of depotwise",
                ));
            }
        }
    }
    Ok(record)
}

/// A record may have been edited, so a name counts only if it is a file directly in the folder.
fn owned_files(record: &Record) -> BTreeSet<String> {
    let plain = |name: &&String| {
        let is_table = name.ends_with(".csv") || name.ends_with(".json");
        !name.contains('/') && (is_table || *name == certificate::FILE_NAME)
    };
    let listed = record.files.iter().filter(plain).cloned();
    listed.chain([RESULT_FILE.to_owned()]).collect()
}

fn lock(path: &Path) -> Result<File, RecordError> {
    let private = path.join(PRIVATE);
    let file = fs::create_dir_all(&private)
        .and_then(|()| File::create(private.join("lock")))
        .map_err(|error| unusable(path, error))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(RecordError::Busy(path.to_owned())),
        // Some cluster file systems have no locks; the lease serves there.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

fn foreign(path: &Path, problem: &'static str) -> RecordError {
    let path = path.to_owned();
    RecordError::Foreign { path, problem }
}

fn unusable(path: &Path, source: io::Error) -> RecordError {
    let path = path.to_owned();
    RecordError::Unusable { path, source }
}

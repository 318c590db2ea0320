//! An experiment's folder, which any number of processes may share.

use std::fs::{self, DirEntry, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use instance::is_clutter;
use models::AnyInstance;
use plan::record::Lease;
use runner::RunError;
use tempfile::TempDir;

/// Marks the folder as an experiment's, and is locked while its tables are written.
const MARK: &str = ".depotwise-experiment";
const SWEEP_MARK: &str = ".depotwise-sweep";

/// Has a folder for each sweep that is at work, whose name begins with that sweep's subject.
const RESERVATIONS: &str = ".reservations";
const RESERVATION_LOCK: &str = "lock";

pub struct Workspace {
    root: PathBuf,
    mark: &'static str,
    /// The lease speaks to other machines, and the locked file to this one.
    _reservation: Option<(Lease, File, TempDir)>,
}

impl Workspace {
    /// Takes a folder that is new, empty or an experiment's.
    pub fn open(path: &Path) -> Result<Self, RunError> {
        Self::open_as(path, MARK, "an experiment")
    }

    /// Takes a folder that is new, empty or a sweep's.
    #[doc(hidden)]
    pub fn open_sweep(path: &Path) -> Result<Self, RunError> {
        Self::open_as(path, SWEEP_MARK, "a sweep")
    }

    fn open_as(path: &Path, mark: &'static str, purpose: &str) -> Result<Self, RunError> {
        let refuse = |problem: String| {
            RunError::Refused(format!(
                "cannot use {} for {purpose}: {problem}",
                path.display()
            ))
        };
        fs::create_dir_all(path).map_err(|error| refuse(error.to_string()))?;
        let mut entries = fs::read_dir(path).map_err(|error| refuse(error.to_string()))?;
        let counts =
            |entry: io::Result<DirEntry>| !entry.is_ok_and(|it| is_clutter(&it.file_name()));
        // The mark is made before anything else, so it is sought after everything else.
        if entries.any(counts) && !path.join(mark).exists() {
            return Err(refuse(
                "it holds other files. Choose a new or empty folder for --out".to_owned(),
            ));
        }
        let root = open_for_append(&path.join(mark)).and_then(|_| std::path::absolute(path));
        root.map(|root| Self {
            root,
            mark,
            _reservation: None,
        })
        .map_err(|error| refuse(error.to_string()))
    }

    /// Refuses while a process with another subject holds the folder, and keeps such ones out.
    pub(crate) fn reserved_for(self, subject: &str) -> Result<Self, RunError> {
        let (_turn, all) = (self.lock()?, self.root.join(RESERVATIONS));
        // Each reserves before it looks, so of two that start together at least one sees the other.
        let reserve = || {
            fs::create_dir_all(&all)?;
            let own = TempDir::with_prefix_in(subject, &all)?;
            let lock = File::create(own.path().join(RESERVATION_LOCK))?;
            let _ = lock.try_lock();
            let lease = Lease::take(own.path())?.ok_or(io::ErrorKind::ResourceBusy)?;
            Ok(((lease, lock, own), fs::read_dir(&all)?))
        };
        let (reservation, others) = reserve().map_err(|error| unwritten(&all, error))?;
        let is_rival = |other: DirEntry| {
            let lock = File::open(other.path().join(RESERVATION_LOCK));
            let is_locked =
                |it: File| matches!(it.try_lock_shared(), Err(TryLockError::WouldBlock));
            !other.file_name().to_string_lossy().starts_with(subject)
                && (lock.is_ok_and(is_locked) || Lease::is_held(&other.path()))
        };
        if others.flatten().any(is_rival) {
            return Err(RunError::Refused(format!(
                "a sweep on other data or rules is writing to {}: wait for it, or choose another \
                 folder for --out",
                self.root.display()
            )));
        }
        Ok(Self {
            _reservation: Some(reservation),
            ..self
        })
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// Waits for the right to write the tables, which lasts as long as the file is kept.
    pub(crate) fn lock(&self) -> Result<File, RunError> {
        let path = self.root.join(self.mark);
        let mark = open_for_append(&path).map_err(|error| unwritten(&path, error))?;
        // Without locks each table is still replaced whole.
        let _ = mark.lock();
        Ok(mark)
    }

    /// Replaces a file whole, or not at all.
    pub(crate) fn write(&self, name: &Path, bytes: &[u8]) -> Result<(), RunError> {
        let path = self.root.join(name);
        let attempt = || {
            let mut draft =
                tempfile::Builder::new().make_in(self.drafts()?, |path| File::create_new(path))?;
            draft.write_all(bytes)?;
            draft.as_file().sync_data()?;
            draft.persist(&path).map(drop).map_err(|error| error.error)
        };
        attempt().map_err(|error| unwritten(&path, error))
    }

    /// Keeps a copy of a job's data, so that the folder stands alone and later edits cannot reach it.
    pub(crate) fn store(
        &self,
        name: &Path,
        load: impl FnOnce() -> Result<AnyInstance, RunError>,
    ) -> Result<(), RunError> {
        let path = self.root.join(name);
        if path.exists() {
            return Ok(());
        }
        let instance = load()?;
        let attempt = || {
            let drafts = tempfile::tempdir_in(self.drafts()?)?;
            let draft = drafts.path().join("instance");
            instance.write(&draft).map_err(io::Error::other)?;
            fs::create_dir_all(path.parent().unwrap_or(&self.root))?;
            match fs::rename(&draft, &path) {
                Err(_) if path.exists() => Ok(()),
                outcome => outcome,
            }
        };
        attempt().map_err(|error| unwritten(&path, error))
    }

    /// What a killed process was writing stays here, out of the way.
    fn drafts(&self) -> io::Result<PathBuf> {
        let drafts = self.root.join(".drafts");
        fs::create_dir_all(&drafts).map(|()| drafts)
    }
}

pub(crate) fn open_for_append(path: &Path) -> io::Result<File> {
    File::options().create(true).append(true).open(path)
}

pub(crate) fn unwritten(path: &Path, error: io::Error) -> RunError {
    let message = format!(
        "cannot write {}: {error}. What was saved before is intact, and the same command goes on from there",
        path.display()
    );
    match plan::record::is_unwritable(&error) {
        true => RunError::Refused(message),
        false => RunError::Failed(message),
    }
}

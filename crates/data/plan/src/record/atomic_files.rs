//! Replaces a set of files all at once.
//!
//! While a run lasts, each file in the plan folder is a link through `.depotwise/current`, itself
//! a link to the latest complete save. One rename moves that link, so a process killed at any
//! moment leaves the files of one save. Unlike an exchange of folders this works on NFS, and
//! leaves other files and the folder itself in place. A run that ends leaves plain files.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::result::RESULT_FILE;

pub(super) const PRIVATE: &str = ".depotwise";
const CURRENT: &str = "current";
const SAVE: &str = "save-";
const SPARE: &str = "spare-";
/// So many places that cannot be emptied mean that the folder itself cannot be used.
const MOST_LEFT_OVER: u32 = 10_000;

/// What a file holds in the next save.
#[derive(Clone, Debug)]
pub enum Content {
    New(Vec<u8>),
    /// The same as in this run's last save, which costs no writing.
    Unchanged,
}

pub(super) struct AtomicFiles {
    folder: PathBuf,
    /// The files that we may replace or remove.
    names: BTreeSet<String>,
}

impl AtomicFiles {
    pub(super) fn new(folder: &Path, names: BTreeSet<String>) -> Self {
        let folder = folder.to_owned();
        Self { folder, names }
    }

    /// Whether writing `name` would replace someone else's file.
    pub(super) fn is_foreign(&self, name: &str) -> bool {
        let present = self.folder.join(name).symlink_metadata().is_ok();
        present && !self.names.contains(name) && !is_link(&self.folder, name)
    }

    pub(super) fn replace(&mut self, files: &[(String, Content)]) -> io::Result<()> {
        let outcome = if self.has_links() {
            self.replace_at_once(files)
        } else {
            self.replace_in_turn(files)
        };
        if outcome.is_ok() {
            self.names = files.iter().map(|(name, _)| name.clone()).collect();
        }
        outcome
    }

    /// Turns the links into plain files with the same contents.
    pub(super) fn settle(&self) -> io::Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if !is_link(&self.folder, &name) {
                continue;
            }
            let (shown, spare) = (self.folder.join(&name), self.spare()?);
            if shown.exists() {
                duplicate(&shown, &spare)?;
                fs::rename(&spare, &shown)?;
            } else {
                fs::remove_file(&shown)?;
            }
        }
        remove(&self.private(CURRENT))?;
        for entry in fs::read_dir(self.folder.join(PRIVATE))?.flatten() {
            if is_scratch(&entry.file_name().to_string_lossy()) {
                let _ = remove(&entry.path());
            }
        }
        Ok(())
    }

    fn replace_at_once(&self, files: &[(String, Content)]) -> io::Result<()> {
        let plain = |name: &String| !is_link(&self.folder, name);
        if self.names.iter().any(plain) {
            let present = |name: &&String| self.folder.join(name).exists();
            let kept = self.names.iter().filter(present);
            let kept: Vec<_> = kept
                .map(|name| (name.clone(), Content::Unchanged))
                .collect();
            self.make_current(&self.stage(&kept)?)?;
            self.show(&kept)?;
        }
        let save = self.stage(files)?;
        // A link to a file that the current save lacks reads as no file.
        self.show(files)?;
        self.make_current(&save)?;
        // What is left is a link to nothing, so it need not go.
        self.dropped(files).for_each(|link| drop(remove(&link)));
        Ok(())
    }

    /// For file systems without links: `result.json` is absent while the others are mixed.
    fn replace_in_turn(&self, files: &[(String, Content)]) -> io::Result<()> {
        let save = self.private(&self.stage(files)?);
        remove(&self.folder.join(RESULT_FILE))?;
        for old in self.dropped(files) {
            if let Err(error) = remove(&old) {
                tracing::warn!(
                    "{} is of an earlier plan, and could not be removed: {error}",
                    old.display()
                );
            }
        }
        let others = files.iter().map(|(name, _)| name.as_str());
        let others = others.filter(|name| *name != RESULT_FILE);
        others
            .chain([RESULT_FILE])
            .try_for_each(|name| fs::rename(save.join(name), self.folder.join(name)))
    }

    /// Writes a complete save beside the current one, and names it.
    fn stage(&self, files: &[(String, Content)]) -> io::Result<String> {
        let current = fs::read_link(self.private(CURRENT)).unwrap_or_default();
        let save = self.free_name(SAVE, &current)?;
        let folder = self.private(&save);
        fs::create_dir(&folder)?;
        for (name, content) in files {
            match content {
                Content::New(bytes) => File::create(folder.join(name))?.write_all(bytes)?,
                Content::Unchanged => duplicate(&self.folder.join(name), &folder.join(name))?,
            }
        }
        // A network file system may report a full disk only here.
        for (name, _) in files {
            File::open(folder.join(name))?.sync_data()?;
        }
        Ok(save)
    }

    fn make_current(&self, save: &str) -> io::Result<()> {
        self.link(Path::new(save), &self.private(CURRENT))
    }

    fn show(&self, files: &[(String, Content)]) -> io::Result<()> {
        files
            .iter()
            .filter(|(name, _)| !is_link(&self.folder, name))
            .try_for_each(|(name, _)| self.link(&link_target(name), &self.folder.join(name)))
    }

    fn dropped(&self, files: &[(String, Content)]) -> impl Iterator<Item = PathBuf> {
        let is_dropped = |old: &&String| files.iter().all(|(name, _)| name != *old);
        let dropped = self.names.iter().filter(is_dropped);
        dropped.map(|name| self.folder.join(name))
    }

    fn link(&self, target: &Path, at: &Path) -> io::Result<()> {
        let spare = self.spare()?;
        symlink(target, &spare)?;
        fs::rename(&spare, at)
    }

    /// On a full disk the trial fails too, but then so does the save, before it changes anything.
    fn has_links(&self) -> bool {
        self.private(CURRENT).is_symlink()
            || self.spare().and_then(|spare| symlink("a", spare)).is_ok()
    }

    fn spare(&self) -> io::Result<PathBuf> {
        Ok(self.private(&self.free_name(SPARE, Path::new(""))?))
    }

    /// The first numbered name whose place is empty or can be emptied. NFS refuses to remove a
    /// folder while someone has one of its files open, and such a place is left for later.
    fn free_name(&self, stem: &str, in_use: &Path) -> io::Result<String> {
        let mut outcome = Err(io::ErrorKind::AlreadyExists.into());
        let names = (0..MOST_LEFT_OVER).map(|number| format!("{stem}{number}"));
        for name in names.filter(|name| in_use != Path::new(name)) {
            outcome = remove(&self.private(&name)).map(|()| name);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn private(&self, name: &str) -> PathBuf {
        self.folder.join(PRIVATE).join(name)
    }
}

/// Whether `name` is one of our links.
pub(super) fn is_link(folder: &Path, name: &str) -> bool {
    fs::read_link(folder.join(name)).is_ok_and(|target| target == link_target(name))
}

/// The first release named its saves `a` and `b`.
fn is_scratch(name: &str) -> bool {
    name.starts_with(SAVE) || name.starts_with(SPARE) || ["a", "b", "spare"].contains(&name)
}

fn link_target(name: &str) -> PathBuf {
    [PRIVATE, CURRENT, name].iter().collect()
}

fn duplicate(from: &Path, to: &Path) -> io::Result<()> {
    let from = from.canonicalize()?;
    fs::hard_link(&from, to).or_else(|_| fs::copy(&from, to).map(drop))
}

fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::PermissionsExt;
    use std::path::Path;

    use super::{AtomicFiles, Content, PRIVATE, RESULT_FILE};

    const NAMES: [&str; 3] = ["new.csv", "old.csv", RESULT_FILE];

    fn save(names: &[&str], text: &str) -> Vec<(String, Content)> {
        names
            .iter()
            .map(|name| ((*name).to_owned(), Content::New(text.into())))
            .collect()
    }

    fn shown(folder: &Path) -> [String; 3] {
        NAMES.map(|name| fs::read_to_string(folder.join(name)).unwrap_or_default())
    }

    fn atomic_files(folder: &Path) -> AtomicFiles {
        fs::create_dir(folder.join(PRIVATE)).unwrap();
        AtomicFiles::new(folder, Default::default())
    }

    #[test]
    fn one_step_turns_every_file_from_one_save_to_the_next() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, mut set) = (folder.path(), atomic_files(folder.path()));
        set.replace(&save(&NAMES[1..], "1")).unwrap();
        let next = save(&[NAMES[0], NAMES[2]], "2");
        let staged = set.stage(&next).unwrap();
        set.show(&next).unwrap();
        assert_eq!(shown(folder), ["", "1", "1"]);
        set.make_current(&staged).unwrap();
        assert_eq!(shown(folder), ["2", "", "2"]);
        set.settle().unwrap();
        assert_eq!(shown(folder), ["2", "", "2"]);
        assert!(NAMES.iter().all(|name| !folder.join(name).is_symlink()));
    }

    #[test]
    fn an_old_save_that_cannot_be_removed_is_left_behind() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, mut set) = (folder.path(), atomic_files(folder.path()));
        set.replace(&save(&NAMES, "first")).unwrap();
        let stuck = folder.join(NAMES[0]).canonicalize().unwrap();
        let stuck = stuck.parent().unwrap();
        let allow = |mode| fs::set_permissions(stuck, Permissions::from_mode(mode));
        allow(0o555).unwrap();
        for text in ["second", "third", "fourth"] {
            set.replace(&save(&NAMES, text)).unwrap();
            assert_eq!(shown(folder), [text; 3]);
        }
        set.settle().unwrap();
        assert_eq!(shown(folder), ["fourth"; 3]);
        let _ = allow(0o755);
    }

    #[test]
    fn without_links_the_files_are_replaced_in_turn() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, mut set) = (folder.path(), atomic_files(folder.path()));
        set.replace_in_turn(&save(&NAMES, "1")).unwrap();
        set.names = NAMES.map(str::to_owned).into();
        let mut next = save(&[RESULT_FILE], "2");
        next.push((NAMES[0].to_owned(), Content::Unchanged));
        set.replace_in_turn(&next).unwrap();
        assert_eq!(shown(folder), ["1", "", "2"]);
    }
}

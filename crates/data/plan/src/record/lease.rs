//! Keeps two processes out of one folder where file locks cannot.
//!
//! A lock may be granted on one node and unseen on the others, as on Lustre with `localflock`, or
//! not exist at all. So each holder also keeps a file in the folder, which it writes before it
//! looks for others: of two that start together, at least one sees the other. A holder on this
//! machine counts while its process lives, and one elsewhere while it keeps its file fresh.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};
use std::{process, thread};

const PREFIX: &str = ".holder_";
const RENEWAL: Duration = Duration::from_secs(5);
/// A holder on another machine that has been silent this long is gone.
pub(super) const LAPSE: Duration = Duration::from_secs(60);
/// Two that start together may both give way, so each tries again.
const TRIES: u32 = 4;

/// The right to write in a folder, until it is dropped.
pub struct Lease {
    path: PathBuf,
    _renewal: Sender<()>,
}

impl Lease {
    /// `None` while another process holds the folder.
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        static TAKEN: AtomicU32 = AtomicU32::new(0);
        let own = Holder::this_process();
        let name = own.file_name(TAKEN.fetch_add(1, Ordering::Relaxed));
        let path = folder.join(&name);
        for _ in 0..TRIES {
            if Self::is_held(folder) {
                break;
            }
            let file = File::create(&path)?;
            // The file's own time is that of the clock which stamps the others.
            let others = holders(folder, &name, file.metadata()?.modified()?);
            if others.iter().all(|(_, is_alive)| !is_alive) {
                others.iter().for_each(|(at, _)| drop(fs::remove_file(at)));
                return Self::renewed(path).map(Some);
            }
            drop(file);
            let _ = fs::remove_file(&path);
            thread::sleep(pause());
        }
        Ok(None)
    }

    pub fn is_held(folder: &Path) -> bool {
        let holders = holders(folder, "", SystemTime::now());
        holders.iter().any(|(_, is_alive)| *is_alive)
    }

    /// Whether this process was silent for so long that another took the folder over.
    pub fn is_lost(&self) -> bool {
        !self.path.try_exists().unwrap_or(true)
    }

    fn renewed(path: PathBuf) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let lease = Self {
            path: path.clone(),
            _renewal: sender,
        };
        thread::Builder::new().spawn(move || {
            while receiver.recv_timeout(RENEWAL) == Err(RecvTimeoutError::Timeout) {
                let file = File::options().write(true).open(&path);
                let _ = file.and_then(|mut file| file.write_all(b"\n"));
            }
        })?;
        Ok(lease)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Up to 50 ms, and different in each process.
fn pause() -> Duration {
    let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
    Duration::from_micros((now.unwrap_or_default().subsec_nanos() % 50_000).into())
}

/// The file of each holder but `own`, and whether that holder still counts.
fn holders(folder: &Path, own: &str, now: SystemTime) -> Vec<(PathBuf, bool)> {
    let here = Holder::this_process();
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let judged = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let holder = Holder::parse(&name).filter(|_| name != own)?;
        let is_alive = if holder.machine == here.machine {
            // Otherwise it cannot be seen from here, and the lock, which works within one machine, decides.
            holder.namespace == here.namespace && start_of(holder.id) == Some(holder.start)
        } else {
            // Opening it makes a network file system ask its server.
            let renewed = File::open(entry.path()).and_then(|file| file.metadata()?.modified());
            now.duration_since(renewed.ok()?).unwrap_or_default() < LAPSE
        };
        Some((entry.path(), is_alive))
    });
    judged.collect()
}

/// A process among all machines. Without Linux's `/proc`, only its id is known.
struct Holder {
    machine: String,
    namespace: u64,
    id: u32,
    /// Tells it from a later process with the same id.
    start: u64,
}

impl Holder {
    fn this_process() -> Self {
        use std::os::unix::fs::MetadataExt;
        let machine = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        Self {
            machine: machine.trim().to_owned(),
            namespace: fs::metadata("/proc/self/ns/pid").map_or(0, |found| found.ino()),
            id: process::id(),
            start: start_of(process::id()).unwrap_or_default(),
        }
    }

    fn file_name(&self, number: u32) -> String {
        let Self {
            machine,
            namespace,
            id,
            start,
        } = self;
        format!("{PREFIX}{machine}_{namespace}_{id}_{start}_{number}")
    }

    fn parse(name: &str) -> Option<Self> {
        let mut parts = name.strip_prefix(PREFIX)?.split('_');
        Some(Self {
            machine: parts.next()?.to_owned(),
            namespace: parts.next()?.parse().ok()?,
            id: parts.next()?.parse().ok()?,
            start: parts.next()?.parse().ok()?,
        })
    }
}

/// When a process of this machine started, unless it has ended.
fn start_of(id: u32) -> Option<u64> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    // The state is the first field after the name, and the start is the twentieth.
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.next().filter(|state| !["Z", "X"].contains(state))?;
    fields.nth(18)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::sync::Barrier;
    use std::thread;
    use std::time::SystemTime;

    use super::{Holder, LAPSE, Lease};

    #[test]
    fn a_holder_elsewhere_counts_until_it_falls_silent() {
        let folder = tempfile::tempdir().unwrap();
        let holder = Holder {
            machine: "another-node".to_owned(),
            ..Holder::this_process()
        };
        let path = folder.path().join(holder.file_name(0));
        let file = File::create(&path).unwrap();
        assert!(Lease::take(folder.path()).unwrap().is_none());
        file.set_modified(SystemTime::now() - 2 * LAPSE).unwrap();
        assert!(Lease::take(folder.path()).unwrap().is_some());
        assert!(!path.exists() && !Lease::is_held(folder.path()));
    }

    #[test]
    fn a_holder_here_counts_only_while_its_process_lives() {
        let folder = tempfile::tempdir().unwrap();
        let mut earlier = Holder::this_process();
        earlier.start += 1;
        File::create(folder.path().join(earlier.file_name(0))).unwrap();
        assert!(Lease::take(folder.path()).unwrap().is_some());
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn of_those_that_start_together_at_most_one_holds() {
        for _ in 0..20 {
            let (folder, start) = (tempfile::tempdir().unwrap(), Barrier::new(4));
            let take = || {
                start.wait();
                Lease::take(folder.path()).unwrap()
            };
            let leases = thread::scope(|scope| {
                [(); 4]
                    .map(|()| scope.spawn(take))
                    .map(|it| it.join().unwrap())
            });
            assert!(leases.iter().flatten().count() <= 1);
        }
    }
}

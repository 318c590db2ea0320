//! A scratch folder to run the program in, and readers of what it writes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use plan::record::Record;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_depotwise");
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// Basic Benders has a plan for this at once, and would need days to close the gap.
pub const ENDLESS: &str = r#"{ name = "endless", generate = { family = "multi-echelon", retailers = 8, products = 4, periods = 3 } }"#;

pub type Row = BTreeMap<String, String>;

pub struct Scratch(TempDir);

pub struct Said {
    pub stdout: String,
    pub stderr: String,
}

/// A process that does not outlive its test.
pub struct Background(Child);

impl Scratch {
    /// It starts with copies of the two smallest instances.
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.copy("micro-1");
        scratch.copy("micro-2");
        scratch
    }

    pub fn copy(&self, instance: &str) {
        fs::create_dir(self.path(instance)).unwrap();
        for file in fs::read_dir(Path::new(REPOSITORY).join("instances").join(instance)).unwrap() {
            let file = file.unwrap();
            fs::copy(file.path(), self.path(instance).join(file.file_name())).unwrap();
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path());
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, exit: i32) -> Said {
        finish(self.command(arguments), exit)
    }

    /// Runs with a limit on the size of every file, in blocks of 512 bytes: a disk that fills up.
    #[track_caller]
    pub fn run_on_small_disk(&self, blocks: u32, arguments: &str, exit: i32) -> Said {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!("ulimit -f {blocks}; exec \"$@\""),
            "sh",
            PROGRAM,
        ]);
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path());
        finish(command, exit)
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let said = self.run(arguments, 2).stderr;
        assert!(
            words.iter().all(|word| said.contains(word)),
            "{words:?} are not all in: {said}"
        );
    }

    pub fn start(&self, arguments: &str) -> Background {
        Background::of(&mut self.command(arguments))
    }

    pub fn record(&self, folder: &str) -> Option<Record> {
        Record::read(&self.path(folder)).ok().flatten()
    }

    pub fn rows(&self, table: &str) -> Vec<Row> {
        let rows = csv::Reader::from_path(self.path(table))
            .unwrap()
            .into_deserialize();
        rows.map(Result::unwrap).collect()
    }

    /// What a pattern matches, as names for the other methods here.
    pub fn find(&self, pattern: &str) -> Vec<String> {
        let found = glob::glob(&self.path(pattern).to_string_lossy()).unwrap();
        found
            .flatten()
            .map(|path| path.to_string_lossy().into_owned())
            .collect()
    }

    /// The plan is feasible, and `result.json` and `progress.csv` are of that very plan.
    #[track_caller]
    pub fn assert_consistent(&self, instance: &str, folder: &str) {
        let instance = instance::read(&self.path(instance)).unwrap();
        let evaluation = plan::evaluate(
            &instance,
            &plan::read(&instance, &self.path(folder)).unwrap(),
        );
        assert_eq!(evaluation.violations, []);
        let objective = self.record(folder).unwrap().objective.unwrap();
        assert!((evaluation.objective - objective).abs() <= 1e-9 * objective.abs());
        let progress = plan::record::read_progress(&self.path(folder)).unwrap();
        assert_eq!(progress.last().unwrap().objective, Some(objective));
    }
}

#[track_caller]
fn finish(mut command: Command, exit: i32) -> Said {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(
        output.status.code(),
        Some(exit),
        "{command:?}\n{stdout}{stderr}"
    );
    Said { stdout, stderr }
}

impl Background {
    pub fn of(command: &mut Command) -> Self {
        Self(
            command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    pub fn id(&self) -> Pid {
        Pid::from_raw(self.0.id() as i32)
    }

    pub fn stop(self, signal: Signal) -> Option<i32> {
        kill(self.id(), signal).unwrap();
        self.wait()
    }

    pub fn wait(mut self) -> Option<i32> {
        wait_for("the process to end", || self.0.try_wait().unwrap()).code()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The patience here only keeps a broken program from hanging the suite.
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(
            began.elapsed().as_secs() < 120,
            "gave up waiting for {what}"
        );
        sleep(Duration::from_millis(10));
    }
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column]
        .parse()
        .unwrap_or_else(|_| panic!("{column} is no number in {row:?}"))
}

//! One run against signals, limits and a full disk.

use std::process::Command;

use nix::sys::signal::{Signal, kill};
use plan::record::{Record, StoppedBy};

use crate::support::{Background, PROGRAM, Scratch, wait_for};

const ENDLESS_DATA: &str =
    "generate multi-echelon --retailers 8 --products 4 --periods 3 --out data";

/// A run that has saved a plan, and would go on for days.
fn under_way(scratch: &Scratch, flags: &str) -> (Background, Record) {
    scratch.run(ENDLESS_DATA, 0);
    let process = scratch.start(&format!(
        "solve data --out plan --method slbbd --threads 1 {flags}"
    ));
    let has_both = |record: &Record| record.objective.is_some() && record.bound.is_some();
    (
        process,
        wait_for("a saved plan", || scratch.record("plan").filter(has_both)),
    )
}

#[test]
fn a_signal_saves_and_exits_with_its_number() {
    // Under `nohup` a child would inherit the ignored hang-up. A handler is not inherited.
    signal_hook::flag::register(Signal::SIGHUP as i32, Default::default()).unwrap();
    let last_solver = if cfg!(feature = "cbc") {
        "cbc"
    } else {
        "highs"
    };
    for (signal, exit, solver) in [
        (Signal::SIGTERM, 143, "highs"),
        (Signal::SIGHUP, 129, "highs"),
        (Signal::SIGINT, 130, last_solver),
    ] {
        let scratch = Scratch::new();
        let (process, _) = under_way(&scratch, &format!("--solver {solver}"));
        assert_eq!(process.stop(signal), Some(exit));
        assert_eq!(
            scratch.record("plan").unwrap().stopped_by,
            StoppedBy::Signal
        );
        scratch.assert_consistent("data", "plan");
    }
}

#[test]
fn a_hang_up_that_was_ignored_at_the_start_stays_ignored() {
    let scratch = Scratch::new();
    scratch.run(ENDLESS_DATA, 0);
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' HUP; exec \"$@\"", "sh", PROGRAM]);
    command.args("solve data --out plan --method slbbd --threads 1".split(' '));
    let process = Background::of(command.current_dir(scratch.path("")));
    wait_for("a save", || scratch.record("plan"));
    // Had the hang-up counted, it would be the one that sets the exit code.
    kill(process.id(), Signal::SIGHUP).unwrap();
    assert_eq!(process.stop(Signal::SIGTERM), Some(143));
}

#[test]
fn a_wide_gap_is_put_in_words_with_the_way_on() {
    let scratch = Scratch::new();
    let said = scratch.run("solve micro-1 --out plan", 0).stdout;
    assert!(!said.contains("better plan"), "{said}");
    for (share, is_wide) in [(0.96, false), (0.94, true)] {
        let mut record = scratch.record("plan").unwrap();
        record.bound = record.objective.map(|objective| share * objective);
        scratch.write("plan/result.json", &serde_json::to_string(&record).unwrap());
        let said = scratch.run("solve micro-1 --out plan --resume --time-limit 1e-9", 0);
        for words in ["A much better plan may exist", "--resume"] {
            assert_eq!(said.stdout.contains(words), is_wide, "{}", said.stdout);
        }
    }
}

#[test]
fn a_killed_run_resumes_from_its_plan_bound_and_time() {
    let scratch = Scratch::new();
    let (process, _) = under_way(&scratch, "--seed 11");
    scratch.refuses("solve data --out plan", &["another run"]);
    assert_eq!(process.stop(Signal::SIGKILL), None);
    scratch.assert_consistent("data", "plan");
    let before = scratch.record("plan").unwrap();
    assert_eq!(before.stopped_by, StoppedBy::Running);

    scratch.run("solve data --out plan --resume --time-limit 0.3", 0);
    let after = scratch.record("plan").unwrap();
    assert_eq!((after.method.as_str(), after.seed), ("slbbd", 11));
    assert!(after.objective <= before.objective && after.bound >= before.bound);
    assert!(after.seconds >= before.seconds + 0.3);
    let progress = plan::record::read_progress(&scratch.path("plan")).unwrap();
    assert!(progress.is_sorted_by_key(|row| row.seconds));
    scratch.assert_consistent("data", "plan");
}

#[test]
fn a_full_disk_is_an_error_that_keeps_the_last_plan() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan", 0);
    let before = scratch.read("plan/result.json");
    let said = scratch.run_on_small_disk(1, "solve micro-2 --out plan", 1);
    assert!(
        said.stderr.contains("cannot save to plan"),
        "{}",
        said.stderr
    );
    assert_eq!(scratch.read("plan/result.json"), before);
    scratch.assert_consistent("micro-1", "plan");
}

//! Experiments against signals, crashes, too little memory and a full disk.

use std::os::unix::process::CommandExt;
use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use plan::record::{Record, StoppedBy};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Background, ENDLESS, Scratch, number, wait_for};

fn endless_record(scratch: &Scratch) -> Option<Record> {
    scratch.record(scratch.find("out/runs/endless*/*/plan").first()?)
}

/// A runner whose first job has saved a plan, and would go on for an hour.
fn under_way(scratch: &Scratch) -> Background {
    let study =
        format!("instances = [{ENDLESS}, 'micro-1']\nmethods = ['slbbd']\ntime_limit = '1h'");
    scratch.write("study.toml", &study);
    let runner = scratch.start("run study.toml --out out --jobs 1");
    wait_for("a saved plan", || endless_record(scratch)?.objective);
    runner
}

fn first_job(scratch: &Scratch) -> Vec<String> {
    let list = scratch.run("run study.toml --out out --list", 0).stdout;
    list.lines()
        .next()
        .unwrap()
        .split('\t')
        .map(str::to_owned)
        .collect()
}

#[test]
fn killing_everything_twenty_times_loses_nothing() {
    let scratch = Scratch::new();
    let study = format!(
        "instances = [{ENDLESS}, 'micro-*']\nmethods = ['slbbd', 'elbbdi', 'branch-cut']\nseeds = [1, 2]\ntime_limit = 1"
    );
    scratch.write("study.toml", &study);
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20 {
        let runner = Background::of(
            scratch
                .command("run study.toml --out out --jobs 2")
                .process_group(0),
        );
        sleep(Duration::from_millis(random.random_range(5..200)));
        let _ = killpg(runner.id(), Signal::SIGKILL);
        runner.wait();
    }
    scratch.run("run study.toml --out out --jobs 2", 0);
    let rows = scratch.rows("out/results.csv");
    let numbers: Vec<_> = rows.iter().map(|row| number(row, "job") as usize).collect();
    assert_eq!(numbers, Vec::from_iter(1..=18));
    assert_eq!(scratch.find("out/runs/*/*/plan/result.json").len(), 18);
    assert!(rows.iter().all(|row| row["state"] == "finished"));
    let with_plans: Vec<_> = rows
        .iter()
        .filter(|row| !row["objective"].is_empty())
        .collect();
    assert!(!with_plans.is_empty());
    for row in with_plans {
        scratch.assert_consistent(
            &format!("out/{}", row["instance_folder"]),
            &format!("out/{}", row["plan"]),
        );
    }
}

#[test]
fn an_interrupted_job_goes_on_with_the_time_it_has_left() {
    let scratch = Scratch::new();
    let runner = under_way(&scratch);
    assert_eq!(first_job(&scratch)[1], "running");
    scratch.run("run study.toml --out out --merge", 0);
    assert_eq!(scratch.rows("out/results.csv")[0]["state"], "running");
    assert_eq!(runner.stop(Signal::SIGINT), Some(130));
    assert_eq!(first_job(&scratch)[1], "interrupted");

    // As if all of the hour but a moment had gone by.
    let mut record = endless_record(&scratch).unwrap();
    record.seconds = 3599.75;
    let result = &scratch.find("out/runs/endless*/*/plan/result.json")[0];
    scratch.write(result, &serde_json::to_string(&record).unwrap());
    scratch.run("run study.toml --out out", 0);
    let resumed = endless_record(&scratch).unwrap();
    assert_eq!(
        (resumed.stopped_by, resumed.time_limit),
        (StoppedBy::TimeLimit, Some(0.25))
    );
    assert!(resumed.seconds >= 3600.0 && resumed.objective <= record.objective);
}

#[test]
fn a_job_saves_and_ends_when_its_runner_is_killed() {
    let scratch = Scratch::new();
    assert_eq!(under_way(&scratch).stop(Signal::SIGKILL), None);
    wait_for("the job to end", || {
        (first_job(&scratch)[1] == "interrupted").then_some(())
    });
    assert_eq!(
        endless_record(&scratch).unwrap().stopped_by,
        StoppedBy::Signal
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_crash_is_recorded_and_the_rest_go_on() {
    let scratch = Scratch::new();
    let runner = under_way(&scratch);
    let is_child = |stat: &String| stat.split(' ').nth(3) == Some(&runner.id().to_string());
    let stats = scratch.find("/proc/[0-9]*/stat").into_iter();
    let child = stats
        .filter_map(|path| std::fs::read_to_string(path).ok())
        .find(is_child)
        .unwrap();
    let child = nix::unistd::Pid::from_raw(child.split(' ').next().unwrap().parse().unwrap());
    nix::sys::signal::kill(child, Signal::SIGKILL).unwrap();
    assert_eq!(runner.wait(), Some(1));
    let rows = scratch.rows("out/results.csv");
    assert_eq!(
        [&rows[0]["state"], &rows[1]["state"]],
        ["crashed", "finished"]
    );
    assert!(rows[0]["message"].contains("SIGKILL") && !rows[0]["objective"].is_empty());

    let _again = scratch.start("run study.toml --out out");
    wait_for("another try", || {
        (first_job(&scratch)[1] == "running").then_some(())
    });
}

#[test]
fn a_job_out_of_memory_is_recorded_and_goes_on_when_given_more() {
    let scratch = Scratch::new();
    let study = format!("instances = [{ENDLESS}]\nmethods = ['slbbd']\ntime_limit = 0.5\n");
    scratch.write("study.toml", &format!("{study}memory_limit = '1MB'"));
    scratch.run("run study.toml --out out", 0);
    assert_eq!(scratch.rows("out/results.csv")[0]["state"], "out-of-memory");
    scratch.write("study.toml", &study);
    scratch.run("run study.toml --out out", 0);
    assert_eq!(
        scratch.rows("out/results.csv")[0]["stopped_by"],
        "time-limit"
    );
}

#[test]
fn a_full_disk_keeps_the_last_tables() {
    let scratch = Scratch::new();
    let study = "instances = ['micro-1']\nmethods = ['branch-cut']";
    scratch.write("study.toml", study);
    scratch.run("run study.toml --out out", 0);
    let before = scratch.read("out/results.csv");
    scratch.write("study.toml", &study.replace("micro-1", "micro-*"));
    let said = scratch.run_on_small_disk(1, "run study.toml --out out", 1);
    assert!(said.stderr.contains("cannot write"), "{}", said.stderr);
    assert_eq!(scratch.read("out/results.csv"), before);
    scratch.run("run study.toml --out out", 0);
    assert_eq!(scratch.rows("out/results.csv").len(), 2);
}

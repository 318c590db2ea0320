//! Folders that other machines, file managers and owners have a say in.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, SystemTime};

use crate::support::Scratch;

/// What a run on another node keeps in its folder. No lock of that node shows on this one.
const HOLDER_ELSEWHERE: &str = ".holder_another-node_1_1_1_0";
const STUDY: &str = "instances = [\"micro-1\"]\nmethods = [\"branch-cut\"]\n";

fn silence(scratch: &Scratch, holder: &str) {
    let long_ago = SystemTime::now() - Duration::from_secs(600);
    let holder = File::open(scratch.path(holder)).unwrap();
    holder.set_modified(long_ago).unwrap();
}

#[test]
fn a_run_on_another_node_keeps_its_folder_until_it_falls_silent() {
    let scratch = Scratch::new();
    let holder = format!("plan/.depotwise/{HOLDER_ELSEWHERE}");
    scratch.write(&holder, "");
    scratch.refuses("solve micro-1 --out plan", &["another run"]);
    silence(&scratch, &holder);
    scratch.run("solve micro-1 --out plan", 0);
    scratch.assert_consistent("micro-1", "plan");
}

#[test]
fn a_job_that_another_node_has_is_running() {
    let scratch = Scratch::new();
    scratch.write("study.toml", STUDY);
    scratch.run("run study.toml --out out", 0);
    let job = scratch.find("out/runs/*/*").remove(0);
    fs::remove_dir_all(format!("{job}/plan")).unwrap();
    let holder = format!("{job}/{HOLDER_ELSEWHERE}");
    scratch.write(&holder, "");
    let listed = || scratch.run("run study.toml --out out --list", 0).stdout;
    assert!(listed().contains("running"));
    let runner = scratch.start("run study.toml --out out");
    silence(&scratch, &holder);
    assert_eq!(runner.wait(), Some(0));
    assert!(listed().contains("finished"));
}

#[test]
fn what_a_file_manager_leaves_does_not_occupy_a_folder() {
    let scratch = Scratch::new();
    scratch.write("study.toml", STUDY);
    let commands = [
        "solve micro-1",
        "run study.toml",
        "sweep micro-1 --dcs 2",
        "init",
    ];
    for (number, command) in commands.iter().enumerate() {
        for name in [".DS_Store", "._notes", "Thumbs.db", "desktop.ini"] {
            scratch.write(&format!("out{number}/{name}"), "kept");
        }
        scratch.run(&format!("{command} --out out{number}"), 0);
        assert_eq!(scratch.read(&format!("out{number}/.DS_Store")), "kept");
    }
}

#[test]
fn a_place_that_cannot_be_written_is_bad_input_to_every_command() {
    let scratch = Scratch::new();
    scratch.write("study.toml", STUDY);
    scratch.write("file", "");
    scratch.run("solve micro-1 --out plan", 0);
    fs::create_dir(scratch.path("locked")).unwrap();
    fs::set_permissions(scratch.path("locked"), Permissions::from_mode(0o555)).unwrap();
    let is_root = fs::write(scratch.path("locked/trial"), "").is_ok();
    let too_long = "n".repeat(300);
    let places = ["file", &too_long, "locked"];
    for place in &places[..if is_root { 2 } else { 3 }] {
        for command in [
            "init --out PLACE/new",
            "init --out PLACE/new.xlsx",
            "generate facility-location --out PLACE/new",
            "solve micro-1 --out PLACE/new",
            "sweep micro-1 --dcs 1 --out PLACE/new",
            "run study.toml --out PLACE/new",
            "report micro-1 plan --out PLACE/new",
            "report micro-1 plan --out PLACE/new.html",
            "export micro-1 --out PLACE/new.lp",
            "simulate micro-1 plan --replications 2 --details PLACE/new.csv",
        ] {
            scratch.refuses(&command.replace("PLACE", place), &[place]);
        }
    }
}

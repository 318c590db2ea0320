//! The tutorial's commands run as they are printed, and print what it shows.

use std::path::Path;
use std::process::Command;

use crate::support::{PROGRAM, REPOSITORY, Scratch};

#[test]
fn the_tutorial_leads_from_init_to_a_report() {
    let page = std::fs::read_to_string(Path::new(REPOSITORY).join("docs/tutorial.md")).unwrap();
    let programs = Path::new(PROGRAM).parent().unwrap().display();
    let path = format!("{programs}:{}", std::env::var("PATH").unwrap());
    let (scratch, mut printed) = (Scratch::new(), String::new());
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", commands) => {
                let mut shell = Command::new("sh");
                shell.args(["-ec", commands]).env("PATH", &path);
                let output = shell.current_dir(scratch.path(".")).output().unwrap();
                let errors = String::from_utf8_lossy(&output.stderr);
                assert!(output.status.success(), "{commands}{errors}");
                printed = String::from_utf8(output.stdout).unwrap();
            }
            ("text", shown) => {
                let is_printed = |line| printed.contains(line);
                assert!(shown.lines().all(is_printed), "{shown}is not in\n{printed}");
            }
            (kind, _) => panic!("a block of {kind:?} would go untested"),
        }
    }
    assert!(scratch.read("plan/report.html").contains("DC-Harrisburg"));
}

//! The guides' commands run as they are printed, and print what the guides show.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{PROGRAM, REPOSITORY, Scratch};

/// Runs a page in a folder that holds the example's files. A block of text must be among what the
/// last commands printed, and one of CSV must be part of an example file.
fn follow(page: &str) -> Scratch {
    let docs = Path::new(REPOSITORY).join("docs");
    let (scratch, mut examples) = (Scratch::new(), Vec::new());
    for file in fs::read_dir(docs.join("example")).unwrap() {
        let file = file.unwrap();
        let text = fs::read_to_string(file.path()).unwrap();
        scratch.write(file.file_name().to_str().unwrap(), &text);
        examples.push(text);
    }
    let programs = Path::new(PROGRAM).parent().unwrap().display();
    let path = format!("{programs}:{}", std::env::var("PATH").unwrap());
    let (page, mut printed) = (fs::read_to_string(docs.join(page)).unwrap(), String::new());
    let shows = |shown: &str, text: &String| shown.lines().all(|line| text.contains(line));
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
            ("text", shown) => assert!(shows(shown, &printed), "{shown}is not in\n{printed}"),
            ("csv", shown) => assert!(examples.iter().any(|it| shows(shown, it)), "{shown}"),
            (kind, _) => panic!("a block of {kind:?} would go untested"),
        }
    }
    scratch
}

#[test]
fn a_planner_gets_from_order_lines_to_a_recommendation() {
    let scratch = follow("planner.md");
    assert_eq!(scratch.rows("answer/sweep.csv").len(), 6);
    assert!(scratch.read("answer/report.html").contains("against today"));
}

#[test]
fn a_researcher_gets_from_a_config_to_tables() {
    let scratch = follow("researcher.md");
    assert_eq!(scratch.read("study/results.csv").lines().count(), 1 + 6);
    assert!(scratch.read("study/tables.tex").contains("APXMi"));
}

#[test]
fn the_tutorial_leads_from_init_to_a_report() {
    let scratch = follow("tutorial.md");
    let page = scratch.read("plan/report.html");
    assert!(page.contains("against today") && page.contains("DC-Harrisburg"));
}

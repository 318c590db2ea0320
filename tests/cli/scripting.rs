//! What scripts and shells rely on: `--json`, completions, help, closed pipes and `NO_COLOR`.

use std::fs::File;
use std::io::{self, Read};
use std::process::Command;

use serde_json::{Value, json};

use crate::support::Scratch;

const STUDY: &str = "instances = ['micro-1']\nmethods = ['branch-cut']\ntime_limit = 60\n";
const ESCAPE: u8 = 0x1b;

/// Parsing fails if standard output holds anything but one document.
#[track_caller]
fn document(scratch: &Scratch, arguments: &str, exit: i32) -> Value {
    let said = scratch.run(&format!("{arguments} --json"), exit);
    let document: Value = serde_json::from_str(&said.stdout).unwrap();
    assert_eq!(document["exit"], exit);
    document
}

fn commands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.run("--help", 0).stdout;
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").collect();
    assert!(names.contains(&"solve"), "{help}");
    names.into_iter().map(str::to_owned).collect()
}

#[test]
fn json_says_what_the_files_say() {
    let scratch = Scratch::new();
    let solved = document(&scratch, "solve micro-1 --out plan", 0);
    let saved: Value = serde_json::from_str(&scratch.read("plan/result.json")).unwrap();
    for (key, value) in saved.as_object().unwrap() {
        assert_eq!(&solved[key], value, "{key}");
    }
    assert_eq!(solved["command"], "solve");
    assert_eq!(solved.get("error"), Some(&Value::Null));

    let checked = document(&scratch, "check micro-1 plan", 0);
    assert_eq!(checked["feasible"], true);
    let objective = |document: &Value| document["objective"].as_f64().unwrap();
    assert!((objective(&checked) / objective(&saved) - 1.0).abs() < 1e-9);
    let open = scratch.rows("plan/open_dcs.csv");
    let open: Vec<_> = open.iter().map(|row| &row["dc"]).collect();
    assert_eq!(checked["open_dcs"], json!(open));

    scratch.write("plan/open_dcs.csv", "dc,level\n");
    let checked = document(&scratch, "check micro-1 plan", 1);
    assert_eq!(checked["feasible"], false);
    assert_eq!(checked["violations"][0]["constraint"], "open_dc");
}

#[test]
fn json_describes_what_was_written() {
    let scratch = Scratch::new();
    let made = document(&scratch, "generate lead-time --customers 7 --out made", 0);
    assert_eq!(made["sizes"]["customers"], 7);
    assert_eq!(document(&scratch, "validate made", 0)["faults"], json!([]));
    scratch.write("cap.txt", "1 1\n10 5\n3 4\n");
    let imported = document(&scratch, "import orlib-cap cap.txt --out cap", 0);
    assert_eq!(imported["model"], "facility-location");
    let exported = document(&scratch, "export micro-1 --out model.lp", 0);
    assert_eq!(exported["out"], "model.lp");

    scratch.write("study.toml", STUDY);
    let listed = document(&scratch, "run study.toml --list", 0);
    assert_eq!(listed["jobs"][0]["state"], "waiting");
    let job = &document(&scratch, "run study.toml --out study", 0)["jobs"][0];
    let record = scratch.record(job["plan"].as_str().unwrap()).unwrap();
    assert_eq!(job["result"]["objective"], record.objective.unwrap());
}

#[test]
fn faults_and_errors_are_json_too() {
    let scratch = Scratch::new();
    scratch.write(
        "micro-1/products.csv",
        "product,value,volume,weight\nP1,dear,1,1\n",
    );
    for arguments in ["validate micro-1", "solve micro-1 --out plan"] {
        let fault = &document(&scratch, arguments, 2)["faults"][0];
        let found = ["code", "file", "row", "column", "value"].map(|key| &fault[key]);
        let wanted = json!(["not-a-number", "products.csv", 2, "value", "dear"]);
        assert_eq!(json!(found), wanted);
    }
    for command in commands(&scratch) {
        let refused = document(&scratch, &format!("{command} --nonsense"), 2);
        assert!(refused["error"].as_str().unwrap().contains("--nonsense"));
    }
    let refused = document(&scratch, "solve micro-2 --out plan --method guess", 2);
    assert!(refused["error"].as_str().unwrap().contains("guess"));
}

#[test]
fn every_command_has_help_with_examples_and_is_completed() {
    let scratch = Scratch::new();
    let scripts = ["bash", "zsh", "fish", "elvish", "powershell"]
        .map(|shell| scratch.run(&format!("completions {shell}"), 0).stdout);
    for command in commands(&scratch) {
        let help = scratch.run(&format!("{command} --help"), 0).stdout;
        let (_, examples) = help.split_once("Examples:").unwrap_or_default();
        assert!(examples.contains(&format!("depotwise {command}")), "{help}");
        assert!(scripts.iter().all(|script| script.contains(&command)));
    }
    let trial = "COMP_WORDS=(depotwise solve --time); COMP_CWORD=2
        _depotwise depotwise --time solve; echo $COMPREPLY";
    scratch.write("trial.sh", &format!("{}\n{trial}", scripts[0]));
    let bash = Command::new("bash").arg(scratch.path("trial.sh")).output();
    assert_eq!(bash.unwrap().stdout, b"--time-limit\n");
}

#[test]
fn closed_pipes_change_no_exit_code_and_lose_no_plan() {
    let scratch = Scratch::new();
    scratch.write("study.toml", STUDY);
    for (arguments, exit) in [
        ("--help", 0),
        ("solve --nonsense", 2),
        ("completions zsh", 0),
        ("solve micro-1 --out plan -v", 0),
        ("check micro-1 plan --json", 0),
        ("validate nowhere", 2),
        ("run study.toml --out study", 0),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut command = scratch.command(arguments);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(exit), "{arguments}");
    }
    scratch.assert_consistent("micro-1", "plan");
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_fills_the_disk_is_a_failure() {
    let scratch = Scratch::new();
    let full = File::options().write(true).open("/dev/full").unwrap();
    let mut command = scratch.command("validate micro-1 --json");
    let output = command.stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("standard output"));
}

fn on_a_terminal(mut command: Command, no_color: &str) -> Vec<u8> {
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut child = command
        .env_clear()
        .envs([("TERM", "xterm"), ("NO_COLOR", no_color)])
        .stdout(terminal.slave.try_clone().unwrap())
        .stderr(terminal.slave.try_clone().unwrap())
        .spawn()
        .unwrap();
    // Other tests' children may inherit the terminal, so a mark ends the reading, not its closing.
    std::thread::spawn(move || {
        child.wait().unwrap();
        nix::unistd::write(&terminal.slave, b"\0").unwrap();
    });
    let shown = io::BufReader::new(File::from(terminal.master)).bytes();
    let shown = shown.map_while(Result::ok);
    shown.take_while(|byte| *byte != 0).collect()
}

#[test]
fn no_color_leaves_a_terminal_without_escape_codes() {
    let scratch = Scratch::new();
    for arguments in ["--help", "solve --nonsense", "solve micro-1 --out plan"] {
        assert!(on_a_terminal(scratch.command(arguments), "").contains(&ESCAPE));
        let plain = on_a_terminal(scratch.command(arguments), "1");
        assert!(!plain.is_empty() && !plain.contains(&ESCAPE), "{arguments}");
    }
}

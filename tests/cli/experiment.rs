//! Which jobs an experiment runs, and which it leaves alone.

use std::collections::BTreeMap;

use crate::support::{Row, Scratch, number};

const STUDY: &str =
    "instances = ['micro-*']\nmethods = ['branch-cut', 'elbbdi-zw']\ntime_limit = '10m'\n";

/// How often each job's process was started.
fn sittings(scratch: &Scratch) -> Vec<usize> {
    let logs = scratch.find("out/runs/*/*/log.txt").into_iter();
    logs.map(|log| scratch.read(&log).matches("on 1 thread").count())
        .collect()
}

fn by_job(rows: &[Row], column: &str) -> BTreeMap<String, String> {
    rows.iter()
        .map(|row| {
            (
                format!("{} {}", row["instance"], row["label"]),
                row[column].clone(),
            )
        })
        .collect()
}

#[test]
fn running_again_redoes_only_what_changed() {
    let scratch = Scratch::new();
    scratch.write("study.toml", STUDY);
    scratch.run("run study.toml --out out", 0);
    let first = scratch.rows("out/results.csv");
    assert_eq!(first.len(), 4);
    for row in &first {
        assert_eq!(
            (row["state"].as_str(), row["status"].as_str()),
            ("finished", "optimal")
        );
        scratch.assert_consistent(&row["instance"], &format!("out/{}", row["plan"]));
    }
    scratch.write(
        "study.toml",
        &format!("# Stating a default changes nothing.\n{STUDY}settings = {{ gap = 1e-4 }}"),
    );
    scratch.run("run study.toml --out out", 0);
    assert_eq!(scratch.rows("out/results.csv"), first);

    let changed = "{ method = 'branch-cut', settings = { seed = 5 } }";
    scratch.write("study.toml", &STUDY.replace("'branch-cut'", changed));
    scratch.write(
        "micro-1/dc_levels.csv",
        &scratch
            .read("micro-1/dc_levels.csv")
            .replace("large", "huge"),
    );
    scratch.run("run study.toml --out out", 0);
    let (before, after) = (
        by_job(&first, "plan"),
        by_job(&scratch.rows("out/results.csv"), "plan"),
    );
    let kept: Vec<_> = before
        .keys()
        .filter(|job| before[*job] == after[*job])
        .collect();
    assert_eq!(kept, ["micro-2 elbbdi-zw"]);
    assert_eq!(sittings(&scratch), [1; 7]);
}

#[test]
fn two_runners_share_the_jobs() {
    let scratch = Scratch::new();
    scratch.write("study.toml", &format!("{STUDY}seeds = [1, 2, 3]"));
    let runners = [(); 2].map(|()| scratch.start("run study.toml --out out --jobs 2"));
    assert_eq!(runners.map(|runner| runner.wait()), [Some(0); 2]);
    assert_eq!(sittings(&scratch), [1; 12]);
    assert_eq!(scratch.rows("out/results.csv").len(), 12);
}

#[test]
fn jobs_run_by_number_and_merge() {
    let scratch = Scratch::new();
    scratch.write("study.toml", STUDY);
    scratch.refuses("run study.toml --out out --job 5", &["1 to 4"]);
    for number in [3, 1, 3] {
        scratch.run(&format!("run study.toml --out out --job {number}"), 0);
    }
    assert_eq!(sittings(&scratch), [1, 1]);
    let list = scratch.run("run study.toml --out out --list", 0).stdout;
    let states: Vec<_> = list
        .lines()
        .map(|line| line.split('\t').nth(1).unwrap())
        .collect();
    assert_eq!(states, ["finished", "waiting", "finished", "waiting"]);
    let said = scratch.run("run study.toml --out out --merge", 0).stdout;
    assert!(said.contains("2 finished, 2 waiting"), "{said}");
    assert_eq!(scratch.rows("out/results.csv").len(), 2);
}

#[test]
fn a_stand_in_serves_until_the_file_is_there() {
    let scratch = Scratch::new();
    scratch.write(
        "study.toml",
        "methods = ['branch-cut']
         [[instances]]
         import = 'orlib-cap'
         file = 'cap.txt'
         name = 'cap'
         stand_in = { family = 'facility-location', customers = 6, dcs = 3 }",
    );
    scratch.run("run study.toml --out out", 0);
    assert_eq!(
        scratch.rows("out/results.csv")[0]["instance"],
        "cap-stand-in"
    );
    assert!(scratch.read("out/tables.md").contains("stands in"));
    scratch.write("cap.txt", "2 2\n10 5\n10 100\n4\n1 2\n4\n3 1\n");
    scratch.run("run study.toml --out out", 0);
    let row = &scratch.rows("out/results.csv")[0];
    assert_eq!(
        (row["instance"].as_str(), number(row, "objective")),
        ("cap", 9.0)
    );
}

#[test]
fn a_design_for_other_data_is_priced_on_the_real_data() {
    let scratch = Scratch::new();
    scratch.write(
        "study.toml",
        "instances = [{ generate = { family = 'disruption', customers = 12 }, vary = { disruption_probability = 0.5 } }]
         methods = ['branch-cut', { method = 'branch-cut', label = 'blind', design_under = { disruptions = false } }]
         reference = 'branch-cut'",
    );
    scratch.run("run study.toml --out out", 0);
    let rows = scratch.rows("out/results.csv");
    let (aware, blind) = (&rows[0], &rows[1]);
    assert!(number(blind, "objective") <= number(aware, "bound"));
    assert!(number(blind, "statistic_designed_objective") > number(aware, "bound"));
    assert_eq!(
        (blind["status"].as_str(), blind["bound"].as_str()),
        ("feasible", "")
    );
    scratch.assert_consistent(
        &format!("out/{}", aware["instance_folder"]),
        &format!("out/{}", blind["plan"]),
    );
}

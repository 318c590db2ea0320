//! Holds this version to the files that release 0.1.0 wrote, which `stored/` keeps byte for byte.
//!
//! `scripts/store-release.sh` made them. A test that fails here has found a break: mend the
//! program, and never the files.

mod experiment;
mod flow;
mod resuming;
#[expect(dead_code, reason = "each test target uses a part of it")]
#[path = "../cli/support.rs"]
mod support;

use std::fs;
use std::path::Path;

use serde_json::Value;

use support::{REPOSITORY, Scratch};

const RECIPES: &str = include_str!("recipes.txt");

fn models() -> impl Iterator<Item = &'static str> {
    RECIPES
        .lines()
        .filter_map(|recipe| recipe.split(' ').next())
}

/// A copy of `stored/` to work on, with the studies and the instances of the false proofs beside it.
fn stored() -> Scratch {
    let (scratch, tests) = (Scratch::new(), Path::new(REPOSITORY).join("tests"));
    for name in ["stored", "study.toml", "flow-study.toml", "false-optimal"] {
        copy(&tests.join("released").join(name), &scratch.path(name));
    }
    copy(
        &tests.join("magnitudes/instances"),
        &scratch.path("extreme"),
    );
    scratch
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}

#[track_caller]
fn answer(scratch: &Scratch, arguments: &str) -> Value {
    serde_json::from_str(&scratch.run(&format!("{arguments} --json"), 0).stdout).unwrap()
}

fn result(scratch: &Scratch, folder: &str) -> Value {
    serde_json::from_str(&scratch.read(&format!("{folder}/result.json"))).unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: &Value, share: f64, what: &str) {
    let both = found.as_f64().zip(expected.as_f64());
    let is_near = both.is_some_and(|(one, other)| (one - other).abs() <= share * other.abs());
    assert!(is_near, "{what}: {found} is not {expected}");
}

#[test]
fn recipes_give_the_stored_bytes() {
    let scratch = stored();
    for (recipe, model) in RECIPES.lines().zip(models()) {
        scratch.run(&format!("generate {recipe} --out {model}"), 0);
        let files = |folder: &str| {
            let paths = scratch.find(&format!("{folder}/*")).into_iter();
            let named = |path: String| {
                (
                    path.rsplit('/').next().map(String::from),
                    scratch.read(&path),
                )
            };
            paths.map(named).collect::<Vec<_>>()
        };
        assert_eq!(files(model), files(&format!("stored/instances/{model}")));
    }
}

#[test]
fn instances_open_whole_from_folders_and_workbooks() {
    let scratch = stored();
    for model in models() {
        let hash = &result(&scratch, &format!("stored/plans/{model}"))["instance_hash"];
        for ending in ["", ".xlsx"] {
            let path = format!("stored/instances/{model}{ending}");
            let verdict = answer(&scratch, &format!("validate {path}"));
            assert_eq!(verdict["model"], model);
            assert_eq!(verdict["warnings"], Value::Array(Vec::new()), "{path}");
            let instance = instance::read(&scratch.path(&path)).unwrap();
            assert_eq!(*hash, instance.fingerprint(), "{path}");
        }
    }
}

#[test]
fn plans_check_at_their_stored_costs_and_are_reported() {
    let scratch = stored();
    for (model, plan) in models().zip(models()).chain([("multi-echelon", "what-if")]) {
        let (instance, plan) = (
            format!("stored/instances/{model}"),
            format!("stored/plans/{plan}"),
        );
        let saved = result(&scratch, &plan);
        let checked = answer(&scratch, &format!("check {instance} {plan}"));
        assert_near(&checked["objective"], &saved["objective"], 1e-12, &plan);
        assert_eq!(checked["what_if"], saved["what_if"], "{plan}");
        for section in ["costs", "measures"] {
            for (name, value) in saved[section].as_object().unwrap() {
                assert_near(
                    &checked[section][name],
                    value,
                    1e-9,
                    &format!("{plan}: {name}"),
                );
            }
        }
        let reported = answer(&scratch, &format!("report {instance} {plan}"));
        assert_eq!(reported["warning"], Value::Null, "{plan}");
    }
}

#[test]
fn a_new_run_writes_every_stored_key_and_column() {
    let scratch = stored();
    for model in models() {
        let plan = format!("stored/plans/{model}");
        let saved = result(&scratch, &plan);
        let (method, steps) = (saved["method"].as_str().unwrap(), "routing.iterations=200");
        let flags = format!("--out {model} --threads 1 --method {method} --set {steps}");
        let solved = answer(&scratch, &format!("solve stored/instances/{model} {flags}"));
        assert_near(&solved["objective"], &saved["objective"], 1e-4, model);
        for key in saved.as_object().unwrap().keys() {
            assert!(solved.get(key).is_some(), "{model}: {key}");
        }
        let files = saved["files"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_str);
        for table in files.filter(|name| name.ends_with(".csv")) {
            let [old, new] =
                [&plan, model].map(|folder| header(&scratch, &format!("{folder}/{table}")));
            assert!(new.starts_with(&old), "{model}: {table} has {new:?}");
        }
    }
}

fn header(scratch: &Scratch, table: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(scratch.path(table)).unwrap();
    reader.headers().unwrap().iter().map(String::from).collect()
}

//! The location-routing methods, through the program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use plan::record::Record;
use tempfile::TempDir;

const METHODS: [&str; 3] = ["search", "ga", "exact"];

/// A copy of the Jiangsu instance, and room for a plan.
struct Case(TempDir);

impl Case {
    fn new() -> Self {
        let case = Self(TempDir::new().unwrap());
        let shipped = Path::new(env!("CARGO_MANIFEST_DIR")).join("instances/jiangsu");
        fs::create_dir(case.path("in")).unwrap();
        for file in fs::read_dir(shipped).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), case.path("in").join(file.file_name())).unwrap();
        }
        case
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with(self, file: &str, old: &str, new: &str) -> Self {
        let path = self.path("in").join(file);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "{file} has no {old}");
        fs::write(path, text.replace(old, new)).unwrap();
        self
    }

    /// Returns all that the program says.
    #[track_caller]
    fn run(&self, arguments: &str, exit: i32) -> String {
        let output = Command::new(env!("CARGO_BIN_EXE_depotwise"))
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(exit), "{arguments}: {said}");
        said
    }

    #[track_caller]
    fn solve(&self, method: &str, exit: i32) -> String {
        let command = format!("solve in --out out --threads 1 --method {method}");
        self.run(&command, exit)
    }
}

#[test]
fn every_method_writes_a_checked_plan_and_only_exact_a_bound() {
    let case = Case::new();
    let [searched, bred, proven] = METHODS.map(|method| {
        case.solve(method, 0);
        case.run("check in out", 0);
        for table in ["routes", "route_summary", "policies", "shortages"] {
            assert!(case.path(&format!("out/{table}.csv")).exists(), "{table}");
        }
        Record::read(&case.path("out")).unwrap().unwrap()
    });
    let optimum = proven.objective.unwrap();
    assert!((proven.bound.unwrap() - optimum).abs() < 1e-6);
    assert!((searched.objective.unwrap() - optimum).abs() < 1e-6);
    assert!(bred.objective.unwrap() > optimum - 1e-6);
    assert_eq!((searched.bound, bred.bound), (None, None));
}

#[test]
fn impossible_and_faulty_data_are_refused_with_their_cause() {
    for (file, old, new, exit, cause) in [
        (
            "instance.toml",
            "1200",
            "550",
            3,
            "C9-Xuzhou fits no vehicle",
        ),
        ("dcs.csv", ",1800,", ",550,", 3, "C9-Xuzhou fits no DC"),
        ("instance.toml", "les = 3", "les = 2", 3, "too few vehicles"),
        ("scenarios.csv", "0.8", "0.7", 2, "probabilit"),
    ] {
        for method in METHODS {
            let said = Case::new().with(file, old, new).solve(method, exit);
            assert!(said.contains(cause), "{method}: {said}");
        }
    }
}

#[test]
fn only_exact_claims_an_infeasibility_that_no_count_shows() {
    // Two DCs hold the demand, but each vehicle serves one DC, and one DC gets only one vehicle.
    let case = Case::new()
        .with("instance.toml", "1200", "1000\nopen_dcs = 2")
        .with("dcs.csv", ",1800,", ",1500,");
    case.solve("search", 4);
    case.solve("ga", 4);
    assert!(case.solve("exact", 3).contains("no set of routes"));
}

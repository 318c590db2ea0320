//! The single commands: what they write, print and refuse.

use std::fs;

use plan::record::{Status, StoppedBy};

use crate::support::{Scratch, number};

const MICRO_1_OPTIMUM: f64 = 3_774_728.34;

#[test]
fn solve_writes_a_checked_plan_and_what_repeats_it() {
    let scratch = Scratch::new();
    let said = scratch.run(
        "solve micro-1 --out plan --seed 7 --threads 1 --gap 1e-7",
        0,
    );
    assert!(said.stdout.contains("3,774,728.34") && said.stdout.contains("level"));
    assert!(said.stderr.contains("bound") && !said.stderr.contains('\x1b'));
    let record = scratch.record("plan").unwrap();
    assert_eq!(
        (record.status, record.stopped_by),
        (Status::Optimal, StoppedBy::Gap)
    );
    assert_eq!((record.method.as_str(), record.seed), ("branch-cut", 7));
    assert!((record.costs.values().sum::<f64>() - MICRO_1_OPTIMUM).abs() < 0.01);
    assert!(record.bound <= record.objective && record.gap <= Some(1e-7));
    scratch.assert_consistent("micro-1", "plan");
    assert!(!scratch.path("plan/result.json").is_symlink());
    scratch.run("check micro-1 plan", 0);
}

#[test]
fn a_profit_has_its_bound_above() {
    let scratch = Scratch::new();
    scratch.run("generate disruption --customers 12 --out data", 0);
    scratch.run("solve data --out plan --gap 0.01", 0);
    let record = scratch.record("plan").unwrap();
    assert!(record.bound >= record.objective);
    let rows = scratch.rows("plan/progress.csv");
    let profits: Vec<_> = rows
        .iter()
        .filter(|row| !row["objective"].is_empty())
        .map(|row| number(row, "objective"))
        .collect();
    assert!(profits.is_sorted());
    scratch.assert_consistent("data", "plan");
}

#[test]
fn check_rejects_a_broken_plan() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan", 0);
    scratch.write("plan/orders.csv", "plant,dc,product,period,quantity\n");
    assert!(
        scratch
            .run("check micro-1 plan", 1)
            .stdout
            .contains("inventory_balance")
    );
    scratch.refuses("solve micro-1 --out plan --resume", &["inventory_balance"]);
    scratch.refuses("check micro-1 nowhere", &["nowhere"]);
}

#[test]
fn flags_override_the_config_file() {
    let scratch = Scratch::new();
    scratch.write(
        "solve.toml",
        "method = 'elbbd'\ntime_limit = '10m'\nseed = 3\ngap = 0.5\n",
    );
    scratch.run(
        "solve micro-1 --out plan --config solve.toml --seed 4 --set node_limit=9000",
        0,
    );
    let record = scratch.record("plan").unwrap();
    assert_eq!(
        (record.method.as_str(), record.time_limit, record.seed),
        ("elbbd", Some(600.0), 4)
    );
    assert_eq!(record.settings["gap"], 0.5);
    assert_eq!(record.settings["node_limit"], 9000);
}

#[test]
fn bad_usage_exits_2_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("typo.toml", "gap = 0.1\ntime_limt = 5\n");
    scratch.write("nested.toml", "[benders]\ndrivre = 'iterative'\n");
    for (flags, words) in [
        (
            "--config typo.toml",
            &["typo.toml, line 2, column 1", "did you mean `time_limit`"][..],
        ),
        ("--config nested.toml", &["line 2", "drivre"]),
        ("--config absent.toml", &["absent.toml"]),
        ("--set sed=1", &["did you mean `seed`"]),
        ("--method apxmii", &["did you mean `apxmi`"]),
        ("--method tabu", &["multi-echelon", "sqap"]),
        ("--solver cbc", &["--solver highs"]),
        ("--gap -1", &["gap"]),
        ("--gap nan", &["gap"]),
        ("--threads 0", &["threads"]),
        ("--time-limit soon", &["10m"]),
    ] {
        scratch.refuses(&format!("solve micro-1 --out plan {flags}"), words);
        assert!(!scratch.path("plan").exists());
    }
}

#[test]
fn bad_data_exits_2_and_keeps_the_earlier_plan() {
    let scratch = Scratch::new();
    scratch.run("validate micro-1", 0);
    scratch.run("solve micro-1 --out plan", 0);
    let before = scratch.read("plan/result.json");
    scratch.refuses("solve micro-2 --out plan --resume", &["other data"]);
    fs::remove_file(scratch.path("micro-1/lanes.csv")).unwrap();
    scratch.refuses("validate micro-1", &["lanes.csv"]);
    scratch.refuses("solve micro-1 --out plan", &["lanes.csv"]);
    assert_eq!(scratch.read("plan/result.json"), before);
}

#[test]
fn without_a_plan_the_exit_tells_why_and_old_tables_go() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan", 0);
    scratch.run("solve micro-1 --out plan --time-limit 1e-9", 4);
    let record = scratch.record("plan").unwrap();
    assert_eq!(
        (record.status, record.stopped_by),
        (Status::NoPlan, StoppedBy::TimeLimit)
    );
    assert_eq!(
        scratch.read("plan/progress.csv"),
        "seconds,objective,bound\n"
    );
    assert!(!scratch.path("plan/assignment.csv").exists());

    scratch.write(
        "micro-1/dc_levels.csv",
        "dc,level,capacity,fixed_cost\nDC-GO,only,0.001,1\nDC-SP,only,0.001,1\n",
    );
    scratch.run("solve micro-1 --out plan", 3);
    let record = scratch.record("plan").unwrap();
    assert_eq!(
        (record.status, record.objective),
        (Status::Infeasible, None)
    );
    assert!(record.message.is_some());
}

#[test]
fn out_never_overwrites_what_is_not_ours() {
    let scratch = Scratch::new();
    scratch.write(
        "study.toml",
        "instances = ['micro-1']\nmethods = ['branch-cut']\n",
    );
    for file in [
        "notes/thesis.txt",
        "other/result.json",
        "by-hand/assignment.csv",
        "file",
    ] {
        scratch.write(file, "{}");
        let out = file.split('/').next().unwrap();
        scratch.refuses(&format!("solve micro-1 --out {out}"), &[out]);
        scratch.refuses(&format!("run study.toml --out {out}"), &[out]);
        assert_eq!(scratch.read(file), "{}");
        assert!(scratch.find(&format!("{out}/*")).len() <= 1);
    }
    scratch.refuses("solve micro-1 --out micro-1", &["micro-1"]);
    scratch.refuses("generate lead-time --out notes", &["notes"]);

    scratch.run("solve micro-1 --out plan", 0);
    scratch.write("plan/notes.csv", "mine");
    scratch.run("solve micro-2 --out plan", 0);
    assert_eq!(scratch.read("plan/notes.csv"), "mine");
    scratch.assert_consistent("micro-2", "plan");
}

#[test]
fn generate_repeats_and_import_reads_a_benchmark() {
    let scratch = Scratch::new();
    for (out, seed) in [("a", 5), ("b", 5), ("c", 6)] {
        scratch.run(
            &format!("generate multi-echelon --retailers 4 --products 2 --seed {seed} --out {out}"),
            0,
        );
    }
    assert_eq!(scratch.read("a/demand.csv"), scratch.read("b/demand.csv"));
    assert_ne!(scratch.read("a/demand.csv"), scratch.read("c/demand.csv"));
    scratch.refuses("generate lead-time --products 3 --out d", &["products"]);

    scratch.write("cap.txt", "2 2\n10 5\n10 100\n4\n1 2\n4\n3 1\n");
    scratch.run("import orlib-cap cap.txt --out cap", 0);
    scratch.run("solve cap --out plan", 0);
    assert_eq!(scratch.record("plan").unwrap().objective, Some(9.0));
    scratch.write("short.txt", "2 2\n10 5\n");
    scratch.refuses("import orlib-cap short.txt --out short", &["short.txt"]);
}

#[test]
fn export_writes_a_model_and_keeps_an_existing_file() {
    let scratch = Scratch::new();
    scratch.run("export micro-1 --out model.lp", 0);
    let first = scratch.read("model.lp");
    assert!(first.contains("inventory_balance"));
    scratch.refuses("export micro-1 --out model.lp", &["--force"]);
    scratch.run(
        "export micro-1 --out model.lp --force --set piecewise.segments=9",
        0,
    );
    assert!(scratch.read("model.lp").len() > first.len());
    scratch.refuses("export micro-1 --out model.txt", &[".mps"]);
    scratch.refuses(
        "export micro-1 --out lower.mps --model sqap-lower",
        &["--plan"],
    );
    scratch.run("solve micro-1 --out plan", 0);
    scratch.run(
        "export micro-1 --out lower.mps --model sqap-lower --plan plan",
        0,
    );
    assert!(scratch.read("lower.mps").contains("ENDATA"));
}

//! The flow files of f0aba39 open, and what its `branch-bound` claimed is proven anew.

use plan::Problem;
use serde_json::{Value, json};

use crate::support::{Scratch, number};
use crate::{answer, assert_near, result, stored};

const OLD: &str = "stored/f0aba39";
const DOUBT: [&str; 3] = ["in doubt", "branch-bound", "0.1.0"];
const OPTIMUM: f64 = 27_321.0;

#[track_caller]
fn assert_doubts(text: &str) {
    assert!(DOUBT.iter().all(|words| text.contains(words)), "{text}");
}

fn first_objective(scratch: &Scratch, folder: &str) -> f64 {
    number(
        &scratch.rows(&format!("{folder}/progress.csv"))[0],
        "objective",
    )
}

#[test]
fn its_instance_and_plans_open() {
    let scratch = stored();
    scratch.run(
        "generate flow --customers 12 --dcs 4 --plants 2 --products 2 --out again",
        0,
    );
    for instance in ["again", &format!("{OLD}/flow"), &format!("{OLD}/flow.xlsx")] {
        let hash = models::read(&scratch.path(instance)).unwrap().fingerprint();
        assert_eq!(
            result(&scratch, &format!("{OLD}/plan"))["instance_hash"],
            hash
        );
        for plan in ["plan", "by-mip", "sweep/3"].map(|plan| format!("{OLD}/{plan}")) {
            let checked = answer(&scratch, &format!("check {instance} {plan}"));
            assert_near(
                &checked["objective"],
                &result(&scratch, &plan)["objective"],
                1e-12,
                &plan,
            );
        }
    }
}

#[test]
fn a_new_run_writes_every_stored_column() {
    let scratch = stored();
    scratch.run(&format!("solve {OLD}/flow --out new --threads 1"), 0);
    for table in scratch.record(&format!("{OLD}/plan")).unwrap().files {
        let [old, new] = [&format!("{OLD}/plan"), "new"]
            .map(|folder| crate::header(&scratch, &format!("{folder}/{table}")));
        assert!(new.starts_with(&old), "{table} has {new:?}");
    }
}

#[test]
fn a_bound_of_the_textbook_model_stands() {
    let (scratch, plan) = (stored(), format!("{OLD}/by-mip"));
    assert_eq!(
        answer(&scratch, &format!("report {OLD}/flow {plan}"))["warning"],
        Value::Null
    );
    let resumed = answer(&scratch, &format!("solve {OLD}/flow --out {plan} --resume"));
    assert_eq!(resumed["statistics"]["sittings"], 2);
}

#[test]
fn a_false_optimum_is_in_doubt_until_it_is_proven_anew() {
    let scratch = stored();
    for plan in ["mistaken", "inherited"].map(|plan| format!("{OLD}/{plan}")) {
        let saved = result(&scratch, &plan);
        assert_eq!(saved["status"], "optimal");
        assert_near(&saved["bound"], &json!(28_176), 1e-4, &plan);
        assert_doubts(
            &scratch
                .run(&format!("check false-optimal {plan}"), 0)
                .stderr,
        );
        let report = format!("report false-optimal {plan}");
        assert_doubts(&scratch.run(&report, 0).stderr);
        let page = scratch.read(&format!("{plan}/report.html"));
        assert!(page.contains("in doubt") && !page.contains("proven to be"));

        let resume = format!("solve false-optimal --out {plan} --resume --threads 1");
        assert_doubts(&scratch.run(&resume, 0).stderr);
        let proven = result(&scratch, &plan);
        assert_near(
            &json!(first_objective(&scratch, &plan)),
            &saved["objective"],
            1e-12,
            &plan,
        );
        for key in ["objective", "bound"] {
            assert_near(&proven[key], &json!(OPTIMUM), 1e-4, &plan);
        }
        assert_eq!(answer(&scratch, &report)["warning"], Value::Null);
        assert!(!scratch.run(&resume, 0).stderr.contains("in doubt"));
    }
}

#[test]
fn a_claim_that_no_plan_exists_is_in_doubt_too() {
    let scratch = stored();
    let mut claim = result(&scratch, &format!("{OLD}/mistaken"));
    for key in ["objective", "bound", "gap"] {
        claim[key] = Value::Null;
    }
    (claim["status"], claim["files"]) = (json!("infeasible"), json!([]));
    scratch.write("claim/result.json", &claim.to_string());
    let reported = answer(&scratch, "report false-optimal claim");
    assert_eq!(reported["headline"], "No plan was found");
    assert_doubts(&reported["warning"].to_string());
    assert_doubts(
        &scratch
            .run("solve false-optimal --out claim --resume", 0)
            .stderr,
    );
    assert_eq!(result(&scratch, "claim")["status"], "optimal");
}

#[test]
fn an_experiment_redoes_only_the_job_in_doubt() {
    let (scratch, out) = (stored(), format!("{OLD}/experiment"));
    let (run, results) = (
        format!("run flow-study.toml --out {out}"),
        format!("{out}/results.csv"),
    );
    let by_mip = &scratch.find(&format!("{out}/runs/*/mip-*/plan"))[0];
    let before = result(&scratch, by_mip);
    assert_doubts(&scratch.run(&format!("{run} --merge"), 0).stdout);
    for file in ["tables.md", "tables.tex", "report.html", "results.csv"] {
        assert!(
            scratch.read(&format!("{out}/{file}")).contains("in doubt"),
            "{file}"
        );
    }
    let row = &scratch.rows(&results)[0];
    assert_eq!([&row["status"], &row["bound"]], ["feasible", ""]);

    assert_doubts(&scratch.run(&run, 0).stderr);
    assert_eq!(result(&scratch, by_mip), before);
    let kept = first_objective(&scratch, &format!("{out}/{}", row["plan"]));
    assert_eq!(kept, number(row, "objective"));
    for row in scratch.rows(&results) {
        assert_eq!(row["status"], "optimal");
        assert_near(
            &json!(number(&row, "bound")),
            &json!(OPTIMUM),
            1e-4,
            &row["method"],
        );
    }
}

#[test]
fn a_sweep_is_in_doubt_until_it_is_run_again() {
    let (scratch, out) = (stored(), format!("{OLD}/sweep"));
    let instance = models::read(&scratch.path(&format!("{OLD}/flow"))).unwrap();
    let folders = [3, 9].map(|dcs| (dcs, scratch.path(&format!("{out}/{dcs}"))));
    let page = report::Sweep::read(&instance, "flow", &folders, None).unwrap();
    page.write(&scratch.path("page.html")).unwrap();
    let page = scratch.read("page.html");
    assert_eq!(page.matches("is in doubt").count(), 1);
    assert!(page.contains("No plan exists with 9 DCs"));

    let (table, sweep) = (
        format!("{out}/sweep.csv"),
        format!("sweep {OLD}/flow --dcs 1..3,9 --out {out}"),
    );
    let before = scratch.rows(&table);
    assert_doubts(&scratch.run(&sweep, 0).stderr);
    for (old, new) in before.iter().zip(scratch.rows(&table)) {
        assert!(old.keys().all(|column| new.contains_key(column)));
        assert_eq!(old["status"], new["status"]);
        if new["status"] == "optimal" {
            let kept = first_objective(&scratch, &format!("{out}/{}", new["dcs"]));
            assert_near(
                &json!(kept),
                &json!(number(old, "objective")),
                1e-12,
                &new["dcs"],
            );
        }
    }
    assert!(
        !scratch
            .read(&format!("{out}/report.html"))
            .contains("in doubt")
    );
    assert!(!scratch.run(&sweep, 0).stderr.contains("in doubt"));
}

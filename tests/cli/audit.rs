//! `solve --audit`. The runner's own tests have the methods that fail it.

use serde_json::{Value, json};

use crate::support::Scratch;

#[test]
fn the_exact_method_of_every_model_passes_against_a_known_plan() {
    for model in models::names() {
        let scratch = Scratch::new();
        scratch.run(&format!("init {model} --out data"), 0);
        let method = if model == "location-routing" {
            " --method exact"
        } else {
            ""
        };
        let solve = format!("solve data --threads 1{method}");
        scratch.run(&format!("{solve} --out known"), 0);
        let said = scratch.run(&format!("{solve} --out plan --audit known --json"), 0);
        let answer: Value = serde_json::from_str(&said.stdout).unwrap();
        let objective = scratch.record("known").unwrap().objective;
        let passed = json!({ "objective": objective, "failed_at": null });
        assert_eq!(answer["statistics"]["audit"], passed, "{model}");
    }
}

#[test]
fn a_false_bound_ends_the_run_with_the_name_of_its_step() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out known", 0);
    let said = scratch.run("solve micro-1 --out plan --audit known", 0);
    assert!(said.stdout.contains("The audit passed"));
    let mut record = scratch.record("plan").unwrap();
    record.bound = record.bound.map(|bound| 2.0 * bound);
    scratch.write("plan/result.json", &json!(record).to_string());

    let said = scratch.run("solve micro-1 --out plan --audit known --resume --json", 1);
    let answer: Value = serde_json::from_str(&said.stdout).unwrap();
    let step = "the bound of the run that is resumed";
    assert_eq!(answer["statistics"]["audit"]["failed_at"], step);
    assert!(said.stderr.contains(step) && answer["bound"].is_null());
    scratch.assert_consistent("micro-1", "plan");
}

#[test]
fn an_audit_that_could_show_nothing_or_would_lose_its_plan_is_refused() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out known", 0);
    let before = scratch.read("known/result.json");
    let open = &scratch.rows("known/open_dcs.csv")[0]["dc"];
    for (flags, words) in [
        ("--out plan --audit nowhere", ["cannot audit", "nowhere"]),
        (
            "--out plan --audit known --method apxm",
            ["not exact", "branch-cut"],
        ),
        (
            &format!("--out plan --audit known --close {open}"),
            ["it breaks", open],
        ),
        (
            "--out ./known/ --audit known",
            ["lies in --out", "another --out"],
        ),
    ] {
        scratch.refuses(&format!("solve micro-1 {flags}"), &words);
    }
    assert!(!scratch.path("plan").exists());
    assert_eq!(scratch.read("known/result.json"), before);
}

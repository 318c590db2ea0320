//! `report`, on what `solve` really writes.

use serde_json::Value;

use crate::support::Scratch;

#[test]
fn every_model_goes_from_generate_to_a_report() {
    let scratch = Scratch::new();
    for (model, shape) in [
        ("multi-echelon", "--retailers 3 --products 2 --periods 2"),
        ("facility-location", "--customers 6 --dcs 3"),
        ("random-yield", "--customers 6 --dcs 3"),
        ("disruption", "--customers 6 --dcs 3"),
        ("lead-time", "--customers 6 --dcs 3"),
        ("location-routing", "--customers 5 --dcs 2"),
    ] {
        scratch.run(&format!("generate {model} {shape} --out {model}"), 0);
        scratch.run(
            &format!("solve {model} --out plan --threads 1 --time-limit 3"),
            0,
        );
        assert_eq!(
            scratch.find("plan/report.*"),
            Vec::<String>::new(),
            "the last model's is gone"
        );
        let said = scratch.run(&format!("report {model} plan --json"), 0);
        let said: Value = serde_json::from_str(&said.stdout).unwrap();
        let (shown, saved) = (
            said["objective"].as_f64(),
            scratch.record("plan").unwrap().objective,
        );
        assert!((shown.unwrap() / saved.unwrap() - 1.0).abs() < 1e-9);
        assert_eq!(said["warning"], Value::Null, "{model}");
        let page = scratch.read(said["files"]["html"].as_str().unwrap());
        assert!(page.contains("Objective and bound over time"), "{model}");
        assert!(scratch.path("plan/report.xlsx").is_file());
    }
}

#[test]
fn an_edited_report_outlives_solve_and_report() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan", 0);
    scratch.run("report micro-1 plan", 0);
    let annotated = scratch
        .read("plan/report.html")
        .replace("<h1>", "<h1>Agreed: ");
    scratch.write("plan/report.html", &annotated);
    scratch.run("solve micro-2 --out plan", 0);
    scratch.refuses("report micro-2 plan", &["report.html", "edited", "--out"]);
    assert_eq!(scratch.find("plan/report.*").len(), 1);
    assert_eq!(scratch.read("plan/report.html"), annotated);
}

#[test]
fn a_full_disk_leaves_the_earlier_report() {
    let scratch = Scratch::new();
    scratch.run("solve micro-1 --out plan", 0);
    scratch.run("report micro-1 plan --out shown/page.html", 0);
    let page = scratch.read("shown/page.html");
    scratch.run_on_small_disk(4, "report micro-1 plan --out shown/page.html", 1);
    assert_eq!(scratch.read("shown/page.html"), page);
    assert_eq!(scratch.find("shown/*").len(), 1);
}

#[test]
fn a_what_if_run_is_reported_with_its_rules() {
    let scratch = Scratch::new();
    scratch.run(
        "generate facility-location --customers 6 --dcs 3 --out shops",
        0,
    );
    scratch.run("solve shops --out plan --open D2", 0);
    scratch.run("report shops plan", 0);
    let page = scratch.read("plan/report.html");
    assert!(page.contains("open: D2") && page.contains("best under the what-if rules"));
    scratch.run("solve micro-1 --out plan --close DC-SP --close DC-GO", 3);
    let said = scratch.run("report micro-1 plan", 0).stdout;
    assert!(
        said.starts_with("No plan exists under these rules"),
        "{said}"
    );
}

//! Cost against the number of DCs.

use nix::sys::signal::Signal;
use plan::record::StoppedBy;
use serde_json::Value;

use crate::support::{Scratch, number, wait_for};

fn document(scratch: &Scratch, arguments: &str, exit: i32) -> Value {
    serde_json::from_str(&scratch.run(&format!("{arguments} --json"), exit).stdout).unwrap()
}

#[test]
fn every_model_is_swept_and_its_best_count_is_its_optimum() {
    for model in models::names() {
        let scratch = Scratch::new();
        scratch.run(&format!("init {model} --out data"), 0);
        let method = if model == "location-routing" {
            " --method exact"
        } else {
            ""
        };
        let free = document(
            &scratch,
            &format!("solve data --out free --threads 1{method}"),
            0,
        );
        let best = free["measures"]["open_dcs"].as_f64().unwrap() as usize;
        let sweep = format!("sweep data --out out --dcs {best}..{},40{method}", best + 1);
        let swept = document(&scratch, &sweep, 0);
        assert_eq!(swept["best"], best, "{model}");
        let rows = scratch.rows("out/sweep.csv");
        let optimum = free["objective"].as_f64().unwrap();
        assert!(
            (number(&rows[0], "objective") / optimum - 1.0).abs() < 2e-4,
            "{model}"
        );
        assert_eq!(
            (&*rows[2]["dcs"], &*rows[2]["status"]),
            ("40", "infeasible")
        );
        for row in rows.iter().filter(|row| row["status"] == "optimal") {
            let checked = document(&scratch, &format!("check data out/{}", row["dcs"]), 0);
            assert_eq!(checked["measures"]["open_dcs"], number(row, "dcs"));
            assert_eq!(checked["objective"], number(row, "objective"));
            for (component, cost) in checked["costs"].as_object().unwrap() {
                assert_eq!(*cost, number(row, component), "{model}");
            }
        }
        assert!(scratch.read("out/report.html").contains("<svg"));
    }
}

#[test]
fn a_second_sweep_redoes_only_what_has_changed() {
    let scratch = Scratch::new();
    scratch.run("init facility-location --out data", 0);
    scratch.run("sweep data --out out --dcs 3", 0);
    let first = scratch.read("out/3/result.json");
    scratch.run("sweep data --out out --dcs 3..4 --time-limit 1h", 0);
    assert_eq!(scratch.read("out/3/result.json"), first);
    assert_eq!(scratch.rows("out/sweep.csv").len(), 2);

    let dc = &scratch.rows("out/3/open_dcs.csv")[0]["dc"];
    let mut command = scratch.command("sweep data --out out --dcs 3 --close");
    assert!(command.arg(dc).output().unwrap().status.success());
    assert!(
        scratch
            .rows("out/3/open_dcs.csv")
            .iter()
            .all(|row| row["dc"] != *dc)
    );
    assert_eq!(scratch.record("out/3").unwrap().sittings(), 1);
}

#[test]
fn a_longer_limit_takes_unproven_counts_further() {
    let scratch = Scratch::new();
    scratch.run(
        "generate multi-echelon --retailers 8 --products 4 --periods 3 --out data",
        0,
    );
    let sittings = |limit: &str| {
        let sweep = format!("sweep data --out out --dcs 2 --method slbbd --time-limit {limit}");
        // Whether it has a plan by then depends on the machine.
        scratch.command(&sweep).output().unwrap();
        let record = scratch.record("out/2").unwrap();
        assert_eq!(record.stopped_by, StoppedBy::TimeLimit);
        record.sittings()
    };
    assert_eq!(["0.1", "0.1", "0.05"].map(sittings), [1; 3]);
    let longer = (scratch.record("out/2").unwrap().seconds + 0.1).to_string();
    assert_eq!([&*longer; 2].map(sittings), [2; 2]);
}

#[test]
fn the_saving_is_measured_against_todays_network() {
    let scratch = Scratch::new();
    scratch.run("init facility-location --out data", 0);
    scratch.run("solve data --out all --min-dcs 5", 0);
    let swept = document(
        &scratch,
        "sweep data --out out --dcs 1..4 --today all/assignment.csv",
        0,
    );
    let objective = |folder: &str| scratch.record(folder).unwrap().objective.unwrap();
    let saving = objective("out/today") - objective(&format!("out/{}", swept["best"]));
    assert!(saving > 0.0 && (swept["saving"].as_f64().unwrap() - saving).abs() < 1e-6);
}

#[test]
fn a_sweep_refuses_before_it_writes() {
    let scratch = Scratch::new();
    for (flags, word) in [
        ("--dcs 3..1", "1..3"),
        ("--dcs 1..2 --max-dcs 2", "--dcs"),
        ("--dcs 1..2 --close nowhere", "nowhere"),
        ("--dcs 1..2 --method tabu", "tabu"),
        ("--dcs 1..2 --baseline missing", "missing"),
    ] {
        scratch.refuses(&format!("sweep micro-1 --out out {flags}"), &[word]);
        assert!(!scratch.path("out").exists());
    }
    scratch.refuses("sweep micro-1 --dcs 1 --out micro-2", &["other files"]);
    scratch.run("sweep micro-1 --dcs 40..41 --out out", 3);
}

/// The routing search goes on until its time limit, so the count 3 never starts.
const SLOW_SWEEP: &str =
    "sweep routing-10 --out out --dcs 2..3 --jobs 1 --time-limit 1h --threads 1";
const QUICK: &str = "--set routing.iterations=50";

fn first_dc(scratch: &Scratch) -> String {
    scratch.rows("routing-10/dcs.csv")[0]["dc"].clone()
}

#[test]
fn a_stopped_sweep_shows_no_run_under_earlier_rules() {
    let scratch = Scratch::new();
    scratch.copy("routing-10");
    let rule = format!("--open {}", first_dc(&scratch));
    let earlier = document(&scratch, &format!("{SLOW_SWEEP} {QUICK} {rule}"), 0);
    assert!(earlier["counts"][1]["objective"].is_number());

    let running = scratch.start(SLOW_SWEEP);
    wait_for("a plan under the new rules", || {
        let record = scratch.record("out/2")?;
        record
            .objective
            .filter(|_| record.stopped_by == StoppedBy::Running)
    });
    assert_eq!(running.stop(Signal::SIGTERM), Some(143));
    let page = scratch.read("out/report.html");
    assert!(page.contains("so far is 2") && page.contains("<td>not solved</td>"));
    assert_eq!(scratch.rows("out/sweep.csv")[1]["objective"], "");
}

#[test]
fn only_sweeps_under_the_same_rules_share_a_folder() {
    let scratch = Scratch::new();
    scratch.copy("routing-10");
    let running = scratch.start(SLOW_SWEEP);
    wait_for("a plan", || scratch.record("out/2")?.objective);
    let same = format!("sweep routing-10 --out out --dcs 3 {QUICK}");
    let other = format!("{same} --open {}", first_dc(&scratch));
    scratch.refuses(&other, &["other data or rules", "--out"]);
    assert!(!scratch.path("out/3").exists());
    scratch.run(&same, 0);
    running.stop(Signal::SIGKILL);
    scratch.run(&other, 0);
}

#[test]
fn a_sweep_never_replaces_its_baseline() {
    let scratch = Scratch::new();
    scratch.run("init facility-location --out data", 0);
    let sweep = "sweep data --out out --dcs 3..4";
    scratch.run(sweep, 0);
    let before = scratch.read("out/4/result.json");
    scratch.run(&format!("{sweep} --baseline out/4"), 0);
    let ruled = format!(
        "{sweep} --baseline ./out/4/ --open {}",
        scratch.rows("data/dcs.csv")[0]["dc"]
    );
    scratch.refuses(&ruled, &["its own --baseline", "outside --out"]);
    scratch.run(&ruled.replace("3..4", "3"), 0);
    assert_eq!(scratch.read("out/4/result.json"), before);
}

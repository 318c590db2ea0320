//! Stored runs go on from their plans, bounds and cuts, but never from a false bound.

use serde_json::{Value, json};

use crate::support::Scratch;
use crate::{answer, assert_near, models, result, stored};

/// Resumes `stored/unfinished/RUN`, and checks that it ends at the optimum with nothing lost.
#[track_caller]
fn resume(scratch: &Scratch, model: &str, run: &str, flags: &str) -> Value {
    let folder = format!("stored/unfinished/{run}");
    let progress = || scratch.rows(&format!("{folder}/progress.csv"));
    let (saved, earlier_rows) = (result(scratch, &folder), progress());
    let command = format!("solve stored/instances/{model} --out {folder} --resume --gap 0.0001");
    let resumed = answer(scratch, &format!("{command} {flags}"));
    let optimum = &result(scratch, &format!("stored/plans/{model}"))["objective"];
    assert_eq!(resumed["status"], "optimal", "{run}");
    assert_near(&resumed["objective"], optimum, 1e-4, run);
    assert!(resumed["gap"].as_f64() <= saved["gap"].as_f64(), "{run}");
    assert!(
        resumed["seconds"].as_f64() > saved["seconds"].as_f64(),
        "{run}"
    );
    assert_eq!(progress()[..earlier_rows.len()], earlier_rows, "{run}");
    resumed
}

#[test]
fn branch_cut_resumes_with_its_cuts() {
    let resumed = resume(
        &stored(),
        "multi-echelon",
        "multi-echelon",
        "--node-limit 100000",
    );
    assert!(
        resumed["statistics"]["restored_cuts"].as_u64() > Some(0),
        "{resumed}"
    );
}

#[test]
fn a_new_version_number_drops_no_cuts() {
    let scratch = stored();
    let command = "solve stored/instances/multi-echelon --out stored/f0aba39/with-cuts --resume";
    let statistics = &answer(&scratch, command)["statistics"];
    assert!(
        statistics["restored_cuts"].as_u64() > Some(0),
        "{statistics}"
    );
}

#[test]
fn benders_resumes_with_its_designs() {
    let resumed = resume(&stored(), "multi-echelon", "benders", "--node-limit 100000");
    assert_eq!(resumed["method"], "elbbdi-zw");
    assert_eq!(resumed["statistics"]["restored_designs"], 1);
}

#[test]
fn the_other_models_resume_with_their_bounds() {
    let scratch = stored();
    for model in models().filter(|&model| model != "multi-echelon") {
        let method = if model == "location-routing" {
            "exact"
        } else {
            "branch-cut"
        };
        resume(&scratch, model, model, &format!("--method {method}"));
    }
}

/// Each was saved as optimal: at a profit of 0, 8% too dear, and with a DC filled to 133%.
#[test]
fn a_false_proof_is_not_carried_over() {
    let scratch = stored();
    for (name, optimum) in [
        ("daily-demand", 1_223_958.66),
        ("prohibitive-lost-sales", 77_906.65),
        ("tiny-capacity", 55.000_000_4),
    ] {
        let command = format!("solve extreme/{name} --out stored/mistaken/{name} --resume");
        let resumed = answer(&scratch, &command);
        assert_eq!(resumed["status"], "optimal", "{name}");
        for key in ["objective", "bound"] {
            assert_near(&resumed[key], &json!(optimum), 1e-4, name);
        }
    }
}

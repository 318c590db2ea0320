//! A report claims no more than was proven about the plan that it shows.

use std::fs;

use depotwise_report::Report;
use instance::grouped;
use serde_json::json;

use crate::support::Case;

#[track_caller]
fn assert_says(case: &Case, said: &[&str], unsaid: &[&str]) {
    let page = case.text("report.html");
    let (header, _) = page.split_once("</header>").unwrap();
    let (_, header) = header.split_once("<header>").unwrap();
    assert!(
        said.iter().all(|it| header.contains(it)),
        "{said:?} in {header}"
    );
    assert!(
        !unsaid.iter().any(|it| header.contains(it)),
        "{unsaid:?} in {header}"
    );
}

#[test]
fn the_gap_is_told_in_words_and_rounded_up() {
    let case = Case::shipped("routing-10");
    assert_says(
        &case,
        &["Open 2 of 3 DCs", "No run vouches"],
        &["proven to"],
    );
    case.save_run(json!({}));
    assert_says(&case, &["proved no bound"], &["proven to"]);
    let bound = case.objective() * (1.0 - 0.012_301);
    case.save_run(json!({ "bound": bound }));
    assert_says(&case, &["can cost less than", "(1.24%)"], &["be the best"]);
    case.save_run(json!({ "bound": case.objective() }));
    assert_says(&case, &["proven to be the best"], &[]);

    let case = Case::shipped("disruption-150");
    case.save_run(json!({ "bound": case.objective() + 1000.0 }));
    let bound = format!(
        "can earn more than {}",
        grouped(case.objective() + 1000.0, 0)
    );
    assert_says(&case, &["Expected profit", &bound], &["cost less"]);
}

#[test]
fn above_five_per_cent_the_headline_warns_and_says_how_to_go_on() {
    let case = Case::shipped("routing-10");
    let headline = |share: f64, stopped_by: &str| {
        case.save_run(json!({ "bound": share * case.objective(), "stopped_by": stopped_by }));
        Report::read(&case.instance, "", case.folder())
            .unwrap()
            .headline()
    };
    assert!(!headline(0.951, "time-limit").contains("better"));
    assert!(headline(0.949, "gap").ends_with("--resume and a smaller --gap"));
    assert!(headline(0.949, "time-limit").ends_with("--resume and more time"));
    assert_says(
        &case,
        &["A much better plan may exist", "more time.</strong></h1>"],
        &[],
    );
}

#[test]
fn a_result_of_another_plan_or_other_data_lends_no_proof() {
    let mut case = Case::shipped("routing-10");
    let cost = case.objective();
    case.save_run(json!({ "objective": cost - 5.0, "bound": cost - 5.0 }));
    assert_says(&case, &["was changed after the run"], &["proven to"]);
    case.save_run(json!({ "bound": cost }));
    case.territory()
        .dcs
        .iter_mut()
        .for_each(|dc| dc.capacity += 1.0);
    assert_says(&case, &["on other data"], &["proven to"]);
    fs::write(case.path("result.json"), "{").unwrap();
    assert_says(&case, &["cannot be read"], &["proven to"]);
}

#[test]
fn a_bound_that_an_early_version_may_have_got_wrong_is_not_shown() {
    let mut case = Case::line([1, 1, 2]);
    case.territory().dcs[0].fixed_cost = 1e15;
    let bound = case.objective();
    case.save_run(json!({ "bound": bound, "statistics": {} }));
    assert_says(&case, &["is in doubt"], &["proven to"]);
    case.save_run(json!({ "bound": bound, "statistics": { "proof_revision": 2 } }));
    assert_says(&case, &["proven to be the best"], &[]);
}

#[test]
fn an_infeasible_plan_says_so_first() {
    for (name, header) in [
        ("small-3", "dc,level\n"),
        ("lead-time-60", "dc\n"),
        ("routing-10", "dc\n"),
    ] {
        let case = Case::shipped(name);
        case.save_run(json!({ "bound": case.objective() }));
        fs::write(case.path("open_dcs.csv"), header).unwrap();
        assert_says(
            &case,
            &["is infeasible</h1>", "is closed but"],
            &["proven to", "keeps every"],
        );
        case.write(case.folder()).unwrap();
    }
}

#[test]
fn a_run_without_a_plan_is_explained() {
    let case = Case::shipped("small-3");
    fs::remove_file(case.path("open_dcs.csv")).unwrap();
    assert!(
        case.write(case.folder())
            .unwrap_err()
            .to_string()
            .contains("open_dcs.csv")
    );
    case.save_run(
        json!({ "status": "infeasible", "objective": null, "message": "P1 is short by 5" }),
    );
    assert_says(
        &case,
        &["No plan exists", "P1 is short by 5"],
        &["Total cost"],
    );
    case.save_run(json!({ "status": "no-plan", "objective": null }));
    assert_says(
        &case,
        &["No plan was found", "time limit"],
        &["No plan exists"],
    );
    assert_eq!(case.write(case.folder()).unwrap().len(), 3);
}

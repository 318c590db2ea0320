//! The sweep's page names the best count, and claims no more of it than the bounds prove.

use std::fs;

use depotwise_report::{ReportError, Sweep};
use serde_json::json;

use crate::browser::Browser;
use crate::page::assert_sound;
use crate::support::{Case, HOSTILE, assert_holds, words_of};

/// The best plans with 1, 2 and 3 DCs, proven. They cost 420, 110 and 150.
fn solved() -> [Case; 3] {
    let cases = [[2, 2, 2], [1, 1, 2], [0, 1, 2]].map(Case::line);
    for case in &cases {
        case.save_run(json!({ "bound": case.objective() }));
    }
    cases
}

fn page(cases: &[Case], baseline: Option<&Case>) -> (String, String) {
    let counts: Vec<_> = (1..).zip(cases.iter().map(|it| it.path("."))).collect();
    let sweep = Sweep::read(
        &cases[0].instance,
        HOSTILE[2],
        &counts,
        baseline.map(Case::folder),
    )
    .unwrap();
    let path = cases[0].path("sweep.html");
    sweep.write(&path).unwrap();
    (sweep.headline(), fs::read_to_string(path).unwrap())
}

#[test]
fn the_best_count_is_named_with_its_saving() {
    let (headline, page) = page(&solved(), Some(&Case::line([0, 0, 0])));
    let wanted =
        "The best number of DCs is 2: Mid and East. That saves 570.00 (83.8%) against today";
    assert!(headline.starts_with(wanted), "{headline}");
    assert_holds(
        &page,
        &[
            "With 3 it costs 36.4% more",
            "proven that no other number tried does better",
        ],
    );
    assert_holds(
        &words_of(&page, "counts"),
        &[
            "1 420.00 +281.8% 260.00 420.00 0% 37.0",
            "2 110.00 best 570.00 110.00 0% 1.0",
        ],
    );
    assert_holds(&words_of(&page, "sites"), &["East ● ● ● West ● ● Mid ● ●"]);
    assert_holds(
        &words_of(&page, "costs"),
        &["1 50.00 370.00 2 100.00 10.00 3 150.00 0.00"],
    );

    let mut browser = Browser::start();
    browser.open(page);
    assert_sound(&mut browser, "sweep");
    assert_eq!(browser.evaluate("all('#components .stroke').length"), 3);
    assert_eq!(browser.evaluate("all('img').length"), 0);
}

#[test]
fn a_count_with_a_weak_bound_or_none_leaves_the_best_unproven() {
    let cases = solved();
    cases[2].save_run(json!({ "bound": 109.0 }));
    let (headline, text) = page(&cases, None);
    assert_eq!(headline, "The best number of DCs so far is 2: Mid and East");
    assert_holds(
        &text,
        &["do not rule out a better plan with 3 DCs", "0.91%"],
    );

    cases[2].save_run(json!({ "bound": 99.0 }));
    assert_holds(&page(&cases, None).0, &["A much better plan may exist"]);

    cases[2].save_run(json!({}));
    assert_holds(&page(&cases, None).1, &["so far", "not known"]);
    assert_holds(&page(&cases[..2], None).1, &["did not try 3"]);
}

#[test]
fn a_count_without_a_plan_is_a_row_like_any_other() {
    let cases = solved();
    let without_plan = |case: &Case, status: &str| {
        case.save_run(json!({ "status": status, "objective": null, "message": "too small" }));
        let _ = fs::remove_file(case.path("open_dcs.csv"));
    };
    without_plan(&cases[0], "infeasible");
    let (headline, text) = page(&cases, None);
    assert!(headline.starts_with("The best number of DCs is 2"));
    assert_holds(
        &words_of(&text, "counts"),
        &["1 no plan exists 2", "With 1 DC: too small"],
    );

    without_plan(&cases[1], "no-plan");
    let (headline, text) = page(&cases, None);
    assert!(headline.starts_with("The best number of DCs so far is 3"));
    assert_holds(&words_of(&text, "counts"), &["2 no plan found 3"]);

    without_plan(&cases[2], "infeasible");
    assert_eq!(
        page(&cases, None).0,
        "No plan was found for any number of DCs"
    );
    without_plan(&cases[1], "infeasible");
    assert_eq!(page(&cases, None).0, "No plan exists with 1, 2 or 3 DCs");
}

#[test]
fn someone_elses_page_is_not_replaced() {
    let [case, ..] = solved();
    let (counts, path) = ([(1, case.path("."))], case.path("mine.html"));
    fs::write(&path, "mine").unwrap();
    let refusal = Sweep::read(&case.instance, "", &counts, None)
        .unwrap()
        .write(&path);
    assert!(matches!(refusal, Err(ReportError::Foreign(_))));
    assert_eq!(fs::read_to_string(path).unwrap(), "mine");
}

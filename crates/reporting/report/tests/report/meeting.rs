//! What a meeting asks: the saving, the distances, and no chart that says nothing.

use std::fs;

use depotwise_report::{BaselineError, Report};
use instance::Instance;
use plan::Plan;
use serde_json::json;

use crate::support::{Case, assert_holds, words_of};

fn against(case: &Case, baseline: &Case) -> Result<(String, String), BaselineError> {
    let report = Report::against(&case.instance, "line", case.folder(), baseline.folder())?;
    report.write(case.folder())?;
    let page = fs::read_to_string(case.path("report.html")).unwrap();
    Ok((report.headline(), page))
}

#[test]
fn the_saving_leads_and_adds_up_by_component() {
    // West alone costs 50 + 3 × 10 + 6 × 100, and Mid with East 100 + 1 × 10.
    let (today, better) = (Case::line([0, 0, 0]), Case::line([1, 1, 2]));
    let (headline, page) = against(&better, &today).unwrap();
    assert!(headline.starts_with("This plan saves 570.00 (83.8%) against today"));
    assert!(page.find("id='saving'") < page.find("id='network'"));
    assert_holds(
        &words_of(&page, "saving"),
        &[
            "Delivery 630.00 10.00 620.00",
            "Fixed cost of DCs 50.00 100.00 -50.00",
            "Total cost 680.00 110.00 570.00",
        ],
    );
    assert_holds(
        &words_of(&page, "changes"),
        &[
            "Opens Mid, East Closes West",
            "West → East: East shop, 60.0% of demand",
        ],
    );
    assert_holds(&words_of(&page, "distance"), &["Mean distance 63.0 1.0"]);

    let (headline, _) = against(&today, &better).unwrap();
    assert!(headline.starts_with("This plan costs 570.00 (518.2%) more than"));
    let (headline, _) = against(&today, &today).unwrap();
    assert!(headline.starts_with("This plan is as good as"));
}

#[test]
fn a_doubtful_baseline_is_named_and_an_infeasible_one_refused() {
    let (today, better) = (Case::line([0, 0, 0]), Case::line([1, 1, 2]));
    today.save_run(json!({ "bound": 600.0 }));
    assert_holds(
        &against(&better, &today).unwrap().1,
        &["overstated by up to 80.00"],
    );
    today.save_run(json!({ "bound": 680.0 }));
    assert!(!against(&better, &today).unwrap().1.contains("overstated"));

    fs::write(today.path("open_dcs.csv"), "dc\n").unwrap();
    assert!(matches!(
        against(&better, &today),
        Err(BaselineError::Infeasible { .. })
    ));
    let (headline, page) = against(&today, &better).unwrap();
    assert!(headline.ends_with("is infeasible") && !page.contains("id='saving'"));

    fs::remove_file(today.path("open_dcs.csv")).unwrap();
    today.save_run(json!({ "status": "infeasible", "objective": null }));
    assert!(matches!(
        against(&better, &today),
        Err(BaselineError::NoPlan(_))
    ));
}

#[test]
fn distances_are_weighted_by_demand() {
    let page = Case::line([0, 0, 0]).text("report.html");
    assert_holds(
        &words_of(&page, "distance"),
        &[
            "Within 5 10.0% Within 10 40.0% Within 20 40.0% Within 50 40.0% Within 100 100.0%",
            "Mean distance 63.0",
            "The longest is 100, from West to East shop",
        ],
    );
}

#[test]
fn tiny_units_keep_their_digits_and_their_unserved_customers() {
    let mut case = Case::line([0, 0, 0]);
    let territory = case.territory();
    territory.dcs[0].fixed_cost *= 1e-9;
    for customer in &mut territory.customers {
        customer.demand *= 1e-9;
        customer.lost_sale_cost = Some(20.0);
    }
    fs::write(
        case.path("assignment.csv"),
        "customer,dc\nWest shop,West\nMid shop,West\n",
    )
    .unwrap();
    let page = case.text("report.html");
    assert_holds(&words_of(&page, "costs"), &["Total cost 0.000000200"]);
    assert_holds(&page, &["2 <small>of 3</small>"]);
}

#[test]
fn split_retailers_are_explained() {
    let mut case = Case::shipped("small-3");
    let Plan::MultiEchelon(plan) = &mut case.plan else {
        panic!("small-3 is multi-echelon")
    };
    let open = plan.design.levels.iter_enumerated();
    let open: Vec<_> = open.filter_map(|(dc, level)| level.map(|_| dc)).collect();
    for sources in &mut plan.design.assignment {
        sources.iter_mut().flatten().for_each(|dc| *dc = open[0]);
    }
    let retailers = plan.design.assignment.len();
    let mut split = plan.clone();
    *split.design.assignment[0]
        .iter_mut()
        .flatten()
        .next()
        .unwrap() = open[1];
    case.save_plan();
    assert!(!case.text("report.html").contains("split between"));
    case.plan = Plan::MultiEchelon(split);
    case.save_plan();
    let sum = retailers + 1;
    let said =
        format!("1 of {retailers} retailers is split between DCs, so the counts add up to {sum}");
    assert_holds(&case.text("report.html"), &[&said]);
}

#[test]
fn charts_that_say_nothing_are_left_out_and_the_search_is_last() {
    let sections = |case: &Case| {
        case.save_run(json!({}));
        let page = case.text("report.html");
        let ids = page.split("<section id='").skip(1);
        ids.map(|it| it.split('\'').next().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        sections(&Case::line([0, 0, 0])),
        "network costs distance tables about search"
    );
    let mut case = Case::shipped("small-3");
    assert_holds(&sections(&case), &["capacity stock stock-by-dc tables"]);
    let Instance::MultiEchelon(network) = &mut case.instance else {
        panic!("small-3 is multi-echelon")
    };
    let stocking = network.dcs.iter_mut().flat_map(|dc| &mut dc.stocking);
    stocking.flatten().for_each(|it| it.holding_cost = 0.0);
    assert_holds(&sections(&case), &["capacity tables"]);
}

//! The judge of plans, on a network that is small enough to price by hand.

use std::collections::BTreeSet;
use std::fs;

use depotwise_flow::{self as flow, FlowPlan, Network};
use instance::toolkit::Source;
use instance::{Pin, WhatIf};
use plan::{Evaluation, Problem};
use tempfile::TempDir;

/// Every table of the instance, and then those of a feasible plan.
#[rustfmt::skip]
const FILES: [(&str, &str); 12] = [
    ("instance.toml", "format = 1\nmodel = 'flow'\nsourcing = 'split'\nco2_price = 2"),
    ("plants.csv", "plant,fixed_cost,handling_cost\nMill,100,1\nForge,70,"),
    ("dcs.csv", "dc,fixed_cost,handling_cost,closing_cost\nNorth,,2,\nSouth,40,,\nWest,60,,15"),
    ("customers.csv", "customer\nAnn\nBob"),
    ("products.csv", "product,weight\nnails,1\npipes,3"),
    ("demand.csv", "customer,product,quantity,lost_sale_cost\nAnn,nails,10,\nAnn,pipes,4,\nBob,nails,8,9"),
    ("supply.csv", "plant,product,capacity,unit_cost\nMill,nails,16,2\nMill,pipes,,5\nForge,nails,,3"),
    ("stocking.csv", "dc,product\nNorth,nails\nNorth,pipes\nSouth,nails\nWest,nails"),
    ("levels.csv", "site,level,capacity,fixed_cost,handling_cost\nNorth,small,21,30,\nNorth,large,22,50,0.5"),
    ("lanes.csv", "from,to,mode,rate,capacity,co2\nMill,North,rail,1,22,0.25\nMill,North,road,4,,\nMill,South,road,2,,\n\
        Forge,North,road,1,,\nForge,South,road,1,,\nNorth,Ann,road,3,,\nNorth,Bob,road,1,,\nSouth,Ann,road,1,,\nSouth,Bob,road,2,,1\nWest,Bob,road,1,,"),
    ("plan/open_sites.csv", "site,level\nMill,\nNorth,large\nSouth,"),
    ("plan/flows.csv", "from,to,mode,product,quantity\nMill,North,rail,nails,10\nMill,North,rail,pipes,4\nMill,South,road,nails,6\n\
        North,Ann,road,nails,10\nNorth,Ann,road,pipes,4\nSouth,Bob,road,nails,6"),
];

/// Each replaces the one place in all the files that has its first text.
type Edits<'a> = &'a [(&'a str, &'a str)];

const OPEN_FORGE: (&str, &str) = ("\nMill,\n", "\nMill,\nForge,\n");
const SOUTH_TO_BOB: &str = "South,Bob,road,nails,6";

fn read(edits: Edits) -> (Network, FlowPlan) {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("plan")).unwrap();
    let mut files = FILES.map(|(name, text)| (name, text.to_owned()));
    for (old, new) in edits {
        let places = files.iter().map(|(_, text)| text.matches(old).count());
        assert_eq!(places.sum::<usize>(), 1, "{old}");
        files
            .iter_mut()
            .for_each(|(_, text)| *text = text.replace(old, new));
    }
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let network = flow::read(Source::open(folder.path(), &[flow::MODEL]).unwrap())
        .unwrap()
        .data;
    let plan = network.read_plan(&folder.path().join("plan")).unwrap();
    (network, plan)
}

fn broken(evaluation: &Evaluation) -> Vec<&'static str> {
    let names = evaluation.violations.iter().map(|it| it.constraint);
    Vec::from_iter(BTreeSet::from_iter(names))
}

#[track_caller]
fn assert_breaks(edits: Edits, constraints: &[&str], words: &str) {
    let (network, plan) = read(edits);
    let evaluation = network.evaluate(&plan);
    assert_eq!(
        broken(&evaluation),
        constraints,
        "{:?}",
        evaluation.violations
    );
    let details = Vec::from_iter(evaluation.violations.iter().map(|it| it.detail.as_str()));
    assert!(details.concat().contains(words), "{details:?}");
}

#[test]
fn a_plan_that_fills_its_limits_exactly_is_priced_as_by_hand() {
    let (network, plan) = read(&[]);
    let evaluation = network.evaluate(&plan);
    assert_eq!(evaluation.violations, []);
    // North gets and sends a weight of 10 + 3 × 4 = 22, South one of 6, and the mill sends 28.
    let by_hand = [
        ("location", 100.0 + 50.0 + 40.0),
        ("closing", 15.0),
        ("production", 16.0 * 2.0 + 4.0 * 5.0),
        ("handling", 28.0 + 22.0 * 0.5),
        ("freight", 22.0 + 6.0 * 2.0 + 22.0 * 3.0 + 6.0 * 2.0),
        ("carbon", 2.0 * (22.0 * 0.25 + 6.0)),
        ("lost_sales", 2.0 * 9.0),
    ];
    assert_eq!(
        (&evaluation.costs[..], evaluation.objective),
        (&by_hand[..], 449.0)
    );
}

#[test]
fn each_limit_is_held_to_its_own_number() {
    assert_breaks(&[("rail,1,22", "rail,1,21.99")], &["lane_capacity"], "Mill");
    assert_breaks(
        &[("North,large\n", "North,small\n")],
        &["site_capacity"],
        "22 leaves North",
    );
    assert_breaks(&[("nails,16", "nails,15.99")], &["supply"], "16 units");
}

#[test]
fn the_slack_for_rounding_shrinks_with_the_limit() {
    assert_breaks(&[("rail,1,22", "rail,1,21.9999999")], &[], "");
    let tiny = [
        ("nails,1\npipes,3", "nails,1e-9\npipes,3e-9"),
        ("rail,1,22", "rail,1,21e-9"),
    ];
    assert_breaks(&tiny, &["lane_capacity"], "Mill");
}

#[test]
fn goods_move_forwards_on_lanes_that_exist_from_open_sites() {
    assert_breaks(
        &[("South,Bob,road,nails", "South,Bob,rail,nails")],
        &["lane"],
        "no lane",
    );
    assert_breaks(&[("large\nSouth,", "large")], &["open_site"], "South");
    assert_breaks(&[("\nMill,\n", "\n")], &["open_site"], "Mill");
    let backwards = "Mill,North,rail,pipes,4\nMill,North,road,pipes,-1\nForge,North,road,pipes,1";
    let edits = [
        OPEN_FORGE,
        ("Forge,nails", "Forge,pipes"),
        ("Mill,North,rail,pipes,4", backwards),
    ];
    assert_breaks(&edits, &["flow_sign"], "-1 units");
}

#[test]
fn a_site_sends_only_what_it_makes_or_stocks_and_gets() {
    let from_forge = ("Mill,North,rail,pipes", "Forge,North,road,pipes");
    assert_breaks(&[OPEN_FORGE, from_forge], &["supply"], "does not make");
    assert_breaks(
        &[("North,pipes\n", "South,pipes\n")],
        &["stocking"],
        "does not stock",
    );
    assert_breaks(
        &[(SOUTH_TO_BOB, "South,Bob,road,nails,7")],
        &["balance"],
        "sends 7",
    );
    assert_breaks(
        &[(SOUTH_TO_BOB, "South,Bob,road,nails,5")],
        &["balance"],
        "sends 5",
    );
}

#[test]
fn a_customer_gets_what_must_be_met_and_no_more() {
    assert_breaks(
        &[("Ann,nails,10", "Ann,nails,11")],
        &["demand"],
        "10 units of 11",
    );
    assert_breaks(
        &[("Bob,nails,8,9", "Bob,nails,5,9")],
        &["demand"],
        "6 units of 5",
    );
    assert_breaks(
        &[("Bob,nails,8,9", "Bob,pipes,8,9")],
        &["demand"],
        "wants none",
    );
}

#[test]
fn sourcing_counts_the_sites_of_a_product_or_of_a_customer() {
    let (by_product, by_customer) = (("'split'", "'per-product'"), ("'split'", "'per-customer'"));
    let to_ann = (SOUTH_TO_BOB, "South,Ann,road,nails,6");
    let shared = [to_ann, ("Ann,nails,10,", "Ann,nails,16,")];
    assert_breaks(&shared, &[], "");
    assert_breaks(
        &[&shared[..], &[by_product]].concat(),
        &["single_source"],
        "Ann gets nails",
    );
    let apart = [
        to_ann,
        ("North,Ann,road,nails", "North,Bob,road,nails"),
        ("Ann,nails,10,", "Ann,nails,6,"),
        ("Bob,nails,8", "Bob,nails,10"),
    ];
    assert_breaks(&[&apart[..], &[by_product]].concat(), &[], "");
    assert_breaks(
        &[&apart[..], &[by_customer]].concat(),
        &["single_source"],
        "Ann gets goods",
    );
}

#[test]
fn every_rule_is_held_to() {
    let (network, plan) = read(&[]);
    let none = WhatIf::default;
    let pin = |text: &str| WhatIf {
        pin: vec![Pin::Text(text.to_owned())],
        ..none()
    };
    for (rules, constraints) in [
        (
            WhatIf {
                open: vec!["West".into()],
                ..none()
            },
            &["rule_open"][..],
        ),
        (
            WhatIf {
                close: vec!["South".into()],
                ..none()
            },
            &["rule_close"],
        ),
        (
            WhatIf {
                min_dcs: Some(3),
                ..none()
            },
            &["rule_min_dcs"],
        ),
        (
            WhatIf {
                max_dcs: Some(1),
                ..none()
            },
            &["rule_max_dcs"],
        ),
        (
            WhatIf {
                min_dcs: Some(2),
                max_dcs: Some(2),
                ..pin("Ann=North")
            },
            &[],
        ),
        (pin("Ann:nails=South"), &["rule_pin"]),
        // Bob is served from there, but not in full.
        (pin("Bob=South"), &["rule_pin"]),
    ] {
        let evaluation = network.under_rules(&rules).unwrap().evaluate(&plan);
        assert_eq!(broken(&evaluation), constraints, "{rules:?}");
    }
}

#[test]
fn a_plan_that_no_file_could_hold_is_refused() {
    let (mut network, plan) = read(&[]);
    let (mut misshapen, mut undefined) = (plan.clone(), plan.clone());
    misshapen.levels.pop();
    assert_eq!(broken(&network.evaluate(&misshapen)), ["plan_shape"]);
    undefined.flows[0].quantity = f64::NAN;
    assert!(broken(&network.evaluate(&undefined)).contains(&"flow_sign"));
    network.co2_price = f64::MAX;
    assert_eq!(broken(&network.evaluate(&plan)), ["finite_cost"]);
}

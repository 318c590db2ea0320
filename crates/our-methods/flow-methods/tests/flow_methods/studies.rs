//! Studies whose optimum is known by hand, and needs more than the demand to move.

use flow::Network;
use model::Model;
use plan::description::MeanPlan;
use solver::Stop;

use crate::certificates::assert_verified;
use crate::samples::read;
use crate::{Flow, METHODS, optimum};

const SETTINGS: (&str, &str) = ("instance.toml", "format = 1\nmodel = 'flow'");
const ANN: (&str, &str) = ("customers.csv", "customer\nAnn");
const TEN: (&str, &str) = ("demand.csv", "customer,quantity\nAnn,10");

fn assert_optimum(network: &Network, wanted: f64) {
    assert_verified(network, wanted, "study");
    let enumerated = testkit::optimal_study(network, 100_000).unwrap().unwrap();
    let enumerated = flow::evaluate(network, &enumerated).objective;
    for found in METHODS
        .map(|method| optimum(method, network, "study"))
        .into_iter()
        .chain([enumerated])
    {
        assert!(
            (found - wanted).abs() <= 3e-6 * wanted.abs(),
            "{found}, not {wanted}"
        );
    }
}

#[test]
fn a_minimum_may_be_met_round_a_cycle() {
    let dcs = ("dcs.csv", "dc,minimum\nA,100\nB,");
    let lanes = (
        "lanes.csv",
        "from,to,rate\nMill,A,1\nA,Ann,1\nA,B,0.5\nB,A,0.5",
    );
    assert_optimum(
        &read(&[
            SETTINGS,
            ANN,
            TEN,
            ("plants.csv", "plant\nMill"),
            dcs,
            lanes,
        ]),
        20.0 + 90.0,
    );
}

#[test]
fn a_minimum_on_a_component_may_be_met_by_stock_of_the_product() {
    let network = read(&[
        SETTINGS,
        ANN,
        ("products.csv", "product\nore\nnails"),
        ("demand.csv", "customer,product,quantity\nAnn,nails,10"),
        ("plants.csv", "plant\nMine\nMill"),
        (
            "bill_of_materials.csv",
            "product,component,quantity\nnails,ore,0.5",
        ),
        (
            "supply.csv",
            "plant,product,unit_cost,minimum\nMine,ore,1,40\nMill,nails,0,",
        ),
        ("storage.csv", "site,product,holding_cost\nMill,nails,2"),
        ("lanes.csv", "from,to,rate\nMine,Mill,0\nMill,Ann,0"),
    ]);
    assert_optimum(&network, 40.0 + 2.0 * 70.0);
}

#[test]
fn a_subsidy_fills_the_store_and_makes_the_cost_negative() {
    let network = read(&[
        SETTINGS,
        ANN,
        TEN,
        ("plants.csv", "plant,fixed_cost,storage_capacity\nMill,7,50"),
        ("supply.csv", "plant,unit_cost\nMill,-3"),
        ("storage.csv", "site,holding_cost\nMill,1"),
        ("lanes.csv", "from,to,rate\nMill,Ann,1"),
    ]);
    assert_optimum(&network, 7.0 - 2.0 * 60.0);
}

#[test]
fn safety_stock_is_pooled_where_that_pays() {
    let network = read(&[
        (
            "instance.toml",
            "format = 1\nmodel = 'flow'\nsafety_factor = 1",
        ),
        ("customers.csv", "customer\nAnn\nBob\nCat"),
        (
            "demand.csv",
            "customer,quantity,variance\nAnn,1,9\nBob,1,16\nCat,1,49",
        ),
        ("plants.csv", "plant\nA\nB"),
        ("storage.csv", "site,holding_cost,cover_days\nA,1,1\nB,1,1"),
        (
            "lanes.csv",
            "from,to,rate\nA,Ann,0\nB,Ann,9\nA,Bob,0.01\nB,Bob,1\nA,Cat,9\nB,Cat,0",
        ),
    ]);
    assert_optimum(&network, 5.0 + 0.01 + 7.0);
}

#[test]
fn sites_for_the_mean_scenario_are_priced_in_every_scenario() {
    let network = |lost_sale_cost: &str| {
        let demand = format!(
            "customer,scenario,quantity,lost_sale_cost\nAnn,Low,10,\nAnn,High,30,{lost_sale_cost}"
        );
        read(&[
            SETTINGS,
            ANN,
            ("demand.csv", &demand),
            ("scenarios.csv", "scenario,probability\nLow,0.5\nHigh,0.5"),
            ("plants.csv", "plant\nMill"),
            (
                "levels.csv",
                "site,level,capacity,fixed_cost\nMill,small,20,100\nMill,large,30,120",
            ),
            ("lanes.csv", "from,to,rate\nMill,Ann,1"),
        ])
    };
    assert_optimum(&network("11"), 120.0 + 20.0);
    let Some(MeanPlan::Costs(cost)) = Flow::mean_plan(&network("11"), &Stop::default()) else {
        panic!("the small mill has a cost");
    };
    assert!((cost - (100.0 + 15.0 + 55.0)).abs() < 1e-6, "{cost}");
    assert_eq!(
        Flow::mean_plan(&network(""), &Stop::default()),
        Some(MeanPlan::Fails)
    );
}

#[test]
fn an_infeasible_study_names_the_limit_and_the_period() {
    let network = read(&[
        SETTINGS,
        ANN,
        TEN,
        ("periods.csv", "period\n2027\n2028"),
        ("plants.csv", "plant\nMill"),
        ("lanes.csv", "from,to,rate,co2\nMill,Ann,1,2"),
        ("limits.csv", "measure,name,max,period\nco2,Pledge,15,2028"),
    ]);
    assert_eq!(
        METHODS.map(|method| optimum(method, &network, "pledge")),
        [f64::INFINITY; 2]
    );
    let mut words = String::new();
    Flow::diagnose(
        &network,
        &Default::default(),
        &Stop::default(),
        &mut |found| words = found.words,
    )
    .unwrap();
    assert!(words.contains("the limit \"Pledge\" in period 2028 would be 20, and must be at most 15\nNo way changes less"), "{words}");
}

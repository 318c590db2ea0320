//! The GeoJSON, against the plan's own tables and the rules of RFC 7946.

use std::collections::BTreeMap;

use depotwise_report::ReportError;
use serde_json::{Value, json};

use crate::support::{Case, HOSTILE};

fn features(case: &Case, kind: &str) -> Vec<Value> {
    let collection: Value = serde_json::from_str(&case.text("plan.geojson")).unwrap();
    assert_eq!(collection["type"], "FeatureCollection");
    let features = collection["features"].as_array().unwrap().iter();
    features
        .filter(|it| it["properties"]["kind"] == kind)
        .cloned()
        .collect()
}

#[test]
fn flows_join_their_sites_and_carry_what_was_shipped() {
    let case = Case::shipped("small-3");
    let sites = ["plant", "dc", "retailer"]
        .map(|kind| features(&case, kind))
        .concat();
    let position = |name: &Value| {
        let site = sites.iter().find(|it| &it["properties"]["name"] == name);
        site.unwrap()["geometry"]["coordinates"].clone()
    };
    assert_eq!(position(&json!("DC-SP")), json!([-46.88, -23.19]));
    let mut shipped: BTreeMap<_, f64> = BTreeMap::new();
    for row in &case.csv("shipments.csv")[1..] {
        *shipped.entry(json!(row[..2]).to_string()).or_default() += row[3].parse::<f64>().unwrap();
    }
    let flows = features(&case, "flow");
    assert_eq!(flows.len(), shipped.len());
    for flow in flows {
        let [from, to, weight] = ["from", "to", "weight"].map(|key| &flow["properties"][key]);
        assert_eq!(
            flow["geometry"]["coordinates"],
            json!([position(from), position(to)])
        );
        let wanted = shipped[&json!([from, to]).to_string()];
        assert!((weight.as_f64().unwrap() / wanted - 1.0).abs() < 1e-9);
    }
}

#[test]
fn routes_are_cut_at_the_antimeridian() {
    let case = Case::pacific();
    let routes = features(&case, "route");
    let stops = routes
        .iter()
        .flat_map(|it| it["properties"]["stops"].as_array().unwrap());
    let planned = case.csv("routes.csv");
    assert!(stops.eq(planned[1..].iter().map(|row| row[3].as_str())));
    for route in routes {
        assert_eq!(route["geometry"]["type"], "MultiLineString");
        let parts: Vec<Vec<[f64; 2]>> =
            serde_json::from_value(route["geometry"]["coordinates"].clone()).unwrap();
        let [out, middle, back] = &parts[..] else {
            panic!("{parts:?}")
        };
        assert_eq!(out.first(), back.last());
        assert!(middle.iter().all(|it| (-180.0..-170.0).contains(&it[0])));
        assert_eq!((out[1][0], middle[0]), (180.0, [-180.0, out[1][1]]));
        let slope = |from: [f64; 2], to: [f64; 2]| (to[1] - from[1]) / (to[0] - from[0]);
        assert!((slope(out[0], out[1]) - slope(middle[0], middle[1])).abs() < 1e-9);
    }
}

#[test]
fn names_are_kept_and_a_site_without_a_position_has_no_geometry() {
    let mut case = Case::hostile("disruption-150");
    case.territory().customers[0].place = None;
    let customers = features(&case, "customer");
    assert!(
        customers[..10]
            .iter()
            .map(|it| &it["properties"]["name"])
            .eq(HOSTILE.iter())
    );
    assert_eq!(customers[0].get("geometry"), Some(&Value::Null));
    assert_eq!(customers[1]["geometry"]["type"], "Point");
}

#[test]
fn a_plane_is_not_passed_off_as_the_globe() {
    let case = Case::shipped("routing-10");
    let refusal = case.write(&case.path("plan.geojson"));
    assert!(matches!(refusal, Err(ReportError::NotOnTheGlobe)));
    let written = case.write(case.folder()).unwrap();
    assert_eq!(
        written,
        ["report.html", "report.xlsx"].map(|name| case.path(name))
    );
}

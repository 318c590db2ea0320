//! Benchmark formats, on made-up files.

use depotwise_instance::location::{LaneCost, Model, Place, Site, Territory};
use depotwise_instance::{Faults, Format, ImportOptions, Instance, import};
use tempfile::TempDir;

use crate::round_trips::assert_round_trip;
use crate::support::territory;

const HOLMBERG: &str = "2 4\r\n10 100.\r\n20 200.\r\n4. 5. 6. 7.\r\n11 12 13 14\r\n21 22 23 24\r\n";
const ORLIB: &str = " 2 4\n 10 100.\n 20 200.\n 4\n 11 21\n 5\n 12 22\n 6\n 13 23\n 7\n 14 24\n";
const PMEDCAP: &str = "1 99\n3 2 50\n1 0 0 4\n2 3 3 5\n3 9 0 6";
const PRODHON: &str = "2\n1\n\n0\t0\n\n1\t1\n3\t4\n\n70\n\n140\n\n17\n18\n\n500\n\n1000\n\n0\n";
const DASKIN: &str = "index,population,fixed_cost,latitude,longitude_west\n1,2000000,90000,40,100\n2,500000,70000,41,100\n";

fn imported(format: Format, text: &str, model: Option<Model>) -> Result<Instance, Faults> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("sample.txt");
    std::fs::write(&path, text).unwrap();
    import(format, &path, &ImportOptions { model, seed: 1 })
}

fn accepted(format: Format, text: &str, model: Option<Model>) -> Territory {
    let instance = imported(format, text, model).unwrap();
    assert_round_trip(&instance);
    territory(instance)
}

fn lane(territory: &Territory, dc: usize, customer: usize) -> f64 {
    territory
        .lane(Site::Dc(dc.into()), Site::Customer(customer.into()))
        .unwrap()
}

#[test]
fn holmberg_and_orlib_hold_the_same_data() {
    let holmberg = accepted(Format::Holmberg, HOLMBERG, None);
    assert_eq!(
        (holmberg.dcs[1].capacity, holmberg.dcs[1].fixed_cost),
        (20.0, 200.0)
    );
    assert_eq!(
        (holmberg.customers[2].demand, lane(&holmberg, 1, 0)),
        (6.0, 21.0)
    );
    assert_eq!(holmberg.lane_cost, LaneCost::PerCustomer);
    assert_eq!(accepted(Format::OrlibCap, ORLIB, None), holmberg);
    assert_eq!(
        accepted(Format::OrlibCap, &ORLIB.replace('\n', " "), None),
        holmberg
    );
    assert_eq!(
        accepted(
            Format::Holmberg,
            &format!("{HOLMBERG}\0\0\0\0\0 39. 336."),
            None
        ),
        holmberg
    );
    let uncapacitated = accepted(
        Format::OrlibUncap,
        &ORLIB.replace(" 10 ", " capacity "),
        None,
    );
    assert_eq!(
        (uncapacitated.dcs[1].capacity, uncapacitated.lanes),
        (f64::INFINITY, holmberg.lanes)
    );
}

#[test]
fn medians_cost_their_distance_rounded_down() {
    let medians = accepted(Format::OrlibPmedcap, PMEDCAP, None);
    assert_eq!(
        (
            medians.open_dcs,
            medians.dcs[2].capacity,
            lane(&medians, 0, 1)
        ),
        (Some(2), 50.0, 4.0)
    );
}

#[test]
fn prodhon_has_whole_or_real_distances() {
    let whole = accepted(Format::Prodhon, PRODHON, None);
    let fleet = whole.fleet.unwrap();
    assert_eq!(
        (fleet.vehicle_capacity, fleet.route_cost, lane(&whole, 0, 0)),
        (70.0, 1000.0, 142.0)
    );
    assert_eq!(
        (
            whole.dcs[0].capacity,
            whole.dcs[0].fixed_cost,
            whole.customers[1].demand
        ),
        (140.0, 500.0, 18.0)
    );
    let real = accepted(
        Format::Prodhon,
        &PRODHON.replace("1000\n\n0", "1000 1"),
        None,
    );
    assert_eq!(lane(&real, 0, 0), 2_f64.sqrt());
}

#[test]
fn daskin_takes_each_papers_parameters() {
    let plain = accepted(Format::Daskin, DASKIN, None);
    assert_eq!(
        (plain.customers[0].demand, plain.dcs[0].fixed_cost),
        (200.0, 90_000.0)
    );
    assert!(
        (lane(&plain, 0, 1) - 69.09).abs() < 0.01,
        "a degree of latitude in miles"
    );
    assert!(matches!(plain.dcs[0].place, Some(Place::Globe(at)) if at.longitude == -100.0));
    let yielding = accepted(Format::Daskin, DASKIN, Some(Model::RandomYield));
    assert_eq!(
        (yielding.customers[0].demand, yielding.dcs[0].fixed_cost),
        (2000.0, 9000.0)
    );
    let disrupted = accepted(Format::Daskin, DASKIN, Some(Model::Disruption));
    assert_eq!(
        (disrupted.customers[0].demand, disrupted.scenarios.len()),
        (20.0, 20)
    );
    assert!(imported(Format::Daskin, DASKIN, Some(Model::LeadTime)).is_err());
}

const SAMPLES: [(Format, &str); 5] = [
    (Format::Holmberg, HOLMBERG),
    (Format::OrlibCap, ORLIB),
    (Format::OrlibPmedcap, PMEDCAP),
    (Format::Prodhon, PRODHON),
    (Format::Daskin, DASKIN),
];

#[test]
fn a_truncated_file_says_what_was_expected() {
    for (format, text) in &SAMPLES[..4] {
        for (end, _) in text.trim_end().match_indices(char::is_whitespace) {
            let message = imported(*format, &text[..end], None)
                .unwrap_err()
                .to_string();
            assert!(message.contains("the file ends after"), "{message}");
        }
    }
    let message = imported(Format::Holmberg, &HOLMBERG.replace(" 24", ""), None)
        .unwrap_err()
        .to_string();
    assert!(message.contains(
        "row 6: the file ends after 17 numbers, before the cost from DC 2 to customer 4"
    ));
}

#[test]
fn a_file_in_another_format_is_refused() {
    for (format, _) in SAMPLES {
        for (actual, text) in SAMPLES {
            assert_eq!(
                imported(format, text, None).is_ok(),
                format == actual,
                "{actual} as {format}"
            );
        }
        for text in [
            "",
            "4000000000 4000000000",
            "0 0",
            "-1 2",
            "1.5 2",
            "nan nan",
        ] {
            assert!(imported(format, text, None).is_err(), "{text} as {format}");
        }
    }
}

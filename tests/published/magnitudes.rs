//! Networks in which a prohibitive price must be paid.

use std::fs;
use std::path::Path;

use plan::record::Status;

use crate::BENDERS;
use crate::support::{REPOSITORY, Scratch};

fn copy_data(scratch: &Scratch, name: &str) {
    let folder = Path::new(REPOSITORY)
        .join("tests/published/data")
        .join(name);
    for file in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let text = fs::read_to_string(file.path()).unwrap();
        scratch.write(&format!("{name}/{}", file.file_name().display()), &text);
    }
}

#[test]
fn every_method_pays_a_price_that_no_plan_avoids() {
    let scratch = Scratch::new();
    for (name, optimum) in [
        ("last-resort-plant", 59_999_995_770.0),
        ("prohibitive-rate", 1.086_667_1e12),
    ] {
        copy_data(&scratch, name);
        for method in BENDERS.into_iter().chain(["apxm", "apxmi"]) {
            let out = format!("{name}-{method}");
            scratch.run(
                &format!("solve {name} --out {out} --method {method} --threads 1"),
                0,
            );
            let record = scratch.record(&out).unwrap();
            assert!(
                (record.objective.unwrap() / optimum - 1.0).abs() < 1e-4,
                "{record:?}"
            );
            assert!(
                record.bound.unwrap() <= optimum * (1.0 + 1e-6),
                "{record:?}"
            );
            let is_explained = !BENDERS.contains(&method) && record.message.is_some();
            assert!(
                record.status == Status::Optimal || is_explained,
                "{record:?}"
            );
        }
    }
}

#[test]
fn a_tariff_of_ten_to_the_fifteen_is_no_reason_to_refuse() {
    let scratch = Scratch::new();
    copy_data(&scratch, "prohibitive-rate");
    let tariffs = scratch.read("prohibitive-rate/tariffs.csv");
    scratch.write(
        "prohibitive-rate/tariffs.csv",
        &tariffs.replace("999999999", "1e15"),
    );
    scratch.run(
        "solve prohibitive-rate --out out --method elbbdi-zw --threads 1",
        0,
    );
    let record = scratch.record("out").unwrap();
    assert_eq!(record.status, Status::Optimal);
    assert!((record.objective.unwrap() / 1.086_667e18 - 1.0).abs() < 1e-4);
}

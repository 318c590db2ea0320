//! Each kind of bad input is refused once, at its place, with a remedy.

use std::fs;

use depotwise_instance::read;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use crate::support::{Scratch, places};

/// Each line is `old => new => fault`, where the fault names the file to edit and `\n` is a line end.
fn assert_refused(name: &str, cases: &str) {
    for case in cases.trim().lines() {
        let case = case.trim().replace("\\n", "\n");
        let [old, new, expected] = case
            .split("=>")
            .map(|part| part.trim_matches(' '))
            .collect::<Vec<_>>()[..]
        else {
            panic!("{case} is not a case");
        };
        let scratch = Scratch::of(name);
        scratch.replace(expected.split([' ', ':']).nth(1).unwrap(), old, new);
        let faults = scratch.faults();
        assert_eq!(places(&faults), [expected], "{case}");
        assert!(!faults[0].remedy.is_empty(), "{case}");
    }
}

#[test]
fn bad_cells() {
    assert_refused(
        "micro-1",
        r#"
        3516.8 => -1 => out-of-range demand.csv:2 mean
        3516.8 => 1e300 => out-of-range demand.csv:2 mean
        3516.8 => NaN => not-a-number demand.csv:2 mean
        3516.8 => inf => not-a-number demand.csv:2 mean
        3516.8 => 1e999 => not-a-number demand.csv:2 mean
        3516.8 => #N/A => not-a-number demand.csv:2 mean
        3516.8 => 35 16.8 => not-a-number demand.csv:2 mean
        3516.8 => => missing-value demand.csv:2 mean
        3516.8 => 3516,8 => extra-cells demand.csv:2
        \nP001 => \n\n\nP002 => unknown-id demand.csv:4 product
        \nP001 => \n => missing-value demand.csv:2 product
        2025-01 => 2026-01 => unknown-id demand.csv:2 period
        2025-02 => 2025-01 => repeated-id demand.csv:3 product+retailer+period
        3516.8 => "3516.8 => syntax demand.csv:2
        -16.33 => -163.3 => out-of-range plants.csv:2 latitude
        -16.33 => => missing-value plants.csv:2 latitude
        \nPlant-SP => \nPlant-GO,0,0\nPlant-SP => repeated-id plants.csv:3 plant
        \nSP-capital => \nDC-GO,0,0\nSP-capital => shared-id retailers.csv:2 retailer
        medium => small => repeated-id dc_levels.csv:3 dc+level
        0.003528 => 1.5 => out-of-range lanes.csv:2 security_rate
        0.69 => => missing-value lanes.csv:2 lead_days
        \nPlant-GO => \nPlant-GO,SP-capital,1,0\nPlant-GO => bad-lane lanes.csv:2 from+to
        Plant-GO => Plant-G0 => unknown-id lanes.csv:2 from
        ,500, => ,100, => repeated-id tariffs.csv:3 from+to+up_to
        "#,
    );
}

#[test]
fn bad_headers() {
    assert_refused(
        "micro-1",
        "
        variance => spread => missing-column demand.csv:1 variance
        variance => variance,Mean => repeated-column demand.csv:1 mean
        latitude => lattitude => missing-column plants.csv:1 latitude
        security_rate => security rate (%) => missing-column lanes.csv:1 security_rate
        period,days\\n => => missing-column periods.csv:1
        period,days => 2024-12,30\\nperiod,days => stray-row periods.csv:1
        ",
    );
}

#[test]
fn bad_settings() {
    assert_refused(
        "micro-1",
        r#"
        format = 1 => format = 2 => bad-setting instance.toml:1 format
        format = 1 => => missing-setting instance.toml format
        multi-echelon => multi-level => bad-setting instance.toml:2 model
        name => nmae => unknown-setting instance.toml:3 nmae
        1.64 => 1,64 => syntax instance.toml:4
        1.64 => -1 => bad-setting instance.toml:4 safety_factor
        1.64 => nan => bad-setting instance.toml:4 safety_factor
        safety_factor = 1.64 => => missing-setting instance.toml safety_factor
        safety_factor = 1.64 => service_level = 95 => bad-setting instance.toml:4 service_level
        1.64 => 1.64\nservice_level = 0.9 => bad-setting instance.toml:5 service_level
        1.64 => 1.64\norder_from = "anywhere" => bad-setting instance.toml:5 order_from
        1.64 => 1.64\nvehicles = 2 => unknown-setting instance.toml:5 vehicles
        1.64 => 1.64\nencoding = "klingon" => bad-setting instance.toml:5 encoding
        "#,
    );
}

#[test]
fn bad_location_data() {
    assert_refused(
        "routing-10",
        r#"
        0.329609 => 0.4 => probability-sum scenarios.csv probability
        0.329609 => lots => not-a-number scenarios.csv:2 probability
        0.39 => 39 => out-of-range disruptions.csv:2 share
        s1,D1 => s9,D1 => unknown-id disruptions.csv:2 scenario
        s1,D2 => s1,D1 => repeated-id disruptions.csv:3 scenario+dc
        capacity => capcity => missing-column dcs.csv:1 capacity
        ,x, => ,east, => missing-column dcs.csv x
        99.0,90.0 => , => missing-value customers.csv:2 x
        C1, => D1, => shared-id customers.csv:2 customer
        vehicle_capacity = 5585 => => missing-setting instance.toml vehicle_capacity
        distance = "euclidean" => => missing-setting instance.toml distance
        5585 => 5585\nvehicles = 2.5 => bad-setting instance.toml:11 vehicles
        "#,
    );
    assert_refused(
        "disruption-150",
        "price => worth => missing-column customers.csv:1 price",
    );
    assert_refused(
        "random-yield-88",
        "0.8,1,7.72 => 0,0,7.72 => out-of-range dcs.csv:2 yield_2",
    );
}

#[test]
fn a_missing_table_is_one_fault() {
    for file in Scratch::of("micro-1").tables() {
        let scratch = Scratch::of("micro-1");
        fs::remove_file(scratch.path().join(&file)).unwrap();
        assert_eq!(places(&scratch.faults()), [format!("missing-table {file}")]);
    }
}

#[test]
fn an_optional_table_under_a_wrong_name_is_not_passed_over() {
    for wrong in ["disruption.csv", "disruptions.xlsx", "disruptions.csv.txt"] {
        let scratch = Scratch::of("routing-10");
        scratch.rename("disruptions.csv", wrong);
        assert!(scratch.faults()[0].remedy.contains(wrong));
    }
}

#[test]
fn files_that_are_no_tables() {
    let cases: [(&[u8], &str); 5] = [
        (b"", "empty-table products.csv"),
        (b"product,value,volume,weight\n", "empty-table products.csv"),
        (b"PK\x03\x04", "encoding products.csv"),
        (
            b"product,value,volume,weight\nP001,1,1,1\n\x1b[1m,1,1,1\n",
            "bad-id products.csv:3 product",
        ),
        (
            b"product,value,volume,weight\nP001,1,1,1\nP2,2,1,1\nTotal,3,2,2\n",
            "stray-row products.csv:4",
        ),
    ];
    for (bytes, expected) in cases {
        let scratch = Scratch::of("micro-1");
        scratch.put("products.csv", bytes);
        assert_eq!(places(&scratch.faults()), [expected]);
    }
}

#[test]
fn a_lane_needs_a_tariff() {
    let scratch = Scratch::of("micro-1");
    let tariffs = scratch.text("tariffs.csv");
    let others = tariffs
        .split_inclusive('\n')
        .filter(|row| !row.starts_with("Plant-GO,DC-GO"));
    scratch.put("tariffs.csv", others.collect::<String>());
    assert_eq!(
        places(&scratch.faults()),
        ["missing-tariff lanes.csv:2 from+to"]
    );
}

#[test]
fn a_place_that_holds_no_instance() {
    let scratch = Scratch::of("micro-1");
    for path in ["nowhere", "demand.csv"] {
        assert!(
            read(&scratch.path().join(path))
                .unwrap_err()
                .to_string()
                .contains("[unreadable]")
        );
    }
    assert_eq!(
        read(&scratch.path().join("instance.toml")).unwrap(),
        scratch.read()
    );
    scratch.rename("instance.toml", "notes");
    assert_eq!(places(&scratch.faults()), ["missing-table instance.toml"]);
}

#[test]
fn a_short_file_cannot_claim_all_memory() {
    let scratch = Scratch::of("micro-1");
    let rows = |row: fn(usize) -> String| (0..10_000).map(row).collect::<String>();
    scratch.append("products.csv", &rows(|number| format!("Q{number},1,1,1\n")));
    scratch.append("retailers.csv", &rows(|number| format!("R{number},1,1\n")));
    assert_eq!(places(&scratch.faults()), ["too-large products.csv"]);
}

#[test]
fn all_faults_come_at_once_with_repeats_grouped() {
    let scratch = Scratch::of("micro-1");
    scratch.put(
        "demand.csv",
        scratch
            .text("demand.csv")
            .replace("SP-capital", "SP-captial"),
    );
    scratch.replace("stocking.csv", "7.0739", "-7");
    let message = read(scratch.path()).unwrap_err().to_string();
    let expected = r#"4 faults in FOLDER
  stocking.csv, row 2, column holding_cost: "-7" is out of range [out-of-range]
    it must be 0 or more
  demand.csv, row 2, column retailer: "SP-captial" is not in retailers.csv [unknown-id]
    did you mean "SP-capital"? Otherwise correct the id, or declare it there
    also in rows 3, 4"#;
    assert_eq!(
        message.replace(scratch.path().to_str().unwrap(), "FOLDER"),
        expected
    );
}

#[test]
fn a_flood_of_faults_stays_short() {
    let scratch = Scratch::of("micro-1");
    let rows = (0..1000).map(|number| format!("X{number},SP-capital,2025-01,1,1\n"));
    scratch.append("demand.csv", &rows.collect::<String>());
    let faults = scratch.faults();
    assert_eq!((faults.len(), faults[4].similar), (5, 995));
}

#[test]
fn damaged_files_are_read_or_refused_with_a_reason() {
    const JUNK: &[u8] = b"\",;\t\n\r\0 -.%e19(\xff\xc3\xa9";
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut below = |count: usize| random.next_u32() as usize % count;
    for name in ["micro-1", "routing-10"] {
        let scratch = Scratch::of(name);
        let files = [scratch.tables(), vec!["instance.toml".to_owned()]].concat();
        for _ in 0..500 {
            let file = &files[below(files.len())];
            let clean = scratch.text(file);
            let mut bytes = clean.clone().into_bytes();
            for _ in 0..=below(4) {
                let at = below(bytes.len());
                bytes[at] = JUNK[below(JUNK.len())];
            }
            bytes.truncate(below(8 * bytes.len()));
            scratch.put(file, bytes);
            match read(scratch.path()) {
                Ok(instance) => drop((instance.obstacle(), instance.fingerprint())),
                Err(faults) => assert!(faults.to_string().lines().count() >= 3, "{faults}"),
            }
            scratch.put(file, clean);
        }
    }
}

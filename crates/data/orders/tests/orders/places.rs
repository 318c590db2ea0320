//! Towns and postcodes become positions, and every doubt is listed.

use std::fs;

use depotwise_orders::import;

use crate::Study;

/// Invented rows in GeoNames' layouts.
const POSTCODES: &str = "\
DE\t01841\tOberdorf\tSachsen\tSN\t\t00\t\t\t51.0\t13.0\t4\n\
DE\t01841\tUnterdorf\tSachsen\tSN\t\t00\t\t\t51.2\t13.2\t4\n\
US\t01841\tMill Falls\tMassachusetts\tMA\t\t\t\t\t42.7\t-71.2\t4\n\
GB\tZZ9\tNowhere End\tEngland\tENG\t\t\t\t\t53.0\t-1.0\t\n";
const PLACES: &str = "1\tGrünwinkelau\tGrunwinkelau\tGreencorner\t49.5\t9.5\tP\tPPL\tDE\t\t01\t\t\t\t300\t\t200\tEurope/Berlin\t2020-01-01\n";

/// One unit for each address, which is `town;region;postcode;country`.
fn addressed(addresses: &[&str]) -> Study {
    let lines = addresses.iter().enumerate().map(|(number, address)| {
        let rest = ";".repeat(3 - address.matches(';').count());
        format!("C{number};1;{address}{rest}\n")
    });
    let mut study = Study::flow(&format!(
        "Customer;Qty;Town;State;Code;Land\n{}",
        String::from_iter(lines)
    ));
    let columns = &mut study.options.columns;
    (columns.city, columns.region) = (Some("Town".into()), Some("State".into()));
    (columns.postcode, columns.country) = (Some("Code".into()), Some("Land".into()));
    study
}

/// Each customer's position, in whole degrees.
fn degrees(study: &Study) -> Vec<String> {
    let rounded = |row: &String| {
        let degrees = row
            .split(',')
            .skip(1)
            .filter_map(|it| it.parse::<f64>().ok());
        Vec::from_iter(degrees.map(|it| format!("{it:.0}"))).join(" ")
    };
    study.written("customers").iter().map(rounded).collect()
}

#[test]
fn towns_by_any_usual_spelling() {
    let cases = [
        ("München;;;DE", "48 12"),
        ("MUENCHEN;;;Deutschland", "48 12"),
        ("Cologne;;;DEU", "51 7"),
        ("Dusseldorf;;;Germany", "51 7"),
        ("Sao Paulo;SP;;Brasil", "-24 -47"),
        ("Lodz;;;PL", "52 19"),
        ("St Louis;Missouri;;USA", "39 -90"),
        ("Springfield;IL;;United States", "40 -90"),
        ("Portland, ME;;;US", "44 -70"),
        ("New York;NY;;US", "41 -74"),
        ("London;ON;;CA", "43 -81"),
        ("Münster;Hesse;;DE", "50 9"),
        ("Paris, France", "49 2"),
    ];
    let study = addressed(&cases.map(|it| it.0));
    assert_eq!(study.warnings(), [""; 0], "{:?}", study.written("places"));
    assert_eq!(degrees(&study), cases.map(|it| it.1));
}

#[test]
fn the_other_addresses_tell_the_country_and_what_a_region_is_called() {
    let study = addressed(&[
        "Hamburg",
        "Stuttgart",
        "Dresden",
        "Bremen",
        "Kassel;Hessen",
        "Münster;Hessen",
    ]);
    assert_eq!(study.warnings(), [""; 0], "{:?}", study.written("places"));
    assert_eq!(
        degrees(&study),
        ["54 10", "49 9", "51 14", "53 9", "51 10", "50 9"]
    );
}

#[test]
fn doubts_are_listed_with_their_share_and_can_be_corrected_in_place() {
    let mut study = addressed(&[
        "Springfield",
        "Xqzzyville",
        "Sacramemto",
        "Chicago;TX",
        "Seattle",
    ]);
    study.options.home_country = Some("US".into());
    study.warnings();
    let listed = study.written("places");
    let starts = [
        "Xqzzyville,,,,0.2,not-found",
        "Chicago,TX,,,0.2,conflict",
        "Sacramemto,,,,0.2,similar",
        "Springfield,,,,0.2,ambiguous",
    ];
    assert!(
        listed
            .iter()
            .zip(starts)
            .all(|(row, start)| row.starts_with(start)),
        "{listed:?}"
    );
    assert_eq!(degrees(&study)[1], "");

    let (out, orders) = (
        study.place.path().join("out"),
        study.place.path().join("orders.csv"),
    );
    let text = fs::read_to_string(out.join("places.csv")).unwrap();
    let text = text.replace("not-found,,", "not-found,30,-100");
    let text = text.replacen(
        ",,\"Springfield,",
        ",\"Springfield, Oregon\",\"Springfield,",
        1,
    );
    fs::write(out.join("places.csv"), text).unwrap();
    assert!(
        import(&orders, &study.options)
            .unwrap()
            .write(&out)
            .is_err()
    );
    study.options.places = Some(out.join("places.csv"));
    for _ in 0..2 {
        assert_eq!(study.warnings(), [""; 0]);
        assert_eq!(degrees(&study)[..2], ["44 -123", "30 -100"]);
    }
    fs::write(out.join("demand.csv"), "edited").unwrap();
    assert!(
        import(&orders, &study.options)
            .unwrap()
            .write(&out)
            .is_err()
    );
}

#[test]
fn a_correction_for_no_address_is_a_warning() {
    let mut study = addressed(&["Hamburg;;;DE"]);
    let table = "city,country,latitude,longitude\nHamburk,DE,53,10\n";
    study.options.places = study.file("corrected.csv", table);
    assert_eq!(study.warnings(), ["ignored"]);
}

#[test]
fn postcodes_and_small_places_from_geonames_files() {
    let addresses = [
        ";;1841;DE",
        "Unterdorf;;D-01841;DE",
        ";;01841-2210;US",
        ";;zz9 1aa;UK",
        "Greencorner;;;DE",
        "Oberdorf;Sachsen;01841",
    ];
    let mut study = addressed(&addresses);
    let zipped = study.place.path().join("DE.zip");
    let mut archive = zip::ZipWriter::new(fs::File::create(&zipped).unwrap());
    for (name, text) in [("readme.txt", "About"), ("DE.txt", POSTCODES)] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut archive, text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    study.options.gazetteers = vec![zipped, study.file("places.txt", PLACES).unwrap()];
    assert_eq!(study.warnings(), [""; 0]);
    let expected = [
        "C0,51.1,13.1",
        "C1,51.2,13.2",
        "C2,42.7,-71.2",
        "C3,53,-1",
        "C4,49.5,9.5",
        "C5,51,13",
    ];
    assert_eq!(study.written("customers"), expected);
    study.options.gazetteers = Vec::from_iter(study.file("other.txt", "a,b\n"));
    assert!(study.refusal().contains("[wrong-format]"));
    assert!(addressed(&[";;01841"]).refusal().contains("--gazetteer"));
}

#[test]
fn candidates_are_spread_by_demand_and_named_for_their_towns() {
    let mut study = Study::flow(
        "Customer,Qty,Lat,Lon\nA,9,53.56,10.0\nB,1,53.87,10.69\nC,1,53.08,8.81\nD,8,48.14,11.57\nE,1,48.37,10.9\nF,1,48.14,11.57\nG,1,0,0\n",
    );
    let options = &mut study.options;
    (options.columns.latitude, options.columns.longitude) =
        (Some("Lat".into()), Some("Lon".into()));
    (options.candidates, options.dc_cost) = ("2".parse().ok(), Some(500.0));
    assert_eq!(study.warnings(), ["zero-position"]);
    assert_eq!(
        study.written("dcs"),
        ["DC Hamburg,53.56,10,500", "DC Munich,48.14,11.57,500"]
    );
    assert_eq!(study.written("customers")[6], "G,,");
    (study.options.candidates, study.options.skip_unplaced) = ("all".parse().ok(), true);
    assert_eq!(study.rows("dcs").len(), 5);
    assert_eq!(study.written("demand").len(), 6);
}

//! Properties of the table reader, the writers and the importers, on random input.

use std::fs;

use depotwise_instance::location::{Customer, Dc, Distance, Lanes, Model, Place, Site, Territory};
use depotwise_instance::table::{escaped, unescaped};
use depotwise_instance::{Faults, Format, ImportOptions, Instance, import, read, write};
use proptest::prelude::{Strategy, any};
use proptest::sample::{Index, select};
use proptest::{collection, prop_assert, prop_assert_eq, prop_oneof, proptest};
use tempfile::TempDir;

use crate::sheets::Book;
use crate::support::{Scratch, seeded, territory};

const FORMATS: [Format; 6] = [
    Format::Holmberg,
    Format::OrlibCap,
    Format::OrlibUncap,
    Format::OrlibPmedcap,
    Format::Prodhon,
    Format::Daskin,
];

/// Full of what a spreadsheet or a CSV reader could take for something else.
fn ids() -> impl Strategy<Value = String> {
    "[-+=@'\"0-9aeé東,;|.][-+=@'\"0-9aeé東,;|.<&_x \n]{0,5}[-+=@'\"0-9aeé東,;|.]"
}

fn amounts() -> impl Strategy<Value = f64> {
    prop_oneof![
        (0..5_000_000_u32).prop_map(|count| f64::from(count) / 1000.0),
        0.0..1e15
    ]
}

fn with_customers(customers: impl IntoIterator<Item = (String, f64)>) -> Territory {
    let lanes = Lanes::Measured {
        distance: Distance::Euclidean,
        scale: 1.0,
    };
    let mut territory = Territory::new(Model::FacilityLocation, lanes);
    let place = Some(Place::Plane { x: -1.5, y: 0.0 });
    territory.dcs.push(Dc {
        id: "D".into(),
        place,
        ..Dc::default()
    });
    let customer = |(id, demand)| Customer {
        id,
        demand,
        place,
        ..Customer::default()
    };
    territory.customers = customers.into_iter().map(customer).collect();
    territory
}

fn demands(instance: Instance) -> Vec<(String, f64)> {
    let customers = territory(instance).customers.into_iter();
    let mut demands: Vec<_> = customers.map(|one| (one.id, one.demand)).collect();
    demands.sort_by(|left, right| left.0.cmp(&right.0));
    demands
}

fn imported(format: Format, bytes: impl AsRef<[u8]>) -> Result<Instance, Faults> {
    let place = TempDir::new().unwrap();
    fs::write(place.path().join("file"), bytes).unwrap();
    import(
        format,
        &place.path().join("file"),
        &ImportOptions::default(),
    )
}

/// What is accepted can be written and read again; what is refused has a remedy.
fn assert_sound(outcome: Result<Instance, Faults>) {
    match outcome {
        Ok(instance) => {
            drop(instance.obstacle());
            let place = TempDir::new().unwrap();
            write(&instance, place.path()).unwrap();
            assert_eq!(
                read(place.path()).unwrap().fingerprint(),
                instance.fingerprint()
            );
        }
        Err(faults) => {
            assert!(faults.iter().count() > 0);
            assert!(
                faults.iter().all(|fault| !fault.remedy.is_empty()),
                "{faults}"
            );
        }
    }
}

/// A file of two DCs and three customers, whose demands and fixed costs are these.
fn benchmark(format: Format, [a, b, c]: [u32; 3], [f, g]: [u32; 2]) -> String {
    match format {
        Format::Holmberg => format!("2 3 90 {f} 90 {g} {a} {b} {c} 11 12 13 21 22 23"),
        Format::OrlibCap | Format::OrlibUncap => {
            format!("2 3 90 {f} 90 {g} {a} 11 21 {b} 12 22 {c} 13 23")
        }
        Format::OrlibPmedcap => format!("1 0 3 2 90 1 0 0 {a} 2 3 4 {b} 3 6 8 {c}"),
        Format::Prodhon => format!("3 2 0 0 9 9 1 1 2 2 3 3 70 90 90 {a} {b} {c} {f} {g} 5 0"),
        Format::Daskin => format!(
            "index,population,fixed_cost,latitude,longitude_west\n\
             1,{a}0000,{f},40,74\n2,{b}0000,{g},34,118\n3,{c}0000,0,42,88"
        ),
    }
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, Vec<u8>)>> {
    let words = [
        "",
        "0",
        "-1",
        "1e400",
        "4294967295",
        "NaN",
        "\"",
        ",",
        "\n",
        " ",
        "\0",
        "<",
        "/>",
    ];
    let word = select(words.to_vec()).prop_map(|word| word.as_bytes().to_vec());
    let insert = prop_oneof![3 => word, 1 => collection::vec(any::<u8>(), 0..4)];
    collection::vec((any::<Index>(), 0..4_usize, insert), 1..4)
}

fn edited(text: String, edits: &[(Index, usize, Vec<u8>)]) -> Vec<u8> {
    let mut bytes = text.into_bytes();
    for (at, length, insert) in edits {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + length), insert.iter().copied());
    }
    bytes
}

#[test]
fn ordinary_ids_are_written_as_they_are() {
    for id in [
        "SP-capital",
        "007",
        "-1",
        "-2.5",
        "a=b",
        "'t Zand",
        "O'Hare",
        "1+1",
        "",
    ] {
        assert_eq!((&*escaped(id), unescaped(id)), (id, id));
    }
    for id in ["=1+1", "+x", "@x", "-x", "-1+1", "-inf", "+44"] {
        assert_eq!(escaped(id), format!("'{id}"));
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn ids_and_numbers_read_back_as_themselves(
        customers in collection::btree_map(ids(), amounts(), 1..12),
    ) {
        let instance = Instance::Location(with_customers(customers.clone()));
        let place = TempDir::new().unwrap();
        for name in ["folder", "book.xlsx"] {
            write(&instance, &place.path().join(name)).unwrap();
            let back = demands(read(&place.path().join(name)).unwrap());
            prop_assert_eq!(back, Vec::from_iter(customers.clone()));
        }
        let written = csv::Reader::from_path(place.path().join("folder/customers.csv"));
        for row in written.unwrap().records().map(Result::unwrap) {
            prop_assert!(!row[0].starts_with(['=', '+', '-', '@']) || row[0].parse::<f64>().is_ok());
        }
    }

    #[test]
    fn any_mix_of_saved_forms_gives_the_clean_table(
        customers in collection::btree_map("[A-Zé0][a-z0-9,; ]{0,4}[a-z7]", amounts(), 1..12),
        delimiter in select(b",;\t|".to_vec()),
        line_end in select(vec!["\n", "\r\n", "\r", "\n\n"]),
        title in select(vec!["", "\u{feff}", "Our customers\n\n"]),
        (comma, reversed, utf16) in any::<(bool, bool, bool)>(),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        let header = [" Customer", "DEMAND", "Remark", "X", "Y"].map(str::to_owned);
        let number = |value: f64| value.to_string().replace('.', if comma { "," } else { "." });
        let row = |(id, &demand): (&String, _)| [id.clone(), number(demand), "?".into(), number(0.5), number(2.0)];
        for mut cells in [header].into_iter().chain(customers.iter().map(row)) {
            if reversed {
                cells.reverse();
            }
            writer.write_record(cells).unwrap();
        }
        let table = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let text = format!("{title}{table}").replace('\n', line_end);
        let wide = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let scratch = Scratch::of("routing-10");
        scratch.put("customers.csv", if utf16 { wide } else { text.into_bytes() });
        prop_assert_eq!(demands(scratch.read()), Vec::from_iter(customers));
    }

    #[test]
    fn importers_keep_every_number_whatever_the_spacing(
        demand in any::<[u16; 3]>().prop_map(|counts| counts.map(|count| u32::from(count) + 1)),
        fixed in any::<[u16; 2]>().prop_map(|costs| costs.map(u32::from)),
        space in select(vec![" ", "\t", "\r\n", "  \n\n"]),
    ) {
        for format in FORMATS {
            let text = benchmark(format, demand, fixed).replace(' ', space);
            let territory = territory(imported(format, text).unwrap());
            let demands: Vec<_> = territory.customers.iter().map(|one| one.demand).collect();
            prop_assert_eq!(demands, demand.map(f64::from), "{}", format);
            if format != Format::OrlibPmedcap {
                prop_assert_eq!([0, 1].map(|dc| territory.dcs[dc].fixed_cost), fixed.map(f64::from));
            }
            if let Lanes::Listed(_) = territory.lanes {
                prop_assert_eq!(territory.lane(Site::Dc(1.into()), Site::Customer(0.into())), Some(21.0));
            }
        }
    }

    #[test]
    fn a_damaged_benchmark_is_imported_whole_or_refused(edits in edits()) {
        for format in FORMATS {
            assert_sound(imported(format, edited(benchmark(format, [4, 5, 6], [7, 8]), &edits)));
        }
    }

    #[test]
    fn a_damaged_table_is_read_whole_or_refused(file: Index, edits in edits()) {
        for name in ["micro-1", "routing-10"] {
            let scratch = Scratch::of(name);
            let file = file.get(&scratch.tables()).clone();
            scratch.put(&file, edited(scratch.text(&file), &edits));
            assert_sound(read(scratch.path()));
        }
    }

    #[test]
    fn a_damaged_workbook_is_read_whole_or_refused(
        part in select(vec!["sheet1.xml", "sheet5.xml", "sharedStrings.xml", "styles.xml", "workbook.xml"]),
        edits in edits(),
    ) {
        let mut book = Book::of("routing-10");
        let damage = |xml| String::from_utf8_lossy(&edited(xml, &edits)).into_owned();
        assert_sound(read(&book.save().patch(part, damage).path()));
    }
}

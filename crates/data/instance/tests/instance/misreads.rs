//! Files that could be read wrongly in silence are read rightly, or draw a fault or a warning.

use depotwise_instance::table::{Column, Folder, Presence, Schema};
use depotwise_instance::{Faults, read_with_warnings};
use rust_xlsxwriter::{Formula, Workbook};

use crate::sheets::Book;
use crate::support::{Scratch, places, shipped, territory};

/// One DC, with lanes to the customers `k1` and `k2`.
fn one_dc(customers: &str) -> Scratch {
    Scratch::with(&[
        ("instance.toml", "format = 1\nmodel = 'facility-location'"),
        ("customers.csv", customers),
        ("dcs.csv", "dc,fixed_cost\nA,100"),
        ("lanes.csv", "from,to,cost\nA,k1,1\nA,k2,1"),
    ])
}

const CUSTOMERS: &str = "customer,demand\nk1,12\nk2,800";

#[test]
fn a_formula_saved_as_zero_by_a_program_that_cannot_compute() {
    let mut book = Book::of("micro-1");
    book.sheet("demand")
        .write(1, 4, Formula::new("=D2^2"))
        .unwrap();
    assert_eq!(
        places(&book.save().faults()),
        ["formula sheet demand:2 variance"]
    );
    // A spreadsheet clears the flag when it saves, and then 0 is the result.
    let computed = book.save().patch("workbook.xml", |xml| {
        xml.replace(" fullCalcOnLoad=\"1\"", "")
    });
    assert_eq!(computed.read().1, []);
    let formula = Formula::new("=D2^2").set_result("7160607.33");
    book.sheet("demand").write(1, 4, formula).unwrap();
    assert_eq!(book.save().read().0, shipped("micro-1"));
}

#[test]
fn a_table_under_its_workbooks_name() {
    let scratch = Scratch::of("routing-10");
    scratch.rename("disruptions.csv", "Network - Disruptions.csv");
    assert_eq!(scratch.read(), shipped("routing-10"));
    assert_eq!(
        places(&scratch.warnings()),
        ["assumed Network - Disruptions.csv"]
    );
    scratch.put("Old - disruptions.csv", "scenario,dc,share\n");
    assert_eq!(
        places(&scratch.faults()),
        ["repeated-table Old - disruptions.csv"]
    );
}

#[test]
fn any_other_unread_table_draws_a_warning() {
    let scratch = Scratch::of("routing-10");
    scratch.rename("disruptions.csv", "disruptions (final).csv");
    scratch.put("today.csv", "customer,dc\n");
    scratch.put("minutes.txt", "");
    let warnings = scratch.warnings();
    assert_eq!(places(&warnings), ["ignored folder"]);
    assert_eq!(
        warnings[0].value.as_deref(),
        Some("disruptions (final).csv")
    );
}

#[test]
fn two_files_whose_names_differ_only_in_case() {
    let scratch = one_dc(CUSTOMERS);
    scratch.put("Customers.csv", "customer,demand\nk1,1\nk2,2");
    if scratch.tables().len() < 4 {
        // This file system holds only one of the two.
        return;
    }
    assert_eq!(territory(scratch.read()).customers[0].demand, 12.0);
    assert_eq!(
        places(&scratch.warnings()),
        ["repeated-table Customers.csv"]
    );
    scratch.rename("customers.csv", "CUSTOMERS.csv");
    assert_eq!(places(&scratch.faults()), ["repeated-table Customers.csv"]);
}

#[test]
fn a_number_split_by_its_own_comma() {
    let with = |rows: &str| one_dc(&format!("customer,demand,lost_sale_cost\n{rows}"));
    for split in ["12,500", "12,5", "$1,250.75"] {
        let faults = with(&format!("k1,{split},\nk2,800,")).faults();
        assert_eq!(places(&faults), ["extra-cells customers.csv:2 demand"]);
        assert_eq!(faults[0].value.as_deref(), Some(split));
    }
    for stray in [
        "k1,12,,\nk2,800,",
        "k1,12.5,500,\nk2,800,",
        "k1,12,500,\nk2,800,,",
    ] {
        assert_eq!(with(stray).warnings(), [], "{stray}");
    }
    let everywhere = with("k1,12,500,\nk2,1,800,").warnings();
    assert_eq!(everywhere[0].code_name(), "assumed");
}

#[test]
fn periods_out_of_time_order() {
    let warnings = |names: [&str; 3]| {
        let scratch = Scratch::of("micro-1");
        let rename = |text: &str| {
            let marked = (1..=3).fold(text.to_owned(), |text, at| {
                text.replace(&format!("2025-0{at}"), &format!("<{at}>"))
            });
            (1..=3).fold(marked, |text, at| {
                text.replace(&format!("<{at}>"), names[at - 1])
            })
        };
        scratch.save_tables(rename);
        scratch.warnings()
    };
    let backwards = warnings(["2025-06", "2025-05", "2025-04"]);
    assert_eq!(places(&backwards), ["period-order periods.csv:3 period"]);
    assert!(
        backwards[0]
            .problem
            .contains("backwards, from 2025-06 to 2025-04")
    );
    for names in [
        ["T1", "T10", "T2"],
        ["Apr", "Aug", "Jun"],
        ["Q1 2025", "Q4 2024", "Q2 2025"],
        ["Feb-25", "Jan-25", "Mar-25"],
    ] {
        assert_eq!(warnings(names).len(), 1, "{names:?}");
    }
    for names in [
        ["Nov", "Dec", "Jan"],
        ["W51", "W52", "W1"],
        ["Q4 2024", "Q1 2025", "Q2 2025"],
        ["spring", "autumn", "winter"],
        ["27/1/2025", "3/2/2025", "10/2/2025"],
    ] {
        assert_eq!(warnings(names), [], "{names:?}");
    }
}

#[test]
fn currency_signs() {
    let cost = |cell: &str| {
        let scratch = one_dc(CUSTOMERS);
        scratch.put("dcs.csv", format!("dc,fixed_cost\nA,\"{cell}\""));
        let (instance, warnings) = read_with_warnings(scratch.path()).ok()?;
        Some((
            territory(instance).dcs[0].fixed_cost,
            warnings.iter().count(),
        ))
    };
    let cells = "Rp 1.250.000|Rp. 1.250.000,00|IDR 1,250,000|1 250 000 Kč|1.250.000 ₫|Rs.12,50,000|\
        MX$1,250,000.00|kr. 1.250.000,-|1 250 000 руб.|R 1 250 000|S/ 1,250,000|1250000円";
    for cell in cells.split('|') {
        assert_eq!(cost(cell), Some((1_250_000.0, 0)), "{cell}");
    }
    assert_eq!(cost("Rp 250.000"), Some((250_000.0, 0)));
    assert_eq!(cost("$.50"), Some((0.5, 0)));
    assert_eq!(cost("€ 1.250"), Some((1.25, 1)));
    for cell in ["12 kg", "5 M", "12k", "3 Mio", "Rp", "TBD 5"] {
        assert_eq!(cost(cell), None, "{cell}");
    }
}

#[test]
fn a_customer_without_demand_that_must_be_served() {
    let warnings = one_dc("customer,demand\nk1,12\nk2,0").warnings();
    assert_eq!(places(&warnings), ["zero-demand customers.csv:3 customer"]);
    assert_eq!(warnings[0].value.as_deref(), Some("k2"));
    assert_eq!(
        one_dc("customer,demand,lost_sale_cost\nk1,12,\nk2,0,5").warnings(),
        []
    );
}

#[test]
fn a_short_lane_a_large_order_and_a_prohibitive_cost_are_no_slips() {
    let with = |odd: f64, settings: &str| {
        let others = |row: fn(usize) -> String| (2..30).map(row).collect::<String>();
        let scratch = one_dc(&format!(
            "customer,demand\nk1,1\n{}",
            others(|k| format!("k{k},1\n"))
        ));
        scratch.put(
            "lanes.csv",
            format!(
                "from,to,cost\nA,k1,{odd}\n{}",
                others(|k| format!("A,k{k},1000\n"))
            ),
        );
        scratch.append("instance.toml", settings);
        scratch.warnings().len()
    };
    assert_eq!([2.0, 999_999_999.0, 1e15].map(|odd| with(odd, "")), [0; 3]);
    assert_eq!(
        [with(1e6, ""), with(1e6, "\nlane_cost = 'per-customer'")],
        [1, 0]
    );
}

#[test]
fn the_older_and_the_open_workbook_formats() {
    let clean = one_dc("customer,demand\nSão Paulo,12.5\n1001,800");
    clean.put("dcs.csv", "dc,fixed_cost,capacity\nA,100,900\nB,250.25,900");
    clean.put(
        "lanes.csv",
        "from,to,cost\nA,São Paulo,1\nA,1001,2\nB,São Paulo,3\nB,1001,0.5",
    );
    // In two of them, one merged cell holds the capacity of both DCs.
    let books: [(&str, &[u8], &[&str]); 3] = [
        (
            "book.xls",
            include_bytes!("../workbooks/two-dcs.xls"),
            &["assumed sheet dcs:2 capacity"],
        ),
        (
            "book.xlsb",
            include_bytes!("../workbooks/two-dcs.xlsb"),
            &[],
        ),
        (
            "book.ods",
            include_bytes!("../workbooks/two-dcs.ods"),
            &["assumed sheet dcs:4 capacity"],
        ),
    ];
    for (name, bytes, expected) in books {
        let path = clean.path().join(name);
        clean.put(name, bytes);
        let (instance, warnings) = read_with_warnings(&path).unwrap();
        assert_eq!(instance, clean.read(), "{name}");
        assert_eq!(
            places(&warnings.iter().cloned().collect::<Vec<_>>()),
            expected
        );
        clean.put(name, &bytes[..bytes.len() / 3]);
        let refusal = read_with_warnings(&path).unwrap_err().to_string();
        assert!(refusal.contains("[unreadable]"), "{refusal}");
    }
}

#[test]
fn a_plans_table_goes_on_over_further_sheets() {
    const ORDERS: Schema = Schema {
        name: "orders",
        presence: Presence::Required,
        columns: &[Column::id("dc"), Column::amount("quantity")],
    };
    let mut book = Workbook::new();
    for (name, quantity) in [("Orders", 1), ("Orders (3)", -3), ("Orders (2)", 2)] {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write_row(0, 0, ["DC", "Quantity"]).unwrap();
        sheet
            .write(1, 0, name)
            .unwrap()
            .write(1, 1, quantity)
            .unwrap();
    }
    let scratch = Scratch::with(&[]);
    let path = scratch.path().join("report.xlsx");
    book.save(&path).unwrap();
    let mut faults = Faults::new(&path);
    let [orders] = Folder::open(&path, "")
        .unwrap()
        .tables([&ORDERS], &mut faults);
    let read: Vec<_> = orders.rows().map(|row| row.name("dc")).collect();
    assert_eq!(read, ["Orders", "Orders (2)", "Orders (3)"]);
    let faults: Vec<_> = faults.iter().cloned().collect();
    assert_eq!(
        places(&faults),
        ["out-of-range sheet Orders (3):2 quantity"]
    );
}

#[test]
fn a_copy_of_an_instances_sheet_is_no_continuation() {
    let mut book = Book::of("micro-1");
    let copy = book.book.add_worksheet().set_name("periods (2)").unwrap();
    copy.write_row_matrix(0, 0, [["period", "days"], ["2025-04", "30"]])
        .unwrap();
    let (instance, warnings) = book.save().read();
    assert_eq!(instance, shipped("micro-1"));
    assert_eq!(places(&warnings), ["ignored workbook"]);
}

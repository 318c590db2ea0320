//! Workbooks as people keep them give the same instance as clean CSV files.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula};

use crate::sheets::Book;
use crate::support::{SMALL, Scratch, network, places, shipped};

#[track_caller]
fn assert_micro(book: &mut Book, warnings: &[&str]) {
    let (instance, found) = book.save().read();
    assert_eq!(instance, shipped("micro-1"));
    assert_eq!(places(&found), warnings);
}

fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

fn first_of(month: u8) -> ExcelDateTime {
    ExcelDateTime::from_ymd(2025, month, 1).unwrap()
}

#[test]
fn a_workbook_is_the_same_instance_as_its_folder() {
    for name in SMALL {
        let (instance, warnings) = Book::of(name).save().read();
        assert!(instance == shipped(name), "{name} changed");
        assert_eq!(instance.fingerprint(), shipped(name).fingerprint());
        assert_eq!(warnings, []);
    }
}

#[test]
fn other_spellings_titles_margins_and_notes() {
    let shout = |name: &str| name.to_uppercase().replace('_', " ");
    let mut book = Book::from(Scratch::of("micro-1"), (3, 2), shout);
    for name in ["DEMAND", "SETTINGS"] {
        let title = book
            .sheet(name)
            .merge_range(0, 2, 1, 6, "Demand study", &Format::new());
        title.unwrap().write(20, 12, "ask sales").unwrap();
    }
    for name in ["Notes", "Demand (2)"] {
        let sheet = book.book.add_worksheet().set_name(name).unwrap();
        sheet.write(0, 0, "product").unwrap();
    }
    let warnings = [
        "ignored sheet DEMAND:1",
        "ignored sheet DEMAND:21",
        "ignored workbook",
    ];
    assert_micro(&mut book, &warnings);
}

#[test]
fn settings_need_no_header_and_may_be_text() {
    let mut book = Book::of("micro-1");
    let sheet = book.sheet("settings");
    sheet.write(0, 0, "Our study").unwrap().clear_cell(0, 1);
    sheet.write(4, 1, "1,64").unwrap();
    sheet.write(5, 0, "service level").unwrap();
    assert_micro(&mut book, &[]);
    book.sheet("settings")
        .write(6, 0, "Safety factor")
        .unwrap()
        .write(6, 1, 2)
        .unwrap();
    let faults = book.save().faults();
    assert_eq!(
        places(&faults),
        ["bad-setting sheet settings:7 safety_factor"]
    );
    assert!(
        faults[0]
            .to_string()
            .starts_with("sheet settings, row 7, setting safety_factor")
    );
}

#[test]
fn hidden_sheets_rows_and_columns_count() {
    let mut book = Book::of("micro-1");
    let sheet = book.sheet("demand").set_hidden(true);
    sheet
        .set_row_hidden(1)
        .unwrap()
        .set_column_hidden(3)
        .unwrap();
    assert_micro(&mut book, &[]);
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let mut book = Book::of("micro-1");
    book.sheet("demand")
        .merge_range(1, 0, 3, 0, "P001", &Format::new())
        .unwrap();
    assert_micro(&mut book, &[]);
    let periods = book
        .sheet("periods")
        .merge_range(1, 1, 3, 1, "", &Format::new());
    periods.unwrap().write(1, 1, 30).unwrap();
    assert_micro(&mut book, &["assumed sheet periods:2 days"]);
}

#[test]
fn months_that_became_dates() {
    let mut book = Book::of("micro-1");
    for (name, column) in [("demand", 2), ("periods", 0)] {
        for month in 1..=3 {
            let sheet = book.sheet(name);
            sheet
                .write_with_format(month.into(), column, first_of(month), &format("mmm-yy"))
                .unwrap();
        }
        assert_micro(&mut book, &[]);
    }
}

#[test]
fn a_date_is_no_number_and_a_doubtful_id() {
    let mut book = Book::of("micro-1");
    let date = format("d-mmm");
    book.sheet("dc_levels")
        .write_with_format(1, 1, first_of(3), &date)
        .unwrap();
    assert_eq!(
        places(&book.save().read().1),
        ["assumed sheet dc_levels:2 level"]
    );
    book.sheet("demand")
        .write_with_format(2, 3, first_of(5), &date)
        .unwrap();
    assert_eq!(
        places(&book.save().faults()),
        ["not-a-number sheet demand:3 mean"]
    );
}

#[test]
fn a_number_is_the_id_that_the_sheet_shows() {
    let cases = [
        (1001.0, "General", "1001"),
        (7.0, "000", "007"),
        (0.1 + 0.2, "General", "0.3"),
        (7_891_234_567_895.0, "General", "7891234567895"),
    ];
    for (number, code, id) in cases {
        let scratch = Scratch::of("micro-1");
        scratch.save_tables(|text| text.replace("P001", id));
        let expected = scratch.read();
        assert_eq!(network(expected.clone()).products[0].id, id);
        let mut book = Book::from(scratch, (0, 0), str::to_owned);
        // Text in some sheets, and a number in others.
        let cells = [
            ("demand", 0, 12),
            ("stocking", 1, 2),
            ("plant_capacity", 1, 2),
        ];
        for (name, column, rows) in cells {
            for row in 1..=rows {
                book.sheet(name).write(row, column, id).unwrap();
            }
        }
        book.sheet("products")
            .write_with_format(1, 0, number, &format(code))
            .unwrap();
        assert_eq!(book.save().read(), (expected, Vec::new()));
    }
    let mut book = Book::of("micro-1");
    book.sheet("dc_levels")
        .write(1, 1, 1.234_567_890_123_456e18)
        .unwrap();
    assert_eq!(
        places(&book.save().faults()),
        ["bad-id sheet dc_levels:2 level"]
    );
}

#[test]
fn formats_and_text_do_not_change_a_number() {
    let mut book = Book::of("micro-1");
    let lanes = book.sheet("lanes");
    lanes
        .write_with_format(1, 3, 0.003528, &format("0%"))
        .unwrap();
    lanes
        .write_with_format(1, 2, 0.69, &format("#,##0 \"days\""))
        .unwrap();
    book.sheet("demand").write(1, 3, " 3.516,8 ").unwrap();
    assert_micro(&mut book, &[]);
    let mut book = Book::of("micro-1");
    book.sheet("dc_levels").write(1, 3, "63,956").unwrap();
    let faults = book.save().faults();
    assert_eq!(
        places(&faults),
        ["ambiguous-number sheet dc_levels:2 fixed_cost"]
    );
}

#[test]
fn a_formula_gives_its_saved_result_or_a_fault() {
    let mut book = Book::of("micro-1");
    let formula = |result| Formula::new("=A9*2").set_result(result);
    book.sheet("plant_capacity")
        .write(1, 2, formula("428610"))
        .unwrap();
    assert_micro(&mut book, &[]);
    // An empty capacity would mean no limit.
    let uncomputed = book
        .save()
        .patch(".xml", |xml| xml.replace("</f><v>428610</v>", "</f><v/>"));
    assert_eq!(
        places(&uncomputed.faults()),
        ["formula sheet plant_capacity:2 capacity"]
    );
    book.sheet("demand").write(2, 0, formula("#N/A")).unwrap();
    book.sheet("settings")
        .write(4, 1, formula("#REF!"))
        .unwrap();
    let expected = [
        "formula sheet demand:3 product",
        "formula sheet settings:5 safety_factor",
    ];
    assert_eq!(places(&book.save().faults()), expected);
}

#[test]
fn a_fault_names_its_sheet_row_and_column() {
    let mut book = Book::of("micro-1");
    book.sheet("demand").write(2, 1, "SP-captial").unwrap();
    let expected = "sheet demand, row 3, column retailer: \"SP-captial\" is not in sheet retailers \
        [unknown-id]\n    did you mean \"SP-capital\"? Otherwise correct the id, or declare it there";
    assert_eq!(book.save().faults()[0].to_string(), expected);
}

#[test]
fn a_sheet_under_a_wrong_name_is_not_passed_over() {
    let mut book = Book::of("routing-10");
    book.sheet("disruptions").set_name("Disruption").unwrap();
    let faults = book.save().faults();
    assert_eq!(places(&faults), ["missing-table sheet disruptions"]);
    assert!(faults[0].remedy.starts_with("did you mean \"Disruption\"?"));
    book.sheet("settings").set_name("Sheet1").unwrap();
    assert_eq!(
        places(&book.save().faults()),
        ["missing-table sheet settings"]
    );
}

#[test]
fn files_that_are_no_workbooks() {
    let mut book = Book::of("micro-1");
    let mut saved = book.save();
    let half = saved.1[..saved.1.len() / 2].to_vec();
    let cases: [(&[u8], _); 4] = [
        (b"", "save it as"),
        (b"plant\nP1\n", "save it as"),
        (&half, "save it as"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "password"),
    ];
    for (bytes, remedy) in cases {
        saved.1 = bytes.to_vec();
        let faults = saved.faults();
        assert_eq!(places(&faults), ["unreadable Book.XLSX"]);
        assert!(faults[0].remedy.contains(remedy));
    }
}

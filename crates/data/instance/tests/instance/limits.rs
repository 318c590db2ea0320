//! Input beyond the stated limits is refused, and input that only looks large is read.

use std::fs;

use depotwise_instance::{Format, ImportOptions, import};

use crate::sheets::Book;
use crate::support::{Scratch, places, shipped};

/// A file with a hole in it takes no room on disk.
fn grow(scratch: &Scratch, file: &str, bytes: u64) {
    let file = fs::File::create(scratch.path().join(file)).unwrap();
    file.set_len(bytes).unwrap();
}

#[test]
fn files_above_their_limits() {
    for (file, limit) in [("demand.csv", 2 << 30), ("instance.toml", 1 << 20)] {
        let scratch = Scratch::of("micro-1");
        grow(&scratch, file, limit + 1);
        assert_eq!(places(&scratch.faults()), [format!("too-large {file}")]);
    }
    let scratch = Scratch::of("micro-1");
    grow(&scratch, "big.xlsx", (256 << 20) + 1);
    let path = scratch.path().join("big.xlsx");
    let as_import = import(Format::Holmberg, &path, &ImportOptions::default());
    for (refused, limit) in [
        (depotwise_instance::read(&path), "256 MiB"),
        (as_import, "128 MiB"),
    ] {
        assert!(refused.unwrap_err().to_string().contains(limit));
    }
}

#[test]
fn too_many_rows_or_too_long_a_row() {
    let scratch = Scratch::of("micro-1");
    let clean = scratch.text("demand.csv");
    for filler in [",", "é", "\"\n\","] {
        scratch.put(
            "demand.csv",
            format!("{clean}x,{}\n", filler.repeat(1_100_000)),
        );
        assert_eq!(places(&scratch.faults()), ["too-large demand.csv:14"]);
    }
    scratch.put("demand.csv", clean + &"\n".repeat(20_000_000));
    assert!(scratch.faults()[0].problem.contains("20000000 rows"));
}

#[test]
fn an_empty_table_does_not_hide_the_size_of_the_others() {
    let scratch = Scratch::of("micro-1");
    let rows = |row: fn(usize) -> String| (0..4000).map(row).collect::<String>();
    scratch.append("products.csv", &rows(|number| format!("Q{number},1,1,1\n")));
    scratch.append("retailers.csv", &rows(|number| format!("R{number},1,1\n")));
    scratch.put("periods.csv", "period,days\n");
    let expected = ["empty-table periods.csv", "too-large products.csv"];
    assert_eq!(places(&scratch.faults()), expected);
}

#[test]
fn a_far_cell_or_a_stated_size_costs_nothing() {
    let mut book = Book::of("micro-1");
    book.sheet("demand")
        .write(1_048_575, 16_383, "end")
        .unwrap();
    let saved = book.save().patch("sharedStrings.xml", |xml| {
        xml.replace("uniqueCount=\"", "uniqueCount=\"4000000000")
    });
    let (instance, warnings) = saved.read();
    assert_eq!(instance, shipped("micro-1"));
    assert_eq!(places(&warnings), ["ignored sheet demand:1048576"]);
}

#[test]
fn a_workbook_that_unpacks_too_far() {
    let mut book = Book::of("micro-1");
    let padded = |xml: String| xml + &" ".repeat(17 << 20);
    let mut saved = book.save().patch("sharedStrings.xml", padded);
    assert!(saved.faults()[0].problem.contains("200 times"));
    // An entry of the archive's directory states its part's size 24 bytes in, and its name at 46.
    let name = b"xl/sharedStrings.xml";
    let entry = saved
        .1
        .windows(name.len())
        .rposition(|bytes| bytes == name)
        .unwrap()
        - 46;
    for (claimed, fault) in [
        (3_u32 << 30, "too-large Book.XLSX"),
        (1000, "unreadable Book.XLSX"),
    ] {
        saved.1[entry + 24..entry + 28].copy_from_slice(&claimed.to_le_bytes());
        assert_eq!(places(&saved.faults()), [fault]);
    }
}

#[test]
fn shared_texts_and_styles_count_each_time_they_are_used() {
    let long = "x".repeat(1 << 20);
    let mut book = Book::of("micro-1");
    for row in 0..1100 {
        book.sheet("demand").write(100 + row, 9, "LONG").unwrap();
    }
    let saved = book
        .save()
        .patch("sharedStrings.xml", |xml| xml.replace("LONG", &long));
    assert_eq!(places(&saved.faults()), ["too-large sheet demand"]);
    let saved = book.save().patch("styles.xml", |xml| {
        let styles = "<xf fontId=\"0\"/>".repeat(1100) + "</cellXfs>";
        xml.replace("Calibri", &long).replace("</cellXfs>", &styles)
    });
    assert_eq!(places(&saved.faults()), ["too-large Book.XLSX"]);
}

//! Workbooks made cell by cell from the shipped CSV files, without the code under test.

use std::io::{Cursor, Read, Write};
use std::path::PathBuf;

use depotwise_instance::{Fault, Instance, read_with_warnings};
use rust_xlsxwriter::{Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::Scratch;

pub struct Book {
    scratch: Scratch,
    pub book: Workbook,
}

impl Book {
    pub fn of(name: &str) -> Self {
        Self::from(Scratch::of(name), (0, 0), str::to_owned)
    }

    /// Every table starts at `corner`, and `rename` spells the sheets, headers and settings.
    pub fn from(scratch: Scratch, corner: (u32, u16), rename: fn(&str) -> String) -> Self {
        let mut book = Workbook::new();
        let settings: toml::Table = scratch.text("instance.toml").parse().unwrap();
        let rows = settings.iter().map(|(key, value)| {
            let value = value.as_str().map_or(value.to_string(), str::to_owned);
            format!("{},{value}\n", rename(key))
        });
        let settings = format!("setting,value\n{}", rows.collect::<String>());
        let tables = scratch.tables().into_iter();
        let tables = tables.map(|file| (file.replace(".csv", ""), scratch.text(&file)));
        for (name, text) in tables.chain([("settings".to_owned(), settings)]) {
            let sheet = book.add_worksheet().set_name(rename(&name)).unwrap();
            for (row, line) in (corner.0..).zip(text.lines()) {
                for (column, cell) in (corner.1..).zip(line.split(',')) {
                    match cell.parse::<f64>() {
                        Ok(number) => sheet.write(row, column, number),
                        _ if row == corner.0 => sheet.write(row, column, rename(cell)),
                        _ => sheet.write(row, column, cell),
                    }
                    .unwrap();
                }
            }
        }
        Self { scratch, book }
    }

    pub fn sheet(&mut self, name: &str) -> &mut Worksheet {
        self.book.worksheet_from_name(name).unwrap()
    }

    pub fn save(&mut self) -> Saved<'_> {
        let bytes = self.book.save_to_buffer().unwrap();
        Saved(&self.scratch, bytes)
    }
}

pub struct Saved<'a>(&'a Scratch, pub Vec<u8>);

impl Saved<'_> {
    /// Edits the XML of the parts whose names end so.
    pub fn patch(self, ending: &str, edit: impl Fn(String) -> String) -> Self {
        let mut old = ZipArchive::new(Cursor::new(&self.1)).unwrap();
        let mut new = ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..old.len() {
            let (mut part, mut xml) = (old.by_index(index).unwrap(), String::new());
            part.read_to_string(&mut xml).unwrap();
            let name = String::from_utf8_lossy(part.name_raw());
            let xml = if name.ends_with(ending) {
                edit(xml)
            } else {
                xml
            };
            let options = SimpleFileOptions::default().compression_level(Some(2));
            new.start_file(name, options).unwrap();
            new.write_all(xml.as_bytes()).unwrap();
        }
        Self(self.0, new.finish().unwrap().into_inner())
    }

    pub fn path(&self) -> PathBuf {
        self.0.put("Book.XLSX", &self.1);
        self.0.path().join("Book.XLSX")
    }

    pub fn read(&self) -> (Instance, Vec<Fault>) {
        let read = read_with_warnings(&self.path());
        let (instance, warnings) = read.unwrap_or_else(|faults| panic!("{faults}"));
        (instance, warnings.iter().cloned().collect())
    }

    pub fn faults(&self) -> Vec<Fault> {
        let faults = read_with_warnings(&self.path()).map(drop).unwrap_err();
        faults.iter().cloned().collect()
    }
}

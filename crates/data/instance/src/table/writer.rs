//! Writing clean CSV: UTF-8, commas, numbers that read back to the bit, and no formulas.

use std::fmt::Write;

use super::escaped;
use super::schema::{Blank, Schema};

/// A file's name and bytes.
pub type File = (String, Vec<u8>);

const IN_MEMORY: &str = "whole rows written to memory cannot fail";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Text(&'a str),
    /// Written as an empty cell unless it is finite.
    Number(f64),
    Empty,
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a String> for Cell<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Cell<'_> {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// An array of [`Cell`]s, from text, numbers and options of them.
#[macro_export]
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { [$($crate::table::Cell::from($cell)),*] };
}

pub struct Writer {
    file: String,
    csv: csv::Writer<Vec<u8>>,
    digits: String,
}

impl Writer {
    pub fn new<'a>(file: &str, header: impl IntoIterator<Item = &'a str>) -> Self {
        let mut writer = Self {
            file: file.to_owned(),
            csv: csv::Writer::from_writer(Vec::new()),
            digits: String::new(),
        };
        writer.row(header.into_iter().map(Cell::Text));
        writer
    }

    /// A table with every column of a schema.
    pub fn of(schema: &Schema) -> Self {
        Self::new(
            &schema.file(),
            schema.columns.iter().map(|column| column.name),
        )
    }

    /// A whole table, without the optional columns that hold nothing but their default,
    /// except those to `keep`.
    pub fn compact<const N: usize>(schema: &Schema, rows: &[[Cell; N]], keep: &[&str]) -> File {
        let says_something = |&at: &usize| {
            let column = &schema.columns[at];
            let default = match column.blank {
                _ if column.is_id() => Cell::Empty,
                Blank::Meant if column.default.is_finite() => Cell::Empty,
                _ => Cell::Number(column.default),
            };
            column.required
                || keep.contains(&column.name)
                || rows.iter().any(|row| row[at] != default)
        };
        let kept: Vec<_> = (0..N).filter(says_something).collect();
        let mut writer = Self::new(
            &schema.file(),
            kept.iter().map(|&at| schema.columns[at].name),
        );
        for row in rows {
            writer.row(kept.iter().map(|&at| row[at]));
        }
        writer.finish()
    }

    /// # Panics
    /// If the row is not as long as the header.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        for cell in cells {
            let text = match cell {
                Cell::Text(text) => &*escaped(text),
                Cell::Number(value) if value.is_finite() => {
                    self.digits.clear();
                    write!(self.digits, "{}", value + 0.0).expect(IN_MEMORY);
                    &self.digits
                }
                Cell::Number(_) | Cell::Empty => "",
            };
            self.csv.write_field(text).expect(IN_MEMORY);
        }
        self.csv.write_record(None::<&[u8]>).expect(IN_MEMORY);
    }

    pub fn finish(self) -> File {
        (self.file, self.csv.into_inner().expect(IN_MEMORY))
    }
}

//! From delimited text to rows of cells.

use std::io::{Read, Take};

use csv::{ReaderBuilder, StringRecord};

use super::Schema;
use super::builder::Builder;
use super::content::{Content, trimmed};
use super::header::{self, TITLE_ROWS};
use super::number::Mark;
use super::split_numbers::SplitNumbers;
use crate::limits::{self, ROW_BYTES, too_large};
use crate::{Code, Fault, Faults};

const DELIMITERS: [u8; 4] = *b",;\t|";

struct Records<'a> {
    text: &'a str,
    /// Given a fresh allowance for each record, whose cells take eight times their separators.
    reader: csv::Reader<Take<&'a [u8]>>,
    record: StringRecord,
}

impl<'a> Records<'a> {
    fn new(text: &'a str, delimiter: u8) -> Self {
        let mut format = ReaderBuilder::new();
        format
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true);
        Self {
            text,
            reader: format.from_reader(text.as_bytes().take(ROW_BYTES)),
            record: StringRecord::new(),
        }
    }

    /// Moves to the next record that holds anything, and gives its line.
    fn advance(&mut self) -> Option<usize> {
        while self.read_record() {
            let code_fence = self.record.len() == 1 && self.record[0].starts_with("```");
            if self.filled().next().is_some() && !code_fence {
                // A record's position lies before the empty lines that the reader skipped.
                let skipped = self.source().iter().take_while(|&&byte| byte == b'\n');
                return Some(self.record.position()?.line() as usize + skipped.count());
            }
        }
        None
    }

    fn read_record(&mut self) -> bool {
        if self.is_cut_off() {
            return false;
        }
        self.reader.get_mut().set_limit(ROW_BYTES);
        // Text in memory gives the reader nothing to fail on but a character that is cut in two.
        self.reader.read_record(&mut self.record).unwrap_or(false)
    }

    fn is_cut_off(&self) -> bool {
        self.reader.get_ref().limit() == 0
    }

    fn too_long(&self, file: &str) -> Fault {
        let limit = limits::size(ROW_BYTES);
        let line = self.record.position().map_or(1, csv::Position::line);
        too_large(file, format!("the row is longer than {limit}"))
            .row(line as usize)
            .remedy("check that the file is a table, and that every quote in it is closed")
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.record
            .iter()
            .map(trimmed)
            .filter(|cell| !cell.is_empty())
    }

    fn source(&self) -> &[u8] {
        let start = self.record.position().map_or(0, csv::Position::byte);
        &self.text.as_bytes()[start as usize..self.reader.position().byte() as usize]
    }

    /// Whether a quote that is never closed made one cell of the lines after it.
    fn swallows_lines(&self) -> bool {
        self.record.as_slice().trim_end().contains('\n')
            && self.source().iter().filter(|&&byte| byte == b'"').count() % 2 == 1
    }
}

/// Where a header is, and how many cells it has.
struct Layout {
    delimiter: u8,
    line: usize,
    width: usize,
}

/// The delimiter and row that show the most of the schema's columns.
fn find_header(text: &str, schema: &Schema) -> Option<Layout> {
    let (mut best, mut most) = (None, 0);
    for delimiter in DELIMITERS {
        let mut records = Records::new(text, delimiter);
        for _ in 0..TITLE_ROWS {
            let Some(line) = records.advance() else { break };
            let known = header::known(schema, records.filled());
            if known > most {
                let width = records.filled().count();
                (best, most) = (
                    Some(Layout {
                        delimiter,
                        line,
                        width,
                    }),
                    known,
                );
            }
        }
        if most == schema.columns.len() {
            break;
        }
    }
    best
}

/// `None` if the text has no usable header.
pub(super) fn read(
    file: &str,
    text: &str,
    schema: &'static Schema,
    mark: Option<Mark>,
    faults: &mut Faults,
) -> Option<Builder> {
    let Some(layout) = find_header(text, schema) else {
        let mut lines = (1..).zip(text.lines().map(trimmed));
        let first = lines.find(|(_, text)| !text.is_empty());
        let first = first.map(|(line, text)| (line, text.chars().take(100).collect()));
        faults.add(header::absent(file, schema, first));
        return None;
    };
    let mut records = Records::new(text, layout.delimiter);
    while let Some(line) = records.advance().filter(|&line| line < layout.line) {
        let cells: Vec<_> = records.filled().collect();
        faults.add(header::above(file, &cells, layout.line, layout.width).row(line));
    }
    let header: Vec<_> = records.record.iter().map(trimmed).collect();
    let mut builder = Builder::new(file, schema, layout.line, &header, mark, faults)?;
    let width = header.iter().rposition(|cell| !cell.is_empty())? + 1;
    builder.delimiter = Some(layout.delimiter);
    let mut split = (layout.delimiter == b',').then(|| SplitNumbers::new(records.record.len()));
    while let Some(line) = records.advance() {
        if records.swallows_lines() {
            let fault = Fault::new(Code::Syntax, file, "a quote is opened and never closed");
            faults.add(fault.row(line).remedy("close the quote or remove it"));
            return None;
        }
        if records.is_cut_off() {
            break;
        }
        builder.push(line, |at| records.record.get(at).map(Content::of), faults);
        let mut beyond = records.record.iter().skip(width).map(trimmed);
        if let Some(extra) = beyond.find(|cell| !cell.is_empty()) {
            let fault = Fault::new(Code::ExtraCells, file, "is beyond the last column");
            let remedy = "put quotes around a cell that holds the separator, as \"12,5\" does, \
                or give the column a name";
            faults.add(fault.row(line).value(extra).remedy(remedy));
        } else if let Some(split) = &mut split {
            split.note(line, &records.record, width, &builder);
        }
    }
    split
        .into_iter()
        .for_each(|split| split.report(file, faults));
    if records.is_cut_off() {
        faults.add(records.too_long(file));
        return None;
    }
    Some(builder)
}

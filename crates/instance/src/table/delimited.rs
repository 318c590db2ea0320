//! From delimited text to rows of cells.

use csv::{ReaderBuilder, StringRecord};

use super::Schema;
use super::builder::{Builder, trimmed};
use super::number::Mark;
use crate::words::folded;
use crate::{Code, Fault, Faults};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down a header is looked for.
const TITLE_ROWS: usize = 50;

struct Records<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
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
            reader: format.from_reader(text.as_bytes()),
            record: StringRecord::new(),
        }
    }

    /// Moves to the next record that holds anything, and gives its line.
    fn advance(&mut self) -> Option<usize> {
        // Text in memory, in rows of any length, gives the reader nothing to fail on.
        while self.reader.read_record(&mut self.record).ok()? {
            let code_fence = self.record.len() == 1 && self.record[0].starts_with("```");
            if self.filled().next().is_some() && !code_fence {
                // A record's position lies before the empty lines that the reader skipped.
                let skipped = self.source().iter().take_while(|&&byte| byte == b'\n');
                return Some(self.record.position()?.line() as usize + skipped.count());
            }
        }
        None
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
    let names: Vec<_> = schema
        .columns
        .iter()
        .map(|column| folded(column.name))
        .collect();
    let (mut best, mut most) = (None, 0);
    for delimiter in DELIMITERS {
        let mut records = Records::new(text, delimiter);
        for _ in 0..TITLE_ROWS {
            let Some(line) = records.advance() else { break };
            let cells: Vec<_> = records.filled().map(folded).collect();
            let known = names.iter().filter(|name| cells.contains(name)).count();
            if known > most {
                let width = cells.len();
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
        faults.add(headless(file, text, schema));
        return None;
    };
    let mut records = Records::new(text, layout.delimiter);
    while let Some(line) = records.advance().filter(|&line| line < layout.line) {
        faults.add(above_header(file, &records, &layout).row(line));
    }
    let header: Vec<_> = records.record.iter().map(trimmed).collect();
    let mut builder = Builder::new(file, schema, layout.line, &header, mark, faults)?;
    builder.delimiter = Some(layout.delimiter);
    while let Some(line) = records.advance() {
        if records.swallows_lines() {
            let fault = Fault::new(Code::Syntax, file, "a quote is opened and never closed");
            faults.add(fault.row(line).remedy("close the quote or remove it"));
            return None;
        }
        builder.push(line, records.record.iter(), faults);
    }
    Some(builder)
}

fn headless(file: &str, text: &str, schema: &Schema) -> Fault {
    let fault = match text.lines().map(trimmed).find(|line| !line.is_empty()) {
        None => Fault::new(Code::EmptyTable, file, "the file is empty"),
        Some(line) => Fault::new(
            Code::MissingColumn,
            file,
            "names none of the table's columns",
        )
        .row(1)
        .value(line),
    };
    fault.remedy(format!(
        "start the file with the header {}",
        schema.header()
    ))
}

fn above_header(file: &str, records: &Records, layout: &Layout) -> Fault {
    let has_number = records.filled().any(|cell| cell.parse::<f64>().is_ok());
    if has_number && records.filled().count() == layout.width {
        Fault::new(
            Code::StrayRow,
            file,
            "this looks like data, but is above the header",
        )
        .remedy(format!(
            "move it below the header in row {}, or delete it",
            layout.line
        ))
    } else {
        Fault::new(
            Code::Ignored,
            file,
            "this is above the header, and was taken for a title",
        )
        .remedy("if it is data, move it below the header")
    }
}

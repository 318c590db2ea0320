//! The filled cells of a sheet, row by row. The sheet is never held as a grid, so neither its
//! stated size nor a stray cell in its far corner costs anything.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Dimensions, ExcelDateTime, Style, Xlsx, XlsxCellReader, XlsxError};

use super::{damaged, label};
use crate::Fault;
use crate::limits::{self, ROWS, UNPACKED_BYTES, too_large};
use crate::table::content::{Content, trimmed};

const MOST_COLUMNS: usize = 16_384;
/// The day after 31 December 9999.
const END_OF_DATES: f64 = 2_958_466.0;
const WIDEST_PADDING: usize = 30;

type Book = Xlsx<Cursor<Vec<u8>>>;

/// A line, from 1, and a column, from 0.
type Place = (usize, usize);

/// The last line of each merged block that spans several, by its first cell.
pub(super) type Merges = HashMap<Place, usize>;

/// A row that holds something.
pub(crate) struct SheetRow<'a> {
    pub line: usize,
    /// Each with its column.
    pub cells: Vec<(usize, Content<'a>)>,
}

impl<'a> SheetRow<'a> {
    pub(crate) fn get(&self, column: usize) -> Option<&Content<'a>> {
        let found = self.cells.iter().find(|(at, _)| *at == column);
        found.map(|(_, content)| content)
    }
}

pub(super) fn with_rows<T>(
    book: &mut Book,
    name: &str,
    is_uncomputed: bool,
    read: impl FnOnce(&mut dyn Iterator<Item = SheetRow>, &Merges) -> T,
) -> Result<T, Box<Fault>> {
    let file = label(name);
    let unreadable = |error: XlsxError| Box::new(damaged(&file, error));
    let blocks = book.merge_cells_by_sheet_name(name).map_err(unreadable)?;
    let merges = merges_of(&blocks);
    let mut rows = Rows {
        widths: padded_cells(book, name).map_err(unreadable)?,
        reader: book.worksheet_cells_reader(name).map_err(unreadable)?,
        file: &file,
        is_uncomputed,
        ahead: None,
        ended: false,
        count: 0,
        text_bytes: 0,
        fault: None,
    };
    let value = read(&mut rows, &merges);
    rows.fault.map_or(Ok(value), Err)
}

pub(super) fn merges_of(blocks: &[Dimensions]) -> Merges {
    let tall = blocks.iter().filter(|block| block.end.0 > block.start.0);
    tall.map(|block| (place(block.start), place(block.end).0))
        .collect()
}

pub(super) fn place((row, column): (u32, u32)) -> Place {
    (row as usize + 1, column as usize)
}

/// The numbers that a format such as `00000` shows with leading zeros, which are part of an id.
fn padded_cells(book: &mut Book, name: &str) -> Result<HashMap<Place, usize>, XlsxError> {
    let width = |style: &Style| {
        let code = &style.number_format.as_ref()?.format_code;
        let pads = (2..=WIDEST_PADDING).contains(&code.len());
        (pads && code.bytes().all(|sign| sign == b'0')).then_some(code.len())
    };
    let mut reader = book.worksheet_cells_reader(name)?;
    let widths: Vec<_> = reader.styles().iter().map(width).collect();
    let mut cells = HashMap::new();
    if widths.iter().any(Option::is_some) {
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            if let (DataRef::Float(_), Some(&Some(width))) = (cell.get_value(), widths.get(style)) {
                cells.insert(place(cell.get_position()), width);
            }
        }
    }
    Ok(cells)
}

struct Rows<'a> {
    file: &'a str,
    reader: XlsxCellReader<'a, Cursor<Vec<u8>>>,
    widths: HashMap<Place, usize>,
    /// A program that cannot compute formulas saves 0 for each, and asks for them to be computed.
    is_uncomputed: bool,
    /// The first cell of the next row.
    ahead: Option<(Place, Content<'a>)>,
    ended: bool,
    count: usize,
    /// Cells share their texts, so these can far exceed the size of the sheet.
    text_bytes: u64,
    fault: Option<Box<Fault>>,
}

impl<'a> Rows<'a> {
    fn fail<T>(&mut self, fault: Fault) -> Option<T> {
        self.fault = Some(fault.into());
        self.ended = true;
        None
    }

    fn filled_cell(&mut self) -> Option<(Place, Content<'a>)> {
        while !self.ended {
            let cell = match self.reader.next_cell_with_formula_metadata() {
                Ok(Some(cell)) => cell,
                Ok(None) => break,
                Err(error) => return self.fail(damaged(self.file, error)),
            };
            if let DataRef::SharedString(text) = cell.value {
                self.text_bytes += text.len() as u64;
            }
            if self.text_bytes > UNPACKED_BYTES {
                let limit = limits::size(UNPACKED_BYTES);
                let problem = format!("the cells hold more than {limit} of text");
                return self.fail(too_large(self.file, problem));
            }
            let at = place(cell.pos);
            let width = self.widths.get(&at).copied().unwrap_or(0);
            let is_formula = cell.formula.is_some();
            let content = match content(cell.value, is_formula, width) {
                saved if is_formula && self.is_uncomputed && saved.is_zero() => Content::Uncomputed,
                saved => saved,
            };
            if !content.is_empty() {
                return Some((at, content));
            }
        }
        self.ended = true;
        None
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = SheetRow<'a>;

    fn next(&mut self) -> Option<SheetRow<'a>> {
        let mut cell = self.ahead.take().or_else(|| self.filled_cell());
        let ((line, _), _) = *cell.as_ref()?;
        let mut cells = Vec::new();
        while let Some(((_, column), content)) = cell.take_if(|((at, _), _)| *at == line) {
            if column.max(cells.len()) >= MOST_COLUMNS {
                return self.fail(damaged(self.file, "a row is wider than a sheet"));
            }
            cells.push((column, content));
            cell = self.filled_cell();
        }
        self.count += 1;
        if self.count > ROWS {
            let problem = format!("the sheet has more than {ROWS} rows");
            return self.fail(too_large(self.file, problem));
        }
        self.ahead = cell;
        Some(SheetRow { line, cells })
    }
}

pub(super) fn content(value: DataRef<'_>, is_formula: bool, width: usize) -> Content<'_> {
    match value {
        DataRef::Empty if is_formula => Content::Uncomputed,
        DataRef::Empty => Content::EMPTY,
        DataRef::Float(value) => Content::Number { value, width },
        DataRef::Int(whole) => Content::Number {
            value: whole as f64,
            width,
        },
        DataRef::SharedString(text) => Content::of(text),
        DataRef::String(text) | DataRef::DurationIso(text) => {
            Content::Text(Cow::Owned(trimmed(&text).to_owned()))
        }
        DataRef::Bool(holds) => Content::of(if holds { "TRUE" } else { "FALSE" }),
        DataRef::DateTime(date) => serial_date(&date),
        DataRef::DateTimeIso(text) => iso_date(&text),
        DataRef::Error(error) => Content::Error(error.to_string()),
    }
}

fn serial_date(date: &ExcelDateTime) -> Content<'static> {
    let value = date.as_f64();
    if !(0.0..END_OF_DATES).contains(&value) {
        return Content::Number { value, width: 0 };
    }
    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    iso_date(&format!(
        "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"
    ))
}

/// A spreadsheet turns a month into its first day.
fn iso_date(text: &str) -> Content<'static> {
    let is_midnight = |time: &str| time.chars().all(|sign| "0:.Z".contains(sign));
    let (day, time) = text.split_once('T').unwrap_or((text, ""));
    let month = day.strip_suffix("-01").filter(|month| month.len() == 7);
    Content::Date(match month {
        _ if !is_midnight(time) => text.to_owned(),
        Some(month) => month.to_owned(),
        None => day.to_owned(),
    })
}

//! An `.xlsx` workbook as a source of tables.

mod archive;
mod cells;
mod sheet;

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::io::Cursor;
use std::path::Path;

use calamine::{Reader, SheetType, Xlsx};

use super::Schema;
use super::builder::Builder;
use super::bytes::read_bytes;
use super::number::Mark;
use crate::limits::WORKBOOK_BYTES;
use crate::{Code, Fault, Faults};
pub(crate) use cells::SheetRow;

type Book = Xlsx<Cursor<Vec<u8>>>;

pub(super) struct Workbook(RefCell<Book>);

/// Whether a path names a workbook, going by its ending.
pub fn is_workbook(path: &Path) -> bool {
    has_ending(path, &["xlsx", "xlsm"]) && !path.is_dir()
}

pub(crate) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let ending = path.extension().unwrap_or_default();
    endings.iter().any(|one| ending.eq_ignore_ascii_case(one))
}

/// How messages name a sheet.
pub(super) fn label(sheet: &str) -> String {
    format!("sheet {}", sheet.trim().escape_debug())
}

fn damaged(file: &str, error: impl Display) -> Fault {
    let reason: String = error.to_string().chars().take(200).collect();
    let problem = format!("cannot be read as .xlsx: {}", reason.escape_debug());
    Fault::new(Code::Unreadable, file, problem)
        .remedy("open the file in a spreadsheet, and save it as an Excel workbook (.xlsx)")
}

impl Workbook {
    pub(super) fn open(path: &Path, faults: &mut Faults) -> Option<Self> {
        let file = path.file_name()?.to_string_lossy();
        let bytes = read_bytes(path, &file, WORKBOOK_BYTES, faults)?;
        let book = archive::check(&file, &bytes).and_then(|()| {
            Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(&file, error).into())
        });
        let book = book.map_err(|fault| faults.add(*fault)).ok()?;
        Some(Self(RefCell::new(book)))
    }

    /// Hidden ones too, but no charts.
    pub(super) fn sheets(&self) -> Vec<String> {
        let book = self.0.borrow();
        let sheets = book.sheets_metadata().iter();
        let grids = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet);
        grids.map(|sheet| sheet.name.clone()).collect()
    }

    /// `None` if the sheet cannot be read, or has no usable header.
    pub(super) fn table(
        &self,
        name: &str,
        schema: &'static Schema,
        mark: Option<Mark>,
        faults: &mut Faults,
    ) -> Option<Builder> {
        let read = cells::with_rows(&mut self.0.borrow_mut(), name, |rows, merges| {
            sheet::read(&label(name), rows, merges, schema, mark, faults)
        });
        read.map_err(|fault| faults.add(*fault)).ok()?
    }

    /// Hands the rows of a sheet that is no table to `read`.
    pub(super) fn rows<T>(
        &self,
        name: &str,
        read: impl FnOnce(&mut dyn Iterator<Item = SheetRow>) -> T,
    ) -> Result<T, Box<Fault>> {
        cells::with_rows(&mut self.0.borrow_mut(), name, |rows, _| read(rows))
    }
}

impl fmt::Debug for Workbook {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.sheets()).finish()
    }
}

//! Finding and loading the tables of a folder, or of a workbook that stands in for one.

use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::builder::Builder;
use super::bytes::read_bytes;
use super::decode::decode;
use super::number::{Evidence, Mark};
use super::workbook::{self, SheetRow, Workbook, has_ending, is_workbook};
use super::{Presence, Schema, Table, delimited};
use crate::limits::TABLE_BYTES;
use crate::words::folded;
use crate::{Code, Fault, Faults};

const TABLE_ENDINGS: [&str; 6] = ["csv", "tsv", "txt", "xls", "xlsx", "ods"];
/// Spreadsheets that are neither read nor written.
pub(crate) const OTHER_SPREADSHEETS: [&str; 4] = ["xls", "xlsb", "ods", "numbers"];

/// What the user states about the files, where they cannot say it themselves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dialect {
    pub decimal: Option<Mark>,
    pub encoding: Option<&'static Encoding>,
}

/// A folder of CSV files, or a workbook with a sheet for each.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    /// Of the files, or of the sheets.
    names: Vec<String>,
    workbook: Option<Workbook>,
    pub(crate) dialect: Dialect,
}

impl Folder {
    /// `contents` says what the folder should hold, for the message when it cannot be opened.
    pub fn open(path: &Path, contents: &str) -> Result<Self, Faults> {
        let mut faults = Faults::new(path);
        let (names, workbook) = if is_workbook(path) {
            let workbook = Workbook::open(path, &mut faults).ok_or(faults)?;
            (workbook.sheets(), Some(workbook))
        } else {
            let files = list(path, contents).map_err(|fault| faults.with(*fault))?;
            (files, None)
        };
        Ok(Self {
            path: path.to_owned(),
            names,
            workbook,
            dialect: Dialect::default(),
        })
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.workbook.is_some()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// The file or sheet of this name, or else one that differs only in case and spacing.
    pub(crate) fn find(&self, name: &str) -> Option<&str> {
        let exact = self.names().find(|&other| other == name);
        exact.or_else(|| self.names().find(|other| folded(other) == folded(name)))
    }

    /// A sheet that was copied in from a CSV file may have kept that file's name.
    pub(crate) fn find_table(&self, schema: &Schema) -> Option<&str> {
        let sheet = self.is_workbook().then(|| self.find(schema.name));
        sheet.flatten().or_else(|| self.find(&schema.file()))
    }

    /// How messages name a file or sheet.
    pub(crate) fn label(&self, name: &str) -> String {
        match self.workbook {
            Some(_) => workbook::label(name),
            None => name.to_owned(),
        }
    }

    pub(crate) fn bytes(&self, file: &str, limit: u64, faults: &mut Faults) -> Option<Vec<u8>> {
        read_bytes(&self.path.join(file), file, limit, faults)
    }

    /// What `read` makes of a sheet that is no table.
    pub(crate) fn sheet<T>(
        &self,
        name: &str,
        faults: &mut Faults,
        read: impl FnOnce(&mut dyn Iterator<Item = SheetRow>) -> T,
    ) -> Option<T> {
        let read = self.workbook.as_ref()?.rows(name, read);
        read.map_err(|fault| faults.add(*fault)).ok()
    }

    /// One table per schema. One that is absent or cannot be read has no rows.
    pub fn tables<const N: usize>(
        &self,
        schemas: [&'static Schema; N],
        faults: &mut Faults,
    ) -> [Table; N] {
        let loaded = schemas.map(|schema| self.load(schema, &schemas, faults));
        let evidence: Vec<_> = (loaded.iter().flatten())
            .map(|builder| (builder.delimiter, builder.evidence()))
            .collect();
        loaded.map(|loaded| match loaded {
            Ok(builder) => {
                let alike = evidence
                    .iter()
                    .filter(|(delimiter, _)| *delimiter == builder.delimiter);
                let siblings = alike.fold(Evidence::None, |all, &(_, one)| all.and(one));
                builder.finish(siblings, faults)
            }
            Err(table) => table,
        })
    }

    fn load(
        &self,
        schema: &'static Schema,
        all: &[&Schema],
        faults: &mut Faults,
    ) -> Result<Builder, Table> {
        let Some(name) = self.find_table(schema) else {
            let file = match self.workbook {
                Some(_) => workbook::label(schema.name),
                None => schema.file(),
            };
            let fault = self.missing(&file, schema, all);
            let table = Table::empty(&file, schema, fault.is_none());
            fault.into_iter().for_each(|fault| faults.add(fault));
            return Err(table);
        };
        let builder = match &self.workbook {
            Some(workbook) => workbook.table(name, schema, self.dialect.decimal, faults),
            None => (self.bytes(name, TABLE_BYTES, faults))
                .and_then(|bytes| decode(name, bytes, self.dialect.encoding, faults))
                .and_then(|text| {
                    delimited::read(name, &text, schema, self.dialect.decimal, faults)
                }),
        };
        builder.ok_or_else(|| Table::empty(&self.label(name), schema, false))
    }

    /// An optional table under a wrong name is a fault too, or its data would be lost in silence.
    fn missing(&self, file: &str, schema: &Schema, all: &[&Schema]) -> Option<Fault> {
        let is_claimed = |name| all.iter().any(|other| self.find_table(other) == Some(name));
        let resembles = |name: &str| {
            let (stem, ending) = name.split_once('.').unwrap_or((name, "csv"));
            TABLE_ENDINGS.contains(&&*folded(ending.rsplit('.').next().unwrap_or(ending)))
                && strsim::osa_distance(&folded(stem), &folded(schema.name)) <= 1
        };
        let other = self
            .names()
            .find(|&name| resembles(name) && !is_claimed(name));
        let remedy = match other {
            Some(other) if self.is_workbook() => format!(
                "did you mean {other:?}? Rename it to {}, or else to something unlike it",
                schema.name
            ),
            Some(other) => format!("did you mean {other:?}? Save it as {file}, or move it away"),
            None if schema.presence == Presence::Optional => return None,
            None => format!("add it, with the header {}", schema.header()),
        };
        Some(Fault::new(Code::MissingTable, file, "the table is missing").remedy(remedy))
    }
}

fn list(path: &Path, contents: &str) -> Result<Vec<String>, Box<Fault>> {
    let entries = fs::read_dir(path).map_err(|error| {
        let remedy = if has_ending(path, &OTHER_SPREADSHEETS) {
            "save the spreadsheet as an Excel workbook (.xlsx), and name that".to_owned()
        } else {
            format!("name the folder that holds {contents}, or an .xlsx workbook")
        };
        let problem = format!("cannot be opened as a folder: {error}");
        Fault::new(Code::Unreadable, &path.display().to_string(), problem).remedy(remedy)
    })?;
    let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let mut files: Vec<_> = names.filter(|name| !name.starts_with(['.', '~'])).collect();
    files.sort();
    Ok(files)
}

/// A table that is a file of its own, under any name: a CSV file, or a workbook's sheet of the
/// table's name, or else its first sheet. `file` is the name that messages use.
pub(crate) fn read_file(
    path: &Path,
    file: &str,
    schema: &'static Schema,
    faults: &mut Faults,
) -> Option<Table> {
    let builder = if is_workbook(path) {
        let workbook = Workbook::open(path, faults)?;
        let sheets = workbook.sheets();
        let named = sheets
            .iter()
            .find(|name| folded(name) == folded(schema.name));
        let name = named.or(sheets.first()).map_or(schema.name, String::as_str);
        workbook.table(name, schema, None, faults)?
    } else {
        let bytes = read_bytes(path, file, TABLE_BYTES, faults)?;
        let text = decode(file, bytes, None, faults)?;
        delimited::read(file, &text, schema, None, faults)?
    };
    Some(builder.finish(Evidence::None, faults))
}

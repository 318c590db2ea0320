//! Finding and loading the tables of a folder.

use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::builder::Builder;
use super::decode::decode;
use super::number::{Evidence, Mark};
use super::{Presence, Schema, Table, delimited};
use crate::words::folded;
use crate::{Code, Fault, Faults};

/// Row numbers and ids are 32-bit, and a file is held in memory while it is read.
const LARGEST_FILE: u64 = 2 << 30;
const TABLE_ENDINGS: [&str; 6] = ["csv", "tsv", "txt", "xls", "xlsx", "ods"];

/// What the user states about the files, where they cannot say it themselves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dialect {
    pub decimal: Option<Mark>,
    pub encoding: Option<&'static Encoding>,
}

#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    files: Vec<String>,
    pub(crate) dialect: Dialect,
}

impl Folder {
    /// `contents` says what the folder should hold, for the message when it cannot be opened.
    pub fn open(path: &Path, contents: &str) -> Result<Self, Faults> {
        let entries = fs::read_dir(path).map_err(|error| {
            let problem = format!("cannot be opened as a folder: {error}");
            let fault = Fault::new(Code::Unreadable, &path.display().to_string(), problem);
            Faults::new(path).with(fault.remedy(format!("name the folder that holds {contents}")))
        })?;
        let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let mut files: Vec<_> = names.filter(|name| !name.starts_with(['.', '~'])).collect();
        files.sort();
        Ok(Self {
            path: path.to_owned(),
            files,
            dialect: Dialect::default(),
        })
    }

    /// The file of this name, or else one that differs only in case and spacing.
    pub(crate) fn find(&self, name: &str) -> Option<&str> {
        let files = || self.files.iter().map(String::as_str);
        let exact = files().find(|&file| file == name);
        exact.or_else(|| files().find(|file| folded(file) == folded(name)))
    }

    pub(crate) fn bytes(&self, file: &str, faults: &mut Faults) -> Option<Vec<u8>> {
        read_bytes(&self.path.join(file), file, faults)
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
        let Some(file) = self.find(&schema.file()) else {
            let fault = self.missing(schema, all);
            let table = Table::empty(&schema.file(), schema, fault.is_none());
            fault.into_iter().for_each(|fault| faults.add(fault));
            return Err(table);
        };
        self.bytes(file, faults)
            .and_then(|bytes| decode(file, bytes, self.dialect.encoding, faults))
            .and_then(|text| delimited::read(file, &text, schema, self.dialect.decimal, faults))
            .ok_or_else(|| Table::empty(file, schema, false))
    }

    /// An optional table under a wrong name is a fault too, or its data would be lost in silence.
    fn missing(&self, schema: &Schema, all: &[&Schema]) -> Option<Fault> {
        let file = schema.file();
        let is_claimed = |name: &str| {
            all.iter()
                .any(|other| self.find(&other.file()) == Some(name))
        };
        let resembles = |name: &&String| {
            let (stem, ending) = name.split_once('.').unwrap_or((name, "csv"));
            TABLE_ENDINGS.contains(&&*folded(ending.rsplit('.').next().unwrap_or(ending)))
                && strsim::osa_distance(&folded(stem), &folded(schema.name)) <= 1
                && !is_claimed(name)
        };
        let remedy = match self.files.iter().find(resembles) {
            Some(other) => format!("did you mean {other:?}? Save it as {file}, or move it away"),
            None if schema.presence == Presence::Optional => return None,
            None => format!("add it, with the header {}", schema.header()),
        };
        Some(Fault::new(Code::MissingTable, &file, "the table is missing").remedy(remedy))
    }
}

/// `file` is the name that messages use.
pub(crate) fn read_bytes(path: &Path, file: &str, faults: &mut Faults) -> Option<Vec<u8>> {
    let unreadable = |problem: String| {
        Fault::new(Code::Unreadable, file, problem).remedy("check the name and its permissions")
    };
    let fault = match fs::metadata(path) {
        Ok(found) if !found.is_file() => unreadable("this is not a regular file".to_owned()),
        Ok(found) if found.len() > LARGEST_FILE => {
            Fault::new(Code::TooLarge, file, "the file is larger than 2 GiB")
                .remedy("aggregate products, customers or periods")
        }
        _ => match fs::read(path) {
            Ok(bytes) => return Some(bytes),
            Err(error) => unreadable(format!("cannot be read: {error}")),
        },
    };
    faults.add(fault);
    None
}

/// A table that is a file of its own, under any name.
pub(crate) fn read_file(
    path: &Path,
    file: &str,
    schema: &'static Schema,
    faults: &mut Faults,
) -> Option<Table> {
    let text = decode(file, read_bytes(path, file, faults)?, None, faults)?;
    let builder = delimited::read(file, &text, schema, None, faults)?;
    Some(builder.finish(Evidence::None, faults))
}

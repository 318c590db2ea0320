//! A formulation as a file for another solver.

use instance::table::escaped;
use method::settings::Parameters;
use solver::{FileFormat, NameMap};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ExportRequest<'a> {
    pub formulation: &'a str,
    pub format: FileFormat,
    pub parameters: &'a Parameters,
}

impl<'a> ExportRequest<'a> {
    pub fn new(formulation: &'a str, format: FileFormat, parameters: &'a Parameters) -> Self {
        Self {
            formulation,
            format,
            parameters,
        }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    pub text: String,
    /// A CSV table from the file's names to the instance's ids, if any had to change.
    pub name_map: Option<Vec<u8>>,
}

impl Exported {
    pub fn new(text: String, name_map: Option<Vec<u8>>) -> Self {
        Self { text, name_map }
    }

    /// With the table of `names`, if any differs from its id.
    pub fn with_names(text: String, names: &NameMap) -> Self {
        let table = || {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record(NameMap::COLUMNS).ok()?;
            for row in names.rows() {
                writer
                    .write_record(row.iter().map(|cell| escaped(cell).into_owned()))
                    .ok()?;
            }
            writer.into_inner().ok()
        };
        Self::new(text, names.has_changes().then(table).flatten())
    }
}

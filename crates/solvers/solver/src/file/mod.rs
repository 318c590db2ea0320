//! A model as text that any MIP solver reads.

mod lp;
mod mps;
mod name_map;

use std::str::FromStr;

use crate::{Column, Model};
pub use name_map::NameMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    /// Free-format MPS.
    Mps,
    /// CPLEX LP.
    Lp,
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a model file format: use `mps` or `lp`")]
pub struct UnknownFormat(String);

impl FromStr for FileFormat {
    type Err = UnknownFormat;

    fn from_str(text: &str) -> Result<Self, UnknownFormat> {
        match text.to_ascii_lowercase().as_str() {
            "mps" => Ok(Self::Mps),
            "lp" => Ok(Self::Lp),
            _ => Err(UnknownFormat(text.to_owned())),
        }
    }
}

/// One distinct name per column and row, none of them `cost` or `constant`. Readers agree on
/// names of up to 100 characters from `A-Z a-z 0-9 _ . , ( ) ~` that start with a letter.
#[derive(Clone, Debug)]
pub struct Names {
    pub model: String,
    pub columns: Vec<String>,
    pub rows: Vec<String>,
}

const OBJECTIVE: &str = "cost";
const CONSTANT: &str = "constant";

/// The text of a model file.
///
/// # Panics
/// If a column or row has no name.
pub fn write_model(mut model: Model, mut names: Names, format: FileFormat) -> String {
    // Readers disagree on the sign of an objective's constant, or drop it; a fixed column is safe.
    if model.offset != 0.0 || model.columns.is_empty() {
        model.add_column(Column {
            lower: 1.0,
            ..Column::continuous(model.offset, 1.0)
        });
        names.columns.push(CONSTANT.to_owned());
    }
    match format {
        FileFormat::Mps => mps::Mps(&model, &names).to_string(),
        FileFormat::Lp => lp::LpFile(&model, &names).to_string(),
    }
}

/// The shortest text that reads back as the same number.
fn number(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

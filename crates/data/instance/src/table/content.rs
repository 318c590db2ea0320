//! What a cell holds before its column gives it a meaning.

use std::borrow::Cow;

use crate::{Code, Fault};

/// A CSV file holds only text; the other kinds come from workbooks.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content<'a> {
    /// Trimmed, and empty for an empty cell.
    Text(Cow<'a, str>),
    /// `width` is the number of digits to which the cell's format pads it with zeros.
    Number { value: f64, width: usize },
    /// `2025-02` for the first of a month, and otherwise `2025-02-10`.
    Date(String),
    /// Such as `#REF!`.
    Error(String),
    /// A formula that was saved without its result.
    Uncomputed,
}

/// A cell without the spaces and invisible marks around it.
pub(super) fn trimmed(cell: &str) -> &str {
    let invisible = |sign: char| matches!(sign, '\0' | '\u{200b}' | '\u{200e}' | '\u{feff}');
    let bare = cell.trim_matches(|sign: char| sign.is_whitespace() || invisible(sign));
    // After `, ` a CSV reader no longer takes quotes for quotes.
    let quoted = || bare.strip_prefix('"')?.strip_suffix('"');
    cell.starts_with(' ').then(quoted).flatten().unwrap_or(bare)
}

impl<'a> Content<'a> {
    pub(super) const EMPTY: Self = Self::Text(Cow::Borrowed(""));

    pub(super) fn of(cell: &'a str) -> Self {
        Self::Text(trimmed(cell).into())
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Text(text) if text.is_empty())
    }

    /// Under a date's format, 0 is the day before 1900 began, or a day earlier still.
    pub(super) fn is_zero(&self) -> bool {
        match self {
            Self::Number { value, .. } => *value == 0.0,
            Self::Date(date) => date.starts_with("1899-12-3"),
            _ => false,
        }
    }

    /// The cell as text, with a number at full precision.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => Cow::Borrowed(text),
            Self::Date(text) | Self::Error(text) => text.into(),
            Self::Number { value, width } => format!("{:0width$}", value + 0.0).into(),
            Self::Uncomputed => "=…".into(),
        }
    }

    /// Why the cell has no value, if it is a formula that failed or was never computed.
    pub(crate) fn formula_fault(&self, file: &str) -> Option<Fault> {
        match self {
            Self::Error(error) => Some(
                Fault::new(Code::Formula, file, "is a formula's error")
                    .value(error)
                    .remedy("correct the formula, or type its value"),
            ),
            Self::Uncomputed => Some(
                Fault::new(Code::Formula, file, "the formula has no saved result")
                    .remedy("open the workbook in a spreadsheet and save it, or type the value"),
            ),
            _ => None,
        }
    }
}

//! Keeping text from becoming a formula when a spreadsheet opens a CSV file.

use std::borrow::Cow;

const FORMULA_SIGNS: [char; 10] = ['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'];

/// Text that already starts with apostrophes takes one more, so that [`unescaped`] is exact.
fn needs_apostrophe(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let is_negative_number = || {
        let digits = bare.strip_prefix('-').unwrap_or_default();
        digits.starts_with(|sign: char| sign.is_ascii_digit()) && bare.parse::<f64>().is_ok()
    };
    bare.starts_with(FORMULA_SIGNS) && !is_negative_number()
}

/// Puts an apostrophe before text that a spreadsheet would compute, and leaves the rest as it is.
pub fn escaped(text: &str) -> Cow<'_, str> {
    if needs_apostrophe(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Undoes [`escaped`].
pub fn unescaped(text: &str) -> &str {
    let rest = text.strip_prefix('\'');
    rest.filter(|rest| needs_apostrophe(rest)).unwrap_or(text)
}

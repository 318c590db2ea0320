//! Months that a spreadsheet turned into dates.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// In English, Spanish, Portuguese, French, German, Italian and Dutch, without accents. A month may
/// be cut short after three letters.
const NAMES: [&str; 12] = [
    "january enero janeiro janvier gennaio januari",
    "february febrero fevereiro fevrier febbraio februari",
    "march marzo marco mars mrz maart mrt",
    "april abril avril aprile",
    "may mayo maio maggio mei",
    "june junio junho juin giugno",
    "july julio julho juillet luglio",
    "august agosto aout augustus",
    "september septiembre setembro septembre settembre",
    "october octubre outubro octobre oktober ottobre",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember dicembre",
];

/// The year and month that `2025-02`, `Feb-25`, `2025-02-01`, `1/2/2025`, `2/1/2025` and `45689`
/// all stand for. A month becomes its first day, so the order of day and month does not matter.
pub(crate) fn month(text: &str) -> Option<(u32, u32)> {
    let midnights = [" 00:00:00", "T00:00:00", " 00:00", " 0:00", " 12:00:00 AM"];
    let date = midnights
        .iter()
        .find_map(|midnight| text.strip_suffix(midnight));
    let parts = date.unwrap_or(text).split(['-', '/', '.', ' ']);
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    let (year, month) = match parts[..] {
        [serial] if serial.len() == 5 => return from_serial(serial.parse().ok()?),
        [year, month] | [month, year] if month_named(month).is_some() => (year, month),
        [year, month] | [month, year] if year.len() == 4 => (year, month),
        [year, month, "1" | "01"] if year.len() == 4 => (year, month),
        ["1" | "01", month, year] | [month, "1" | "01", year] => (year, month),
        _ => return None,
    };
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    let month = month_named(month).or(month.parse().ok())?;
    (1..=12)
        .contains(&month)
        .then_some((century + year.parse::<u32>().ok()?, month))
}

/// The number of a month that is spelt out, or cut short, in one of seven languages.
pub fn month_named(word: &str) -> Option<u32> {
    let letters = word.nfd().filter(|&sign| !is_combining_mark(sign));
    let word = letters.collect::<String>().to_ascii_lowercase();
    let spells =
        |names: &str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(&word));
    let mut months = (1..).zip(NAMES).filter(|(_, names)| spells(names));
    let (month, _) = months.next()?;
    months.next().is_none().then_some(month)
}

/// Spreadsheets count days, and 1 January 1970 is their day 25,569.
fn from_serial(serial: u32) -> Option<(u32, u32)> {
    let months = (1970..2100).flat_map(|year| (1..=12).map(move |month| (year, month)));
    let mut first_day = 25_569;
    for (year, month) in months {
        if first_day == serial {
            return Some((year, month));
        }
        first_day += match month {
            2 => 28 + u32::from(year % 4 == 0),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
    }
    None
}

//! The settings of a workbook: a key in one column, and its value in another.

use super::{Entry, Setting, Settings};
use crate::table::SheetRow;
use crate::words::folded;
use crate::{Code, Fault};

const KEY_HEADERS: [&str; 4] = ["setting", "settings", "key", "parameter"];
/// Far more than there are settings, and few enough to compare each row with all.
const MOST_ROWS: usize = 1000;

pub(super) fn read<'a>(
    file: &str,
    all: &[&Setting],
    rows: impl Iterator<Item = SheetRow<'a>>,
) -> Settings {
    let rows: Vec<_> = rows.take(MOST_ROWS).collect();
    let mut settings = Settings::new(file, Vec::new());
    let header = (1..).zip(&rows).find_map(|(below, row)| {
        let columns = (column(row, &KEY_HEADERS)?, column(row, &["value"])?);
        Some((below, columns))
    });
    // Without a header, a title may still stand above the first setting.
    let first_setting = || {
        rows.iter().enumerate().find_map(|(at, row)| {
            let (column, _) = row
                .cells
                .iter()
                .find(|(_, cell)| known(all, &cell.text()).is_some())?;
            Some((at, (*column, column + 1)))
        })
    };
    if let Some((start, columns)) = header.or_else(first_setting) {
        for row in &rows[start..] {
            add(&mut settings, all, row, columns);
        }
    }
    settings
}

fn column(row: &SheetRow, names: &[&str]) -> Option<usize> {
    let mut cells = row.cells.iter();
    let found = cells.find(|(_, cell)| names.contains(&&*folded(&cell.text())));
    found.map(|&(column, _)| column)
}

fn known(all: &[&Setting], typed: &str) -> Option<&'static str> {
    let (typed, mut keys) = (folded(typed), all.iter().map(|setting| setting.key));
    keys.find(|key| folded(key) == typed)
}

/// A row without a value sets nothing, so a template can list every setting.
fn add(settings: &mut Settings, all: &[&Setting], row: &SheetRow, (keys, values): (usize, usize)) {
    let (Some(key), Some(value)) = (row.get(keys), row.get(values)) else {
        return;
    };
    let typed = key.text();
    let key = known(all, &typed).unwrap_or(&typed);
    let earlier = settings.entries.iter().find(|entry| entry.key == key);
    let repeat = earlier.map(|earlier| {
        let problem = format!("repeats row {}", earlier.line);
        Fault::new(Code::BadSetting, &settings.file, problem).remedy("keep one of the two")
    });
    match repeat.or_else(|| value.formula_fault(&settings.file)) {
        Some(fault) => settings.faults.push(fault.row(row.line).setting(key)),
        None => settings.entries.push(Entry {
            key: key.to_owned(),
            line: row.line,
            value: value.text().into_owned(),
        }),
    }
}

//! Making a failing case smaller, one edit of its text at a time.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use crate::dice::rounded;
use crate::tables::cell;
use crate::{Case, Failure};

const PATIENCE: Duration = Duration::from_secs(60);

/// Each lists the cases that are one edit smaller. The edits that remove most come first.
const EDITS: [fn(&Case) -> Vec<Case>; 5] = [
    plainer_settings,
    without_an_id,
    without_a_column,
    without_a_row,
    with_a_rounder_number,
];

pub(crate) fn shrink(mut case: Case, mut failure: Failure) -> (Case, Failure) {
    let started = Instant::now();
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for edit in EDITS {
            let (mut candidates, mut next) = (edit(&case), 0);
            while next < candidates.len() && started.elapsed() < PATIENCE {
                match candidates[next].examine() {
                    Err(same) if (same.fault, same.culprit) == (failure.fault, failure.culprit) => {
                        (case, failure) = (candidates.swap_remove(next), same);
                        (candidates, has_shrunk) = (edit(&case), true);
                    }
                    _ => next += 1,
                }
            }
        }
    }
    (case, failure)
}

fn edited(case: &Case, edit: impl FnOnce(&mut Case)) -> Case {
    let mut case = case.clone();
    edit(&mut case);
    case
}

fn plainer_settings(case: &Case) -> Vec<Case> {
    let rules = &case.rules;
    let mut cases = Vec::new();
    let mut offer = |count: usize, edit: fn(&mut Case, usize)| {
        cases.extend((0..count).map(|index| edited(case, |case| edit(case, index))));
    };
    offer(case.threads - 1, |case, _| case.threads = 1);
    offer(case.audits_another.into(), |case, _| {
        case.audits_another = false;
    });
    offer(rules.min_dcs.iter().len(), |case, _| {
        case.rules.min_dcs = None;
    });
    offer(rules.max_dcs.iter().len(), |case, _| {
        case.rules.max_dcs = None;
    });
    offer(rules.open.len(), |it, at| drop(it.rules.open.remove(at)));
    offer(rules.close.len(), |it, at| drop(it.rules.close.remove(at)));
    offer(rules.pin.len(), |it, at| drop(it.rules.pin.remove(at)));
    offer(rules.unserved.len(), |case, at| {
        case.rules.unserved.remove(at);
    });
    offer(case.tables.settings.len(), |case, at| {
        case.tables.settings.remove(at);
    });
    cases
}

fn without_an_id(case: &Case) -> Vec<Case> {
    let rows = case.tables.tables.iter().flat_map(|table| &table.rows);
    let is_id = |cell: &&String| cell.starts_with(char::is_alphabetic);
    let ids: BTreeSet<_> = rows.flatten().filter(is_id).collect();
    let without = |id: &String| edited(case, |case| case.tables.remove(id));
    ids.into_iter().map(without).collect()
}

fn without_a_column(case: &Case) -> Vec<Case> {
    let mut cases = Vec::new();
    for (number, table) in case.tables.tables.iter().enumerate() {
        cases.push(edited(case, |case| drop(case.tables.tables.remove(number))));
        cases.extend((1..table.header.len()).map(|column| {
            edited(case, |case| {
                let table = &mut case.tables.tables[number];
                table.header.remove(column);
                (table.rows.iter_mut()).for_each(|row| drop(row.remove(column)));
            })
        }));
    }
    cases
}

/// The table and the place in it of every row.
fn rows(case: &Case) -> impl Iterator<Item = (usize, usize)> {
    let tables = case.tables.tables.iter().enumerate();
    tables.flat_map(|(number, table)| (0..table.rows.len()).map(move |row| (number, row)))
}

fn without_a_row(case: &Case) -> Vec<Case> {
    let without = |(table, row): (usize, usize)| {
        edited(case, |it| drop(it.tables.tables[table].rows.remove(row)))
    };
    rows(case).map(without).collect()
}

fn with_a_rounder_number(case: &Case) -> Vec<Case> {
    let mut cases = Vec::new();
    for (table, row) in rows(case) {
        for (column, text) in case.tables.tables[table].rows[row].iter().enumerate() {
            let Some(value) = text.parse::<f64>().ok().filter(|&value| value != 0.0) else {
                continue;
            };
            let rounder = [f64::INFINITY, 0.0, rounded(value, 1)].into_iter();
            cases.extend(rounder.filter(|&it| it != value).map(|rounder| {
                edited(case, |case| {
                    case.tables.tables[table].rows[row][column] = cell(rounder);
                })
            }));
        }
    }
    cases
}

//! Matching a file's header to a schema.

use super::Schema;
use crate::words::{folded, nearest};
use crate::{Code, Fault, Faults};

/// The schema's column under each cell of the header, or `None` if the header will not do.
pub(super) fn match_columns(
    file: &str,
    schema: &Schema,
    line: usize,
    header: &[&str],
    faults: &mut Faults,
) -> Option<Vec<Option<usize>>> {
    let names: Vec<_> = schema
        .columns
        .iter()
        .map(|column| folded(column.name))
        .collect();
    let position = |cell: &&str| names.iter().position(|name| *name == folded(cell));
    let slots: Vec<_> = header.iter().map(position).collect();
    let unknown = header.iter().zip(&slots).filter(|(_, slot)| slot.is_none());
    let unknown: Vec<_> = unknown.map(|(&cell, _)| cell).collect();
    let mut usable = true;
    for (index, column) in schema.columns.iter().enumerate() {
        let fault = |code, problem: &str| {
            Fault::new(code, file, problem)
                .row(line)
                .column(column.name)
        };
        let found = slots.iter().filter(|&&slot| slot == Some(index)).count();
        let fault = match (found, look_alike(column.name, &unknown)) {
            (2.., _) => fault(Code::RepeatedColumn, "the header has this column twice")
                .remedy("delete or rename one of them"),
            (0, Some(cell)) => fault(
                Code::MissingColumn,
                "resembles this column, which is missing",
            )
            .value(cell)
            .remedy(format!(
                "did you mean {:?}? Rename it to that, or else to something unlike it",
                column.name
            )),
            (0, None) if column.required => fault(Code::MissingColumn, "the column is missing")
                .remedy(format!("the header needs {}", schema.header())),
            _ => continue,
        };
        faults.add(fault);
        usable = false;
    }
    for cell in unknown.iter().filter(|cell| !cell.is_empty()) {
        let fault = Fault::new(Code::Ignored, file, "is not a column of this table").row(line);
        faults.add(
            fault
                .value(cell)
                .remedy("if it should count, give it the table's name for it"),
        );
    }
    usable.then_some(slots)
}

/// A misspelt optional column would otherwise pass for an extra one, and its data be lost.
fn look_alike<'a>(name: &str, unknown: &[&'a str]) -> Option<&'a str> {
    let same = |cell: &&str| folded(cell.split(['(', '[']).next().unwrap_or(cell)) == folded(name);
    let with_unit = unknown.iter().copied().find(same);
    with_unit.or_else(|| {
        let cell = nearest(name, unknown.iter().copied())?;
        let allowed = if name.len() < 8 { 1 } else { 2 };
        (strsim::osa_distance(&folded(name), &folded(cell)) <= allowed).then_some(cell)
    })
}

//! Free-format MPS.

use std::fmt::{Display, Formatter, Result};

use super::{Names, OBJECTIVE, number};
use crate::{Model, Row};

pub(super) struct Mps<'a>(pub &'a Model, pub &'a Names);

impl Display for Mps<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        writeln!(out, "NAME {} FREE\nROWS\n N {OBJECTIVE}", self.1.model)?;
        for (row, name) in self.rows() {
            writeln!(out, " {} {name}", sense(row).0)?;
        }
        self.write_columns(out)?;
        writeln!(out, "RHS")?;
        for (row, name) in self.rows().filter(|(row, _)| sense(row).1 != 0.0) {
            writeln!(out, " rhs {name} {}", number(sense(row).1))?;
        }
        let is_ranged = |row: &Row| row.lower < row.upper && (row.upper - row.lower).is_finite();
        for (count, (row, name)) in self.rows().filter(|(row, _)| is_ranged(row)).enumerate() {
            let heading = if count == 0 { "RANGES\n" } else { "" };
            writeln!(
                out,
                "{heading} range {name} {}",
                number(row.upper - row.lower)
            )?;
        }
        self.write_bounds(out)?;
        writeln!(out, "ENDATA")
    }
}

impl Mps<'_> {
    fn rows(&self) -> impl Iterator<Item = (&Row, &String)> {
        self.0.rows.iter().zip(&self.1.rows)
    }

    fn write_columns(&self, out: &mut Formatter) -> Result {
        let Self(model, names) = self;
        writeln!(out, "COLUMNS")?;
        let mut in_integers = false;
        for (index, entries) in model.by_column().into_iter().enumerate() {
            let (column, name) = (model.columns[index], &names.columns[index]);
            if column.integer != in_integers {
                in_integers = column.integer;
                let marker = if in_integers { "INTORG" } else { "INTEND" };
                writeln!(out, " marker 'MARKER' '{marker}'")?;
            }
            if column.cost != 0.0 || entries.is_empty() {
                writeln!(out, " {name} {OBJECTIVE} {}", number(column.cost))?;
            }
            for (row, factor) in entries {
                writeln!(out, " {name} {} {}", names.rows[row], number(factor))?;
            }
        }
        if in_integers {
            writeln!(out, " marker 'MARKER' 'INTEND'")?;
        }
        Ok(())
    }

    fn write_bounds(&self, out: &mut Formatter) -> Result {
        writeln!(out, "BOUNDS")?;
        for (column, name) in self.0.columns.iter().zip(&self.1.columns) {
            if column.lower == column.upper {
                writeln!(out, " FX bound {name} {}", number(column.lower))?;
                continue;
            }
            if column.lower.is_infinite() {
                writeln!(out, " MI bound {name}")?;
            } else if column.lower != 0.0 {
                writeln!(out, " LO bound {name} {}", number(column.lower))?;
            }
            if column.upper.is_finite() {
                writeln!(out, " UP bound {name} {}", number(column.upper))?;
            } else if column.integer || column.lower.is_infinite() {
                // Some readers take an integer without an upper bound for a binary.
                writeln!(out, " PL bound {name}")?;
            }
        }
        Ok(())
    }
}

/// The row's type and right-hand side.
fn sense(row: &Row) -> (char, f64) {
    match (row.lower.is_finite(), row.upper.is_finite()) {
        _ if row.lower == row.upper => ('E', row.lower),
        (_, true) => ('L', row.upper),
        (true, false) => ('G', row.lower),
        (false, false) => ('N', 0.0),
    }
}

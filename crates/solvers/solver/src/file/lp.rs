//! The CPLEX LP format.

use std::fmt::{Display, Formatter, Result};

use super::{Names, OBJECTIVE, number};
use crate::{Col, Model};

/// A line breaks once it is this long; some readers stop at 255 characters.
const WIDTH: usize = 100;

pub(super) struct LpFile<'a>(pub &'a Model, pub &'a Names);

impl Display for LpFile<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let Self(model, names) = self;
        writeln!(out, "\\ {}\nMinimize", names.model)?;
        // A column must appear somewhere before its bounds do.
        let costs: Vec<_> = (model.by_column().iter().zip(&model.columns).enumerate())
            .filter(|(_, (entries, column))| column.cost != 0.0 || entries.is_empty())
            .map(|(index, (_, column))| (Col::new(index), column.cost))
            .collect();
        self.write_sum(out, OBJECTIVE, &costs)?;
        writeln!(out, "\nSubject To")?;
        self.write_rows(out)?;
        self.write_bounds(out)?;
        let columns = model.columns.iter().zip(&names.columns);
        for (count, (_, name)) in columns.filter(|(column, _)| column.integer).enumerate() {
            let heading = if count == 0 { "Generals\n" } else { "" };
            writeln!(out, "{heading} {name}")?;
        }
        writeln!(out, "End")
    }
}

impl LpFile<'_> {
    fn write_sum(&self, out: &mut Formatter, label: &str, terms: &[(Col, f64)]) -> Result {
        write!(out, " {label}:")?;
        if terms.is_empty() {
            return write!(out, " 0 {}", self.1.columns[0]);
        }
        let mut width = label.len();
        for &(col, factor) in terms {
            let sign = if factor < 0.0 { '-' } else { '+' };
            let name = &self.1.columns[col.index()];
            let term = format!(" {sign} {} {name}", number(factor.abs()));
            if width + term.len() > WIDTH {
                write!(out, "\n  ")?;
                width = 0;
            }
            width += term.len();
            out.write_str(&term)?;
        }
        Ok(())
    }

    fn write_rows(&self, out: &mut Formatter) -> Result {
        for (row, name) in self.0.rows.iter().zip(&self.1.rows) {
            let sides = match row.lower == row.upper {
                true => vec![("=", row.lower)],
                false => vec![("<=", row.upper), (">=", row.lower)],
            };
            // The format has no ranged row that every reader takes.
            let finite = sides.into_iter().filter(|side| side.1.is_finite());
            for ((relation, side), suffix) in finite.zip(["", ".lower"]) {
                self.write_sum(out, &format!("{name}{suffix}"), &row.terms)?;
                writeln!(out, " {relation} {}", number(side))?;
            }
        }
        Ok(())
    }

    fn write_bounds(&self, out: &mut Formatter) -> Result {
        writeln!(out, "Bounds")?;
        for (column, name) in self.0.columns.iter().zip(&self.1.columns) {
            let (lower, upper) = (number(column.lower), number(column.upper));
            match (column.lower.is_finite(), column.upper.is_finite()) {
                _ if column.lower == column.upper => writeln!(out, " {name} = {lower}")?,
                (_, true) => writeln!(out, " {lower} <= {name} <= {upper}")?,
                (true, false) if column.lower == 0.0 => {}
                (true, false) => writeln!(out, " {name} >= {lower}")?,
                (false, false) => writeln!(out, " {name} free")?,
            }
        }
        Ok(())
    }
}

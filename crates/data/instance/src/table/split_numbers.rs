//! Finding a number that its own comma split over two cells, as `12,500` is without quotes.
//!
//! The row is then one cell too long. Where that last cell is empty, as it is after a stray comma
//! too, only the cells themselves can tell the two apart.

use csv::StringRecord;

use super::builder::Builder;
use super::number::Readings;
use super::schema::Blank;
use crate::{Code, Fault, Faults};

pub(super) struct SplitNumbers {
    header_cells: usize,
    /// The cells of the shortest row.
    shortest: usize,
    rows: usize,
    suspects: Vec<Suspect>,
}

struct Suspect {
    line: usize,
    cells: usize,
    column: &'static str,
    joined: String,
}

impl SplitNumbers {
    pub(super) fn new(header_cells: usize) -> Self {
        Self {
            header_cells,
            shortest: usize::MAX,
            rows: 0,
            suspects: Vec::new(),
        }
    }

    /// For a row whose cells beyond the `width` of the header are all empty.
    pub(super) fn note(
        &mut self,
        line: usize,
        record: &StringRecord,
        width: usize,
        builder: &Builder,
    ) {
        self.rows += 1;
        self.shortest = self.shortest.min(record.len());
        if record.len() <= self.header_cells {
            return;
        }
        // Nearly any two whole numbers could be `12,5`, so that counts only if the row would still
        // be complete without its last cell.
        let may_shift = builder
            .column(width - 1)
            .is_none_or(|last| last.blank != Blank::Refused);
        let suspect = (1..width).find_map(|at| {
            let column = builder.column(at - 1).filter(|column| !column.is_id())?;
            let (left, right) = (&record[at - 1], &record[at]);
            let joined = format!("{left},{right}");
            let readings = Readings::of(&joined);
            let is_number = readings.point.is_some() || may_shift && readings.comma.is_some();
            (is_number && !left.is_empty() && !right.is_empty()).then(|| Suspect {
                line,
                cells: record.len(),
                column: column.name,
                joined,
            })
        });
        self.suspects.extend(suspect);
    }

    /// Where all rows are equally long and some cannot have been split, the commas are stray.
    pub(super) fn report(self, file: &str, faults: &mut Faults) {
        let are_all_suspect = self.suspects.len() == self.rows;
        for suspect in self.suspects {
            let (code, problem) = if suspect.cells > self.shortest {
                (
                    Code::ExtraCells,
                    "may be one number, as the row is longer than the others",
                )
            } else if are_all_suspect {
                (
                    Code::Assumed,
                    "was read as two cells, though the row is longer than the header",
                )
            } else {
                continue;
            };
            let fault = Fault::new(code, file, problem)
                .row(suspect.line)
                .column(suspect.column);
            let remedy =
                "if it is one number, put quotes around it; if two, delete the row's last comma";
            faults.add(fault.value(&suspect.joined).remedy(remedy));
        }
    }
}

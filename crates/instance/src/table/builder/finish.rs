//! What can be decided only once every row is read.

use super::Builder;
use crate::table::number::{Evidence, Mark, Readings};
use crate::table::{Presence, Table};
use crate::{Code, Fault, Faults};

impl Builder {
    pub(in crate::table) fn evidence(&self) -> Evidence {
        let columns = self.drafts.iter().map(|draft| draft.evidence);
        columns.fold(Evidence::None, Evidence::and)
    }

    /// `siblings` is the evidence of the tables that were saved with the same delimiter.
    pub(in crate::table) fn finish(mut self, siblings: Evidence, faults: &mut Faults) -> Table {
        let in_file = self.evidence();
        for index in 0..self.drafts.len() {
            let nearby = self.drafts[index].evidence.or(in_file);
            for (row, cell) in std::mem::take(&mut self.drafts[index].ambiguous) {
                // Between commas, `1.234` is the clean form unless the file itself says otherwise.
                let clean = self.delimiter == Some(b',') && !cell.contains(',');
                let usual = if clean {
                    Evidence::Only(Mark::Point)
                } else {
                    siblings
                };
                if let Some(fault) = self.settle(index, row, &cell, nearby.or(usual)) {
                    let column = self.table.schema.columns[index].name;
                    faults.add(fault.row(self.table.lines[row] as usize).column(column));
                }
            }
        }
        self.check_rows(faults);
        self.table
    }

    fn settle(
        &mut self,
        index: usize,
        row: usize,
        cell: &str,
        evidence: Evidence,
    ) -> Option<Fault> {
        const REMEDY: &str = "set decimal = \"point\" or decimal = \"comma\" in the instance's settings, \
            or write the number with no thousands separator and other than three decimals";
        let readings = Readings::of(cell);
        let (point, comma) = (readings.point?, readings.comma?);
        let range = self.table.schema.columns[index].range?;
        let fits = |value| range.refuses(value).is_none();
        let (value, other) = match evidence {
            Evidence::Only(Mark::Point) => (point, comma),
            Evidence::Only(Mark::Comma) => (comma, point),
            // A latitude or a share cannot be in the thousands.
            _ if fits(point) && !fits(comma) => (point, comma),
            _ if fits(comma) && !fits(point) => (comma, point),
            Evidence::None | Evidence::Mixed => {
                let problem = format!("may be {point} or {comma}");
                let fault = Fault::new(Code::AmbiguousNumber, &self.table.file, problem);
                return Some(fault.value(cell).remedy(REMEDY));
            }
        };
        self.store(index, row, Some(cell), value, range)
            .or_else(|| {
                (value.abs() > other.abs()).then(|| {
                    let problem = format!("was read as {value}, going by the numbers around it");
                    Fault::new(Code::Assumed, &self.table.file, problem)
                        .value(cell)
                        .remedy(REMEDY)
                })
            })
    }

    fn check_rows(&mut self, faults: &mut Faults) {
        let table = &mut self.table;
        if table.lines.is_empty() {
            let code = match table.schema.presence {
                Presence::Filled => Code::EmptyTable,
                Presence::Expected | Presence::Optional => Code::Ignored,
                Presence::Required => return,
            };
            let fault = Fault::new(code, &table.file, "the table has no rows");
            faults.add(fault.remedy("add its rows below the header"));
            table.sound = code != Code::EmptyTable;
        } else if let Some(line) = table.totals_row() {
            let fault = Fault::new(Code::StrayRow, &table.file, "this is a row of totals");
            faults.add(fault.row(line).remedy("delete it"));
        }
    }
}

//! From rows of cells, whatever their source, to typed and checked columns.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::header::match_columns;
use super::number::{Evidence, Mark, Readings};
use super::rows::{BLANK, Cells, FAULTY, Table};
use super::schema::{Blank, Column, Presence, Range, Schema};
use crate::{Code, Fault, Faults};

/// A cell without the spaces and invisible marks around it.
pub(super) fn trimmed(cell: &str) -> &str {
    let invisible = |sign: char| matches!(sign, '\0' | '\u{200b}' | '\u{200e}' | '\u{feff}');
    let bare = cell.trim_matches(|sign: char| sign.is_whitespace() || invisible(sign));
    // After `, ` a CSV reader no longer takes quotes for quotes.
    let quoted = || bare.strip_prefix('"')?.strip_suffix('"');
    cell.starts_with(' ').then(quoted).flatten().unwrap_or(bare)
}

/// What is known of a column only while it is read.
#[derive(Default)]
struct Draft {
    ids: HashMap<String, u32>,
    evidence: Evidence,
    /// Rows whose value depends on the decimal mark, with their text.
    ambiguous: Vec<(usize, String)>,
}

pub(super) struct Builder {
    table: Table,
    /// The schema's column under each cell of the header.
    slots: Vec<Option<usize>>,
    /// Cells of the header, up to its last name.
    width: usize,
    drafts: Vec<Draft>,
    mark: Option<Mark>,
    pub delimiter: Option<u8>,
}

impl Builder {
    pub(super) fn new(
        file: &str,
        schema: &'static Schema,
        line: usize,
        header: &[&str],
        mark: Option<Mark>,
        faults: &mut Faults,
    ) -> Option<Self> {
        let slots = match_columns(file, schema, line, header, faults)?;
        let mut table = Table::empty(file, schema, true);
        for &index in slots.iter().flatten() {
            table.columns[index].present = true;
        }
        Some(Self {
            table,
            slots,
            width: header.iter().rposition(|cell| !cell.is_empty())? + 1,
            drafts: schema.columns.iter().map(|_| Draft::default()).collect(),
            mark,
            delimiter: None,
        })
    }

    pub(super) fn push<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str>,
        faults: &mut Faults,
    ) {
        self.table.lines.push(line as u32);
        let mut cells = cells.map(trimmed);
        for at in 0..self.width {
            let cell = cells.next();
            let Some(index) = self.slots[at] else {
                continue;
            };
            let column = &self.table.schema.columns[index];
            let fault = match (cell.filter(|cell| !cell.is_empty()), column.range) {
                (None, _) => self.push_blank(index, cell.is_none()),
                (Some(cell), None) => self.push_id(index, cell),
                (Some(cell), Some(range)) => self.push_number(index, cell, range),
            };
            if let Some(fault) = fault {
                faults.add(fault.row(line).column(column.name));
            }
        }
        if let Some(extra) = cells.find(|cell| !cell.is_empty()) {
            let fault = Fault::new(
                Code::ExtraCells,
                &self.table.file,
                "is beyond the last column",
            );
            let remedy = "put quotes around a cell that holds the separator, as \"12,5\" does, \
                or give the column a name";
            faults.add(fault.row(line).value(extra).remedy(remedy));
        }
    }

    fn push_blank(&mut self, index: usize, cut_short: bool) -> Option<Fault> {
        let Column {
            range,
            blank,
            default,
            ..
        } = self.table.schema.columns[index];
        let cells = &mut self.table.columns[index];
        match range {
            None => cells.ids.push(BLANK),
            Some(_) if blank == Blank::Refused => cells.numbers.push(FAULTY),
            Some(_) => cells.numbers.push(f64::NAN),
        }
        let (code, problem) = match blank {
            Blank::Refused => (Code::MissingValue, "the cell is empty".to_owned()),
            Blank::Doubtful => (
                Code::Assumed,
                format!("the empty cell was read as {default}"),
            ),
            Blank::Meant if cut_short => (
                Code::Assumed,
                "the row ends early, so this was read as empty".to_owned(),
            ),
            Blank::Meant => return None,
        };
        Some(Fault::new(code, &self.table.file, problem).remedy("fill in the cell"))
    }

    fn push_id(&mut self, index: usize, cell: &str) -> Option<Fault> {
        let Cells { names, ids, .. } = &mut self.table.columns[index];
        let known = &mut self.drafts[index].ids;
        if let Some(&id) = known.get(cell) {
            ids.push(id);
            return None;
        }
        if cell.contains(|sign: char| sign.is_control() && !matches!(sign, '\t' | '\n')) {
            ids.push(BLANK);
            let fault = Fault::new(Code::BadId, &self.table.file, "holds a control character");
            return Some(fault.value(cell).remedy("retype the id"));
        }
        let id = *known
            .entry(cell.nfc().collect())
            .or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() as u32 - 1
            });
        ids.push(id);
        None
    }

    fn push_number(&mut self, index: usize, cell: &str, range: Range) -> Option<Fault> {
        let row = self.table.columns[index].numbers.len();
        self.table.columns[index].numbers.push(FAULTY);
        let (readings, draft) = (Readings::of(cell), &mut self.drafts[index]);
        let mark = match (self.mark, readings.point, readings.comma) {
            (Some(mark), ..) => mark,
            (None, point, comma) if point == comma => Mark::Point,
            (None, Some(_), Some(_)) => {
                draft.ambiguous.push((row, cell.to_owned()));
                return None;
            }
            (None, point, _) => {
                let mark = if point.is_some() {
                    Mark::Point
                } else {
                    Mark::Comma
                };
                draft.evidence = draft.evidence.and(Evidence::Only(mark));
                mark
            }
        };
        let Some(value) = readings.under(mark) else {
            return Some(self.not_a_number(index, cell, readings));
        };
        self.store(index, row, cell, value, range)
    }

    fn store(
        &mut self,
        index: usize,
        row: usize,
        cell: &str,
        value: f64,
        range: Range,
    ) -> Option<Fault> {
        let Some(wanted) = range.refuses(value) else {
            // Adding zero turns -0 into 0.
            self.table.columns[index].numbers[row] = value + 0.0;
            return None;
        };
        let fault = Fault::new(Code::OutOfRange, &self.table.file, "is out of range");
        Some(fault.value(cell).remedy(format!("it must be {wanted}")))
    }

    fn not_a_number(&self, index: usize, cell: &str, readings: Readings) -> Fault {
        let remedy = if readings != Readings::default() {
            "use the decimal mark that `decimal` in instance.toml states"
        } else if self.table.schema.columns[index].range == Some(Range::Limit) {
            "write a number such as 1234.5, or leave the cell empty for no limit"
        } else {
            "write a number such as 1234.5"
        };
        let fault = Fault::new(Code::NotANumber, &self.table.file, "is not a finite number");
        fault.value(cell).remedy(remedy)
    }

    pub(super) fn evidence(&self) -> Evidence {
        let columns = self.drafts.iter().map(|draft| draft.evidence);
        columns.fold(Evidence::None, Evidence::and)
    }

    /// `siblings` is the evidence of the tables that were saved with the same delimiter.
    pub(super) fn finish(mut self, siblings: Evidence, faults: &mut Faults) -> Table {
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
        const REMEDY: &str = "set decimal = \"point\" or decimal = \"comma\" in instance.toml, \
            or write the number with no thousands separator and other than three decimals";
        let readings = Readings::of(cell);
        let (point, comma) = (readings.point?, readings.comma?);
        let (value, other) = match evidence {
            Evidence::Only(Mark::Point) => (point, comma),
            Evidence::Only(Mark::Comma) => (comma, point),
            Evidence::None | Evidence::Mixed => {
                let problem = format!("may be {point} or {comma}");
                let fault = Fault::new(Code::AmbiguousNumber, &self.table.file, problem);
                return Some(fault.value(cell).remedy(REMEDY));
            }
        };
        let range = self.table.schema.columns[index].range?;
        self.store(index, row, cell, value, range).or_else(|| {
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

//! A linear program that is changed between solves, with its last solution.

use solver::Row;

use crate::Place;
use crate::sparse::Entry;

#[derive(Default)]
pub struct Program {
    pub(crate) columns: Vec<Column>,
    /// Each row's lower and upper side, of which one is finite.
    pub(crate) sides: Vec<[f64; 2]>,
    /// The basis that the next solve starts from. It is mended if it has too many or too few members.
    pub column_places: Vec<Place>,
    pub row_places: Vec<Place>,
    pub(crate) objective: f64,
    pub(crate) values: Vec<f64>,
    pub(crate) duals: Vec<f64>,
    pub(crate) pivots: u64,
}

pub(crate) struct Column {
    pub cost: f64,
    pub upper: f64,
    pub entries: Vec<Entry>,
}

impl Program {
    /// Takes its entries by row position.
    pub fn add_column(&mut self, cost: f64, upper: f64, entries: &[(usize, f64)]) {
        let entries = entries.iter().map(|&(row, value)| (row as u32, value));
        self.columns.push(Column {
            cost,
            upper,
            entries: entries.filter(|entry| entry.1 != 0.0).collect(),
        });
        self.column_places.push(Place::Lower);
        self.values.push(0.0);
    }

    pub fn add_row(&mut self, row: &Row) {
        for &(col, value) in row.terms.iter().filter(|term| term.1 != 0.0) {
            let entry = (self.sides.len() as u32, value);
            self.columns[col.index()].entries.push(entry);
        }
        self.sides.push([row.lower, row.upper]);
        self.row_places.push(Place::Basic);
        self.duals.push(0.0);
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.columns[column].cost = cost;
    }

    pub fn set_upper(&mut self, column: usize, upper: f64) {
        self.columns[column].upper = upper;
    }

    /// Deletes the columns that are not kept; the others close up in order.
    pub fn retain_columns(&mut self, keep: &[bool]) {
        retain(&mut self.columns, keep);
        retain(&mut self.column_places, keep);
        retain(&mut self.values, keep);
    }

    /// The same for rows.
    pub fn retain_rows(&mut self, keep: &[bool]) {
        let mut positions = Vec::with_capacity(keep.len());
        keep.iter().fold(0, |kept, &keep| {
            positions.push(kept);
            kept + u32::from(keep)
        });
        for column in &mut self.columns {
            column.entries.retain_mut(|(row, _)| {
                keep[std::mem::replace(row, positions[*row as usize]) as usize]
            });
        }
        retain(&mut self.sides, keep);
        retain(&mut self.row_places, keep);
        retain(&mut self.duals, keep);
    }

    pub fn objective(&self) -> f64 {
        self.objective
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Positive on a row held at its lower side, negative at its upper side.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// Over all solves.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }
}

fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

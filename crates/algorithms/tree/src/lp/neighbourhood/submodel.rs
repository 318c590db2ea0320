//! What is left of a model once some columns are held.

use solver::{Col, Column, Model, Row};

use crate::lp::domain::Domain;
use crate::lp::{FEASIBILITY, INTEGRALITY};

const PROPAGATION_PASSES: usize = 8;

/// Each column's lower and upper bound.
pub(super) struct Bounds(Vec<(f64, f64)>);

impl Bounds {
    pub fn of(model: &Model, domain: &Domain) -> Self {
        let columns = (0..model.columns.len()).map(Col::new);
        Self(columns.map(|col| domain.global_bounds(col)).collect())
    }

    pub fn is_free(&self, col: Col) -> bool {
        let (lower, upper) = self.0[col.index()];
        lower < upper
    }

    /// Skips a value that the column can no longer take.
    pub fn hold(&mut self, values: impl IntoIterator<Item = (Col, f64)>) {
        for (col, value) in values {
            let (lower, upper) = self.0[col.index()];
            if (lower..=upper).contains(&value) {
                self.0[col.index()] = (value, value);
            }
        }
    }

    /// Narrows integer columns to what each row leaves them, and fixes the continuous ones that it
    /// leaves no room. False if a row cannot hold.
    pub fn propagate(&mut self, model: &Model) -> bool {
        for _ in 0..PROPAGATION_PASSES {
            let mut has_changed = false;
            for row in &model.rows {
                let (least, most) = self.range(row);
                for (room, sign) in [(row.upper - least, 1.0), (most - row.lower, -1.0)] {
                    if room < -FEASIBILITY {
                        return false;
                    }
                    for &(col, factor) in row.terms.iter().filter(|_| room.is_finite()) {
                        let is_integer = model.columns[col.index()].integer;
                        has_changed |= self.narrow(col, sign * factor, room.max(0.0), is_integer);
                    }
                }
            }
            if !has_changed {
                break;
            }
        }
        true
    }

    /// Lets `factor · column` rise above its least value by `room` at most.
    fn narrow(&mut self, col: Col, factor: f64, room: f64, is_integer: bool) -> bool {
        let (lower, upper) = &mut self.0[col.index()];
        let reach = match is_integer {
            true => ((room + FEASIBILITY) / factor.abs() + INTEGRALITY).floor(),
            false if room == 0.0 && factor != 0.0 => 0.0,
            false => f64::INFINITY,
        };
        let narrows = reach < *upper - *lower;
        match factor > 0.0 {
            true if narrows => *upper = *lower + reach,
            false if narrows => *lower = *upper - reach,
            _ => {}
        }
        narrows
    }

    /// The least and the most that a row's activity can be.
    fn range(&self, row: &Row) -> (f64, f64) {
        let terms = row.terms.iter().filter(|term| term.1 != 0.0);
        terms.fold((0.0, 0.0), |(least, most), &(col, factor)| {
            let (lower, upper) = self.0[col.index()];
            let (a, b) = (factor * lower, factor * upper);
            (least + a.min(b), most + a.max(b))
        })
    }
}

pub(super) struct Submodel {
    pub model: Model,
    bounds: Bounds,
    /// Where each column of the whole model went, unless it is fixed.
    places: Vec<Option<Col>>,
}

impl Submodel {
    /// `None` if the bounds leave no point.
    pub fn new(whole: &Model, mut bounds: Bounds) -> Option<Self> {
        if !bounds.propagate(whole) {
            return None;
        }
        let mut model = Model {
            offset: whole.offset,
            ..Model::default()
        };
        let place = |(column, &(lower, upper)): (&Column, &(f64, f64))| {
            if lower < upper {
                return Some(model.add_column(Column {
                    lower,
                    upper,
                    ..*column
                }));
            }
            model.offset += column.cost * lower;
            None
        };
        let places = whole.columns.iter().zip(&bounds.0).map(place).collect();
        let mut small = Self {
            model,
            bounds,
            places,
        };
        small.model.rows = whole
            .rows
            .iter()
            .filter_map(|row| small.restrict(row))
            .collect();
        Some(small)
    }

    /// The whole model's columns that this one has, in order.
    pub fn columns(&self) -> impl Iterator<Item = Col> {
        let places = self.places.iter().enumerate();
        places.filter_map(|(index, place)| place.map(|_| Col::new(index)))
    }

    /// A row of the whole model in this one's columns; `None` if the bounds alone keep it.
    pub fn restrict(&self, row: &Row) -> Option<Row> {
        let (least, most) = self.bounds.range(row);
        if row.lower - FEASIBILITY <= least && most <= row.upper + FEASIBILITY {
            return None;
        }
        let (mut terms, mut fixed) = (Vec::new(), 0.0);
        for &(col, factor) in &row.terms {
            match self.places[col.index()] {
                Some(place) => terms.push((place, factor)),
                None => fixed += factor * self.bounds.0[col.index()].0,
            }
        }
        Some(Row {
            lower: row.lower - fixed,
            upper: row.upper - fixed,
            terms,
        })
    }

    /// A point of this model as one of the whole.
    pub fn expand(&self, values: &[f64]) -> Vec<f64> {
        let columns = self.places.iter().zip(&self.bounds.0);
        columns
            .map(|(place, bounds)| place.map_or(bounds.0, |col| values[col.index()]))
            .collect()
    }
}

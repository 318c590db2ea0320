//! A linear model to minimise, in the form that every back end takes.

use serde::{Deserialize, Serialize};

/// A column's position in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Col(u32);

impl Col {
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

impl Column {
    pub fn binary(cost: f64) -> Self {
        Self {
            cost,
            lower: 0.0,
            upper: 1.0,
            integer: true,
        }
    }

    /// From zero to `upper`.
    pub fn continuous(cost: f64, upper: f64) -> Self {
        Self {
            cost,
            lower: 0.0,
            upper,
            integer: false,
        }
    }
}

/// `lower ≤ Σ terms ≤ upper`, with each column at most once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    #[serde(with = "unbounded::below")]
    pub lower: f64,
    #[serde(with = "unbounded::above")]
    pub upper: f64,
    pub terms: Vec<(Col, f64)>,
}

impl Row {
    pub fn at_most(terms: Vec<(Col, f64)>, upper: f64) -> Self {
        Self {
            lower: f64::NEG_INFINITY,
            upper,
            terms,
        }
    }

    pub fn at_least(terms: Vec<(Col, f64)>, lower: f64) -> Self {
        Self {
            lower,
            upper: f64::INFINITY,
            terms,
        }
    }

    pub fn equal(terms: Vec<(Col, f64)>, value: f64) -> Self {
        Self {
            lower: value,
            upper: value,
            terms,
        }
    }

    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms
            .iter()
            .map(|&(col, factor)| factor * values[col.index()])
            .sum()
    }

    /// How far a point lies outside the row; negative where it has slack.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (self.lower - activity).max(activity - self.upper)
    }
}

/// JSON has no infinity, so an absent side of a row is stored as null.
mod unbounded {
    macro_rules! side {
        ($name:ident, $absent:expr) => {
            pub mod $name {
                use serde::{Deserialize, Deserializer, Serialize, Serializer};

                pub fn serialize<S: Serializer>(side: &f64, to: S) -> Result<S::Ok, S::Error> {
                    side.is_finite().then_some(side).serialize(to)
                }

                pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
                    Ok(Option::deserialize(from)?.unwrap_or($absent))
                }
            }
        };
    }
    side!(below, f64::NEG_INFINITY);
    side!(above, f64::INFINITY);
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The objective's constant.
    pub offset: f64,
}

impl Model {
    pub fn add_column(&mut self, column: Column) -> Col {
        self.columns.push(column);
        Col::new(self.columns.len() - 1)
    }

    pub fn objective(&self, values: &[f64]) -> f64 {
        let costs = self
            .columns
            .iter()
            .zip(values)
            .map(|(column, value)| column.cost * value);
        self.offset + costs.sum::<f64>()
    }

    /// Whether a point is feasible, up to a little more than the solvers' own tolerances.
    pub fn admits(&self, values: &[f64]) -> bool {
        const SLACK: f64 = 1e-5;
        let fits = |(column, &value): (&Column, &f64)| {
            (column.lower - SLACK..=column.upper + SLACK).contains(&value)
                && (!column.integer || (value - value.round()).abs() <= SLACK)
        };
        let holds = |row: &Row| {
            let terms = row.terms.iter();
            let sizes = terms.map(|&(col, factor)| (factor * values[col.index()]).abs());
            row.violation(values) <= SLACK * sizes.fold(1.0, f64::max)
        };
        self.columns.iter().zip(values).all(fits) && self.rows.iter().all(holds)
    }

    /// Whether the columns' bounds alone keep the objective from falling for ever.
    pub(crate) fn has_floor(&self) -> bool {
        self.columns.iter().all(|column| {
            (column.cost <= 0.0 || column.lower.is_finite())
                && (column.cost >= 0.0 || column.upper.is_finite())
        })
    }

    /// Each column's entries, by row position.
    pub(crate) fn by_column(&self) -> Vec<Vec<(usize, f64)>> {
        let mut columns = vec![Vec::new(); self.columns.len()];
        for (position, row) in self.rows.iter().enumerate() {
            for &(col, factor) in row.terms.iter().filter(|term| term.1 != 0.0) {
                columns[col.index()].push((position, factor));
            }
        }
        columns
    }
}

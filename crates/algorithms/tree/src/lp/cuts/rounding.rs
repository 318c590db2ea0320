//! The mixed-integer rounding cut of a weighted sum of rows.
//!
//! The sum is formed here, from the rows themselves and the bounds of the whole tree. So a cut
//! holds everywhere, however inexact the weights are.

use solver::{Col, Model, Row};

use super::LEAST_FRACTION;
use crate::lp::domain::Domain;

/// A sum's coefficient below this is what rounding left of a zero.
const NOISE: f64 = 1e-11;
/// A larger right-hand side has too few digits left for its fraction.
const LARGEST_SIDE: f64 = 1e6;
/// A cut's smallest coefficient, where the largest is 1.
const SMALLEST_FACTOR: f64 = 1e-6;
/// Every cut is loosened by this much, against rounding.
const MARGIN: f64 = 1e-8;
const LEAST_DEPTH: f64 = 1e-4;
/// Denser cuts slow the LP by more than they gain.
const MOST_TERMS: usize = 400;

pub(super) struct Cut {
    pub row: Row,
    /// The distance from the point to the cut.
    pub depth: f64,
}

pub(super) struct Rounder<'a> {
    model: &'a Model,
    rows: &'a [&'a Row],
    domain: &'a Domain,
    values: &'a [f64],
    sum: SparseSum,
}

#[derive(Clone, Copy)]
enum Variable {
    Column(Col),
    /// The activity of the row at this position.
    Activity(usize),
}

/// `factor · distance`, where the variable is `bound + direction · distance`.
struct Term {
    variable: Variable,
    bound: f64,
    direction: f64,
    factor: f64,
    is_integer: bool,
}

impl Term {
    /// Measures the variable from its nearer bound; `None` if it has none.
    fn new(
        variable: Variable,
        factor: f64,
        value: f64,
        (lower, upper): (f64, f64),
        is_integer: bool,
    ) -> Option<Self> {
        let (bound, direction) = match value - lower <= upper - value {
            true => (lower, 1.0),
            false => (upper, -1.0),
        };
        bound.is_finite().then_some(Self {
            variable,
            bound,
            direction,
            factor: factor * direction,
            is_integer: is_integer && bound.fract() == 0.0,
        })
    }

    /// Its coefficient in the cut `Σ coefficient · distance ≥ 1`, where the right-hand side of the
    /// sum has this fraction.
    fn rounded(&self, fraction: f64) -> f64 {
        if self.is_integer {
            let own = self.factor - self.factor.floor();
            (own / fraction).min((1.0 - own) / (1.0 - fraction))
        } else {
            (self.factor / fraction).max(-self.factor / (1.0 - fraction))
        }
    }
}

impl<'a> Rounder<'a> {
    pub fn new(
        model: &'a Model,
        rows: &'a [&'a Row],
        domain: &'a Domain,
        values: &'a [f64],
    ) -> Self {
        Self {
            model,
            rows,
            domain,
            values,
            sum: SparseSum::new(values.len()),
        }
    }

    /// The cut of the rows under these weights, if it is safe and cuts off the point.
    pub fn cut(&mut self, weights: &[(usize, f64)]) -> Option<Cut> {
        let (terms, side) = self.equation(weights)?;
        let fraction = side - side.floor();
        if side.abs() > LARGEST_SIDE || fraction.min(1.0 - fraction) < LEAST_FRACTION {
            return None;
        }
        let mut floor = 1.0;
        for term in terms {
            let factor = term.rounded(fraction) * term.direction;
            floor += factor * term.bound;
            match term.variable {
                Variable::Column(col) => self.sum.add(col, factor),
                Variable::Activity(row) => self.sum.add_row(self.rows[row], factor),
            }
        }
        let terms = self.sum.take();
        let row = self.tidied(terms, floor)?;
        let norm = row
            .terms
            .iter()
            .map(|term| term.1 * term.1)
            .sum::<f64>()
            .sqrt();
        let depth = row.violation(self.values) / norm;
        (depth >= LEAST_DEPTH && row.terms.len() <= MOST_TERMS).then_some(Cut { row, depth })
    }

    /// `Σ weight · (row − its activity) = 0`, as terms in distances and a right-hand side.
    fn equation(&mut self, weights: &[(usize, f64)]) -> Option<(Vec<Term>, f64)> {
        let weights = || weights.iter().filter(|entry| entry.1.abs() > NOISE);
        for &(row, weight) in weights() {
            self.sum.add_row(self.rows[row], weight);
        }
        let (mut terms, mut side) = (Vec::new(), 0.0);
        let mut include = |variable, factor: f64, value, bounds: (f64, f64), is_integer| {
            let term = Term::new(variable, factor, value, bounds, is_integer)?;
            side -= factor * term.bound;
            if bounds.0 < bounds.1 && factor.abs() > NOISE {
                terms.push(term);
            }
            Some(())
        };
        for (col, factor) in self.sum.take() {
            let (value, bounds) = (self.values[col.index()], self.domain.global_bounds(col));
            include(
                Variable::Column(col),
                factor,
                value,
                bounds,
                self.is_integer(col),
            )?;
        }
        for &(position, weight) in weights() {
            let row = self.rows[position];
            let is_whole =
                |&(col, factor): &(Col, f64)| self.is_integer(col) && factor.fract() == 0.0;
            let (value, is_integer) = (row.activity(self.values), row.terms.iter().all(is_whole));
            include(
                Variable::Activity(position),
                -weight,
                value,
                (row.lower, row.upper),
                is_integer,
            )?;
        }
        Some((terms, side))
    }

    fn is_integer(&self, col: Col) -> bool {
        self.model.columns[col.index()].integer
    }

    /// `Σ terms ≥ floor`, scaled, and weakened so that it has no tiny coefficient.
    fn tidied(&self, terms: Vec<(Col, f64)>, floor: f64) -> Option<Row> {
        let largest = terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max);
        if largest < NOISE {
            return None;
        }
        let (mut kept, mut floor) = (Vec::new(), floor / largest);
        for (col, factor) in terms {
            let (factor, (lower, upper)) = (factor / largest, self.domain.global_bounds(col));
            let most = (factor * lower).max(factor * upper);
            if factor.abs() >= SMALLEST_FACTOR && lower < upper {
                kept.push((col, factor));
            } else if most.is_finite() {
                floor -= most;
            } else if lower >= 0.0 {
                kept.push((col, SMALLEST_FACTOR));
            } else {
                return None;
            }
        }
        kept.sort_unstable_by_key(|term| term.0);
        let floor = floor - MARGIN * floor.abs().max(1.0);
        (!kept.is_empty()).then(|| Row::at_least(kept, floor))
    }
}

/// A sum of sparse vectors, emptied in the time of its entries.
struct SparseSum {
    factors: Vec<f64>,
    touched: Vec<Col>,
}

impl SparseSum {
    fn new(columns: usize) -> Self {
        Self {
            factors: vec![0.0; columns],
            touched: Vec::new(),
        }
    }

    fn add(&mut self, col: Col, factor: f64) {
        let entry = &mut self.factors[col.index()];
        if *entry == 0.0 {
            self.touched.push(col);
        }
        *entry += factor;
    }

    fn add_row(&mut self, row: &Row, weight: f64) {
        for &(col, factor) in &row.terms {
            self.add(col, weight * factor);
        }
    }

    fn take(&mut self) -> Vec<(Col, f64)> {
        let entries = (self.touched.drain(..))
            .map(|col| (col, std::mem::take(&mut self.factors[col.index()])));
        entries.filter(|entry| entry.1 != 0.0).collect()
    }
}

//! A model in the instance's own units, brought to sizes at which a solver's tolerances hold.
//!
//! Money is scaled by a lower bound on the optimum, never by the largest cost. A column that costs
//! far more than that bound gets a lower cost. This only relaxes the model, and loses nothing
//! unless the solution uses such a column: then the model is scaled anew.

pub(crate) use solver::scaling::SizedModel;
use solver::scaling::{CostCap, power_of_two};
use solver::{Column, Model, Row};

/// The reference cost, in the solver's money.
const REFERENCE: f64 = 65_536.0;
/// A continuous column runs to about this, and a row's small terms reach it. So a solver's
/// absolute tolerance stays below the relative slack of the check.
const SPAN: f64 = 16.0;
/// Terms below this share of a row's largest do not set its scale.
const SMALL_TERM: f64 = 1e-3;
/// A column may cost this many times the reference, in turn.
const CAP_RATIOS: [f64; 3] = [1e4, 1e7, 1e10];
/// In the solver's units, less than this is rounding.
const NOISE: f64 = 1e-9;
/// What is taken off a solver's bound, in its own money, for its absolute tolerances.
const BOUND_MARGIN: f64 = 1e-5;

/// What money is measured against. A column's size is the most that it can usefully hold.
#[derive(Clone, Copy)]
pub(crate) struct CostScale(CostCap);

impl CostScale {
    /// `bound` is at most the optimum, and may be zero.
    pub fn new(bound: f64, sized: &SizedModel) -> Self {
        let columns = sized.model.columns.iter().zip(&sized.sizes);
        let full_costs = columns.map(|(column, size)| column.cost * size);
        // Costs and subsidies may cancel, and then the optimum says nothing of their size.
        let subsidy = full_costs
            .clone()
            .fold(0.0, |most: f64, cost| most.max(-cost));
        Self(CostCap::new(bound.max(subsidy), full_costs, &CAP_RATIOS))
    }

    /// The scale to try after a solution that used a capped column, and proved `bound`.
    pub fn raised(self, bound: f64) -> Option<Self> {
        match bound.is_finite() && bound > 4.0 * self.0.reference() {
            true => Some(Self(self.0.rebased(bound))),
            false => self.0.widened().map(Self),
        }
    }
}

/// It leaves out the objective's constant, which may dwarf the rest.
pub(crate) struct Scaled {
    pub model: Model,
    money: f64,
    /// No objective is lower, in the instance's money, with or without the constant.
    floor: f64,
    column_units: Vec<f64>,
    row_units: Vec<f64>,
    capped: Vec<usize>,
}

impl Scaled {
    pub fn new(sized: &SizedModel, CostScale(cap): CostScale) -> Self {
        let money = power_of_two(cap.reference() / REFERENCE);
        let (mut model, mut column_units, mut capped) = (Model::default(), Vec::new(), Vec::new());
        for (index, (column, &size)) in sized.model.columns.iter().zip(&sized.sizes).enumerate() {
            let unit = if column.integer {
                1.0
            } else {
                power_of_two(size / SPAN)
            };
            let cost = cap.price(column.cost, if size > 0.0 { size } else { unit * SPAN });
            if cost < column.cost {
                capped.push(index);
            }
            column_units.push(unit);
            model.add_column(Column {
                cost: cost * unit / money,
                lower: column.lower / unit,
                upper: column.upper / unit,
                integer: column.integer,
            });
        }
        let row_units: Vec<f64> = (sized.model.rows.iter())
            .map(|row| row_unit(row, &sized.sizes))
            .collect();
        for (row, unit) in sized.model.rows.iter().zip(&row_units) {
            let terms = row
                .terms
                .iter()
                .filter(|term| sized.sizes[term.0.index()] > 0.0);
            let terms =
                terms.map(|&(col, factor)| (col, factor * column_units[col.index()] / unit));
            model.rows.push(Row {
                lower: row.lower / unit,
                upper: row.upper / unit,
                terms: terms.collect(),
            });
        }
        Self {
            model,
            money,
            floor: subsidies(&sized.model) + sized.model.offset.min(0.0),
            column_units,
            row_units,
            capped,
        }
    }

    /// A point in the instance's units, with its integers rounded.
    pub fn values(&self, point: &[f64]) -> Vec<f64> {
        let columns = self.model.columns.iter().zip(&self.column_units);
        let value = |((column, unit), &value): ((&Column, &f64), &f64)| match value {
            _ if column.integer => value.round(),
            _ if value < NOISE => 0.0,
            _ => value.min(column.upper) * unit,
        };
        columns.zip(point).map(value).collect()
    }

    pub fn duals(&self, duals: &[f64]) -> Vec<f64> {
        let rows = duals.iter().zip(&self.row_units);
        rows.map(|(dual, unit)| dual * self.money / unit).collect()
    }

    pub fn uses_capped_column(&self, point: &[f64]) -> bool {
        self.capped.iter().any(|&index| point[index] >= NOISE)
    }

    pub fn to_objective(&self, money: f64) -> f64 {
        money / self.money
    }

    pub fn to_money(&self, objective: f64) -> f64 {
        objective * self.money
    }

    /// What one of a column stands for, in the instance's units.
    pub fn unit(&self, column: solver::Col) -> f64 {
        self.column_units[column.index()]
    }

    pub fn to_bound(&self, objective: f64) -> f64 {
        ((objective - BOUND_MARGIN) * self.money).max(self.floor)
    }
}

/// The least that the columns can cost. None of them may be negative.
pub(crate) fn subsidies(model: &Model) -> f64 {
    let paying = model.columns.iter().filter(|column| column.cost < 0.0);
    paying.fold(0.0, |sum, column| sum + column.cost * column.upper)
}

fn row_unit(row: &Row, sizes: &[f64]) -> f64 {
    let terms = row
        .terms
        .iter()
        .map(|&(col, factor)| factor.abs() * sizes[col.index()]);
    let sides = [row.lower, row.upper].map(f64::abs).into_iter();
    let (least, most) = (terms.chain(sides))
        .filter(|size| size.is_normal())
        .fold((f64::INFINITY, 0.0_f64), |(least, most), size| {
            (least.min(size), most.max(size))
        });
    power_of_two(least.max(most * SMALL_TERM) / SPAN)
}

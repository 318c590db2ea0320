//! Collects good_lp variables and constraints, in the instance's own units.

use std::collections::HashMap;

use good_lp::{
    Constraint, Expression, IntoAffineExpression, ProblemVariables, Variable, VariableDefinition,
    variable,
};
use instance::multi_echelon::Network;
use solver::{Col, Column, FileFormat, Model, NameMap, Names, Row, write_model};

use super::Label;
use super::label::Speller;

/// No column is confined to less than this share of its typical amount, which solvers could not
/// tell from zero.
const LEAST_AMOUNT: f64 = 1.0 / (1 << 16) as f64;

#[derive(Default)]
pub(crate) struct Builder {
    variables: ProblemVariables,
    pub(super) positions: HashMap<Variable, Col>,
    /// A typical size of each column.
    pub(super) units: Vec<f64>,
    pub model: Model,
    column_labels: Vec<Label>,
    pub row_labels: Vec<Label>,
}

impl Builder {
    pub fn binary(&mut self, label: Label) -> Variable {
        self.add(label, variable().binary(), 1.0)
    }

    /// From zero to `most`, and typically of the size `unit`.
    pub fn amount(&mut self, label: Label, most: f64, unit: f64) -> Variable {
        self.add(label, variable().clamp(0, most), unit)
    }

    pub fn add(&mut self, label: Label, definition: VariableDefinition, unit: f64) -> Variable {
        let col = self.model.add_column(Column {
            cost: 0.0,
            lower: definition.get_min(),
            upper: definition.get_max(),
            integer: definition.is_integer(),
        });
        let variable = self.variables.add(definition);
        self.positions.insert(variable, col);
        self.units.push(power_of_two(unit));
        self.column_labels.push(label);
        variable
    }

    pub fn require(&mut self, label: Label, constraint: Constraint) {
        let row = row_of(&constraint, |variable| {
            Some((self.positions[&variable], 1.0))
        });
        self.model.rows.push(row);
        self.row_labels.push(label);
    }

    pub fn minimise(&mut self, objective: &Expression) {
        self.model.offset = objective.constant();
        for (variable, cost) in objective.linear_coefficients() {
            self.model.columns[self.positions[&variable].index()].cost = cost;
        }
    }

    /// Confines each variable to what costs `ceiling` at most, and returns `cost` as the model may
    /// then state it. For plans up to the ceiling, the result is a relaxation.
    pub fn confine(&mut self, cost: &Expression, ceiling: f64) -> Expression {
        let mut confined = Expression::from(cost.constant());
        for (variable, mut price) in cost.linear_coefficients() {
            let index = self.positions[&variable].index();
            let (column, unit) = (&mut self.model.columns[index], &mut self.units[index]);
            let affordable = ceiling / price;
            if price > 0.0 && affordable < unit.min(column.upper) {
                if column.integer {
                    column.upper = 0.0;
                } else {
                    column.upper = affordable.max(LEAST_AMOUNT * *unit).min(column.upper);
                    (price, *unit) = (ceiling / column.upper, power_of_two(column.upper));
                }
            } else if price * *unit > ceiling && column.upper > 0.0 {
                *unit = power_of_two(column.upper);
            }
            confined.add_mul(price, variable);
        }
        confined
    }

    /// `cost` without the terms whose typical amount costs less than `least`. It is never higher.
    pub fn without_small_terms(&self, cost: &Expression, least: f64) -> Expression {
        let mut kept = Expression::from(cost.constant());
        for (variable, price) in cost.linear_coefficients() {
            let index = self.positions[&variable].index();
            let is_small = (0.0..least).contains(&(price * self.units[index]));
            if !is_small || self.model.columns[index].lower < 0.0 {
                kept.add_mul(price, variable);
            }
        }
        kept
    }

    /// The median cost of a typical amount of one variable; a few prohibitive prices do not move it.
    pub fn typical_cost(&self, costs: &[&Expression]) -> f64 {
        let terms = costs.iter().flat_map(|cost| cost.linear_coefficients());
        let mut sizes: Vec<f64> = terms
            .map(|(variable, cost)| (self.positions[&variable].index(), cost))
            .filter(|&(index, cost)| cost != 0.0 && self.model.columns[index].upper > 0.0)
            .map(|(index, cost)| cost.abs() * self.units[index])
            .collect();
        sizes.sort_by(f64::total_cmp);
        power_of_two(sizes.get(sizes.len() / 2).copied().unwrap_or(1.0))
    }

    pub fn into_file(self, network: &Network, name: &str, format: FileFormat) -> (String, NameMap) {
        let speller = Speller::new(network);
        let spell = |labels: &[Label]| labels.iter().map(|label| speller.spell(label)).collect();
        let names = Names {
            model: name.to_owned(),
            columns: spell(&self.column_labels),
            rows: spell(&self.row_labels),
        };
        (write_model(self.model, names, format), speller.map)
    }
}

/// `place` gives a variable's column and unit, or nothing where it is fixed at zero.
pub(super) fn row_of(
    constraint: &Constraint,
    place: impl Fn(Variable) -> Option<(Col, f64)>,
) -> Row {
    let expression = constraint.expression();
    let mut terms: Vec<(Col, f64)> = (expression.linear_coefficients())
        .filter(|&(_, factor)| factor != 0.0)
        .filter_map(|(variable, factor)| place(variable).map(|(col, unit)| (col, factor * unit)))
        .collect();
    terms.sort_unstable_by_key(|term| term.0);
    match constraint.is_equality() {
        true => Row::equal(terms, -expression.constant()),
        false => Row::at_most(terms, -expression.constant()),
    }
}

/// Scaling by a power of two rounds nothing.
pub(crate) fn power_of_two(size: f64) -> f64 {
    match size.is_normal() && size > 0.0 {
        true => 2f64.powi(size.log2().round() as i32),
        false => 1.0,
    }
}

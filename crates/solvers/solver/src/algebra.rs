//! Collects good_lp variables and constraints as a solver's model, with what each one stands for.

use std::collections::HashMap;

use good_lp::{
    Constraint, Expression, IntoAffineExpression, ProblemVariables, Variable, VariableDefinition,
    variable,
};

use crate::scaling::SizedModel;
use crate::{Col, Column, Row};

/// A model in the instance's own units. Labels become names only when a file needs them.
pub struct Builder<Label> {
    pub sized: SizedModel,
    pub column_labels: Vec<Label>,
    pub row_labels: Vec<Label>,
    variables: ProblemVariables,
    columns: HashMap<Variable, Col>,
}

impl<Label> Default for Builder<Label> {
    fn default() -> Self {
        Self {
            sized: SizedModel::default(),
            column_labels: Vec::new(),
            row_labels: Vec::new(),
            variables: ProblemVariables::new(),
            columns: HashMap::new(),
        }
    }
}

impl<Label> Builder<Label> {
    pub fn binary(&mut self, label: Label) -> Variable {
        self.add(label, variable().binary(), 1.0)
    }

    /// From zero to `most`, and scaled as an amount of this `size`.
    pub fn amount(&mut self, label: Label, most: f64, size: f64) -> Variable {
        self.add(label, variable().clamp(0, most), size)
    }

    pub fn add(&mut self, label: Label, definition: VariableDefinition, size: f64) -> Variable {
        let column = Column {
            cost: 0.0,
            lower: definition.get_min(),
            upper: definition.get_max(),
            integer: definition.is_integer(),
        };
        let variable = self.variables.add(definition);
        self.columns.insert(variable, self.sized.add(column, size));
        self.column_labels.push(label);
        variable
    }

    pub fn require(&mut self, label: Label, constraint: Constraint) {
        let row = row_of(&constraint, |variable| Some((self.col(variable), 1.0)));
        self.sized.model.rows.push(row);
        self.row_labels.push(label);
    }

    pub fn set_cost(&mut self, variable: Variable, cost: f64) {
        let col = self.col(variable);
        self.sized.model.columns[col.index()].cost = cost;
    }

    pub fn minimise(&mut self, objective: &Expression) {
        self.sized.model.offset = objective.constant();
        for (variable, cost) in objective.linear_coefficients() {
            self.set_cost(variable, cost);
        }
    }

    /// Drops the rows that have no terms, and hold.
    pub fn drop_empty_rows(&mut self) {
        let says_something = |row: &Row| !row.terms.is_empty() || row.violation(&[]) > 0.0;
        let mut is_kept = self.sized.model.rows.iter().map(says_something);
        self.row_labels.retain(|_| is_kept.next() == Some(true));
        self.sized.model.rows.retain(says_something);
    }

    pub fn col(&self, variable: Variable) -> Col {
        self.columns[&variable]
    }

    /// In no particular order.
    pub fn columns(&self) -> impl Iterator<Item = (Variable, Col)> {
        self.columns.iter().map(|(&variable, &col)| (variable, col))
    }
}

/// `place` gives a variable's column and unit, or nothing where it is fixed at zero.
pub fn row_of(constraint: &Constraint, place: impl Fn(Variable) -> Option<(Col, f64)>) -> Row {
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

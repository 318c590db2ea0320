//! Collects good_lp variables and constraints as a solver's model, with what each one stands for.

use std::collections::HashMap;

use flow::{DemandId, LaneId, SiteId};
use good_lp::{
    Constraint, IntoAffineExpression, ProblemVariables, Variable, VariableDefinition, variable,
};
use instance::{CustomerId, LevelId, ProductId};
use solver::{Col, Column, Row};

use crate::scaling::SizedModel;

/// A family's name in the docs and the check, and the indices of one of its members.
pub(super) type Label = (&'static str, Subject);

#[derive(Clone, Copy, Debug)]
pub(super) enum Subject {
    Network,
    Site(SiteId),
    Level(SiteId, LevelId),
    Supply(SiteId, ProductId),
    Lane(LaneId),
    Flow(LaneId, ProductId),
    Demand(DemandId),
    Customer(CustomerId),
    /// A site that may serve a customer, with one product or with all.
    Assignment(SiteId, CustomerId, Option<ProductId>),
    /// A site and a demand that it may serve.
    Delivery(SiteId, DemandId),
}

#[derive(Default)]
pub(super) struct Builder {
    pub sized: SizedModel,
    pub column_labels: Vec<Label>,
    pub row_labels: Vec<Label>,
    variables: ProblemVariables,
    columns: HashMap<Variable, Col>,
}

impl Builder {
    pub fn binary(&mut self, label: Label, cost: f64) -> Variable {
        self.add(label, variable().binary(), cost)
    }

    pub fn amount(&mut self, label: Label, cost: f64, most: f64) -> Variable {
        self.add(label, variable().clamp(0, most), cost)
    }

    fn add(&mut self, label: Label, definition: VariableDefinition, cost: f64) -> Variable {
        let column = Column {
            cost,
            lower: definition.get_min(),
            upper: definition.get_max(),
            integer: definition.is_integer(),
        };
        let variable = self.variables.add(definition);
        self.columns
            .insert(variable, self.sized.add(column, column.upper));
        self.column_labels.push(label);
        variable
    }

    pub fn require(&mut self, label: Label, constraint: Constraint) {
        let expression = constraint.expression();
        let terms = expression
            .linear_coefficients()
            .filter(|term| term.1 != 0.0);
        let mut terms: Vec<_> = terms
            .map(|(variable, factor)| (self.columns[&variable], factor))
            .collect();
        terms.sort_unstable_by_key(|term| term.0);
        let row = match constraint.is_equality() {
            true => Row::equal(terms, -expression.constant()),
            false => Row::at_most(terms, -expression.constant()),
        };
        if !row.terms.is_empty() || row.violation(&[]) > 0.0 {
            self.sized.model.rows.push(row);
            self.row_labels.push(label);
        }
    }

    pub fn col(&self, variable: Variable) -> Col {
        self.columns[&variable]
    }
}

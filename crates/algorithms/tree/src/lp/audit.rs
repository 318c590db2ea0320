//! Holds each step that discards points against [`Hooks::known_point`].

use solver::{Col, Row};

use super::branching::Branch;
use super::domain::Restriction;
use super::engine::Engine;
use super::{Hooks, INTEGRALITY};
use crate::Verdict;

impl<H: Hooks> Engine<'_, H> {
    /// Puts rows into the pool. Every row enters here.
    pub(super) fn add_cuts(&mut self, step: &str, rows: Vec<Row>) {
        self.audit_rows(step, &rows);
        self.relaxation.pool.insert(rows);
    }

    pub(super) fn audit_model(&self) {
        self.audit_rows("a row of the model", &self.model.rows);
        self.audit_rows("a cut of an earlier search", &self.options.cuts);
        let objective = (self.hooks.known_point()).map(|point| self.model.objective(point));
        if let Some(objective) = objective.filter(|objective| !objective.is_nan()) {
            self.audit_bound("the model's objective", objective);
        }
    }

    fn audit_rows(&self, step: &str, rows: &[Row]) {
        // General cuts rest on the global bounds, and so may rightly cut off a point beyond them.
        let domain = &self.relaxation.domain;
        let Some(point) = self.known_within(|col| domain.global_bounds(col)) else {
            return;
        };
        for row in rows {
            let terms = (row.terms.iter()).map(|&(col, factor)| factor * point[col.index()]);
            let size: f64 = terms.map(f64::abs).sum();
            if !size.is_nan() {
                (self.hooks).audit_cut(step, row.violation(point), size.max(1.0));
            }
        }
    }

    /// Takes a bound on the node that is loaded.
    pub(super) fn audit_bound(&self, step: &str, bound: f64) {
        if self.known_in_node().is_some() {
            self.hooks.audit_bound(step, bound);
        }
    }

    /// Takes a fixing of the whole tree, before it is made.
    pub(super) fn audit_global_fixing(&self, fixing: Restriction, cutoff: f64) {
        let point = self.known_within(|col| self.relaxation.domain.global_bounds(col));
        if point.is_some_and(|point| fixing.excludes(point)) {
            (self.hooks).audit_bound("reduced-cost fixing at the root", cutoff);
        }
    }

    pub(super) fn audit_fixings(&self, fixings: &[Restriction], cutoff: f64) {
        let point = self.known_in_node();
        if point.is_some_and(|point| fixings.iter().any(|fixing| fixing.excludes(point))) {
            self.hooks.audit_bound("reduced-cost fixing", cutoff);
        }
    }

    pub(super) fn audit_verdict(&self, verdict: &Verdict<Branch>) {
        let Some(point) = self.known_in_node() else {
            return;
        };
        match verdict {
            Verdict::Closed { bound } | Verdict::Postponed { bound } => {
                self.hooks.audit_bound("the pruning of a node", *bound);
            }
            Verdict::Split(children) => {
                let sides = children.iter();
                let sides = sides.filter(|child| !child.branch.restriction.excludes(point));
                let bounds = sides.map(|child| child.bound);
                let least = bounds.fold(f64::INFINITY, f64::min);
                self.hooks.audit_bound("branching", least);
            }
        }
    }

    fn known_in_node(&self) -> Option<&[f64]> {
        self.known_within(|col| self.relaxation.domain.bounds(col))
    }

    /// The known point, if it surely lies within these bounds. A value that is not known does only
    /// while its column has the model's own.
    fn known_within(&self, bounds: impl Fn(Col) -> (f64, f64)) -> Option<&[f64]> {
        let point = self.hooks.known_point()?;
        let mut columns = self.model.columns.iter().zip(point).enumerate();
        let is_within = columns.all(|(index, (column, &value))| {
            let (lower, upper) = bounds(Col::new(index));
            match value.is_nan() {
                true => lower <= column.lower && upper >= column.upper,
                false => (lower - INTEGRALITY..=upper + INTEGRALITY).contains(&value),
            }
        });
        is_within.then_some(point)
    }
}

impl Restriction {
    fn excludes(&self, point: &[f64]) -> bool {
        let value = point[self.col.index()];
        value < self.lower - INTEGRALITY || value > self.upper + INTEGRALITY
    }
}

//! The audited plan in the formulation's variables, and the claims that are held against it.

use instance::ProductId;
use method::Audit;
use plan::Plan;
use solver::Row;

use super::context::Context;
use super::lagrangian::Lagrangian;
use crate::model::formulation::encoding::{design_point, is_within, point_of};
use crate::model::formulation::{Formulation, NOMINAL_COST, ShareRange, Var};

/// The plan itself may miss each row by the check's tolerance, so a row counts as this much larger.
const LEEWAY: f64 = 10.0;

pub(crate) struct KnownPoint<'a> {
    audit: &'a Audit<Plan>,
    model: &'a Formulation<'a>,
    /// The formulation leaves out orders that no optimal plan needs. If the plan has such, some plan
    /// of its design is no dearer, and only the design is known: all else is NaN.
    values: Vec<f64>,
    is_in_node: bool,
}

impl<'a> KnownPoint<'a> {
    /// `None` without an audit, or if the plan opens other sites.
    pub fn new(context: Context<'a>) -> Option<Self> {
        let (model, (audit, plan)) = (context.model, context.incumbent.audit()?);
        let plan = context.restriction.narrow_plan(plan)?;
        let Some(values) = point_of(model, &plan).or_else(|| design_point(model, &plan.design))
        else {
            audit.fail(
                "the formulation's variables",
                "they leave out the audited plan's design",
            );
            return None;
        };
        let known = Self {
            audit,
            model,
            values,
            is_in_node: true,
        };
        if let Some((cost, _)) = known.sum(&model.costs, 0..model.costs.len()) {
            known.check_bound("the formulation's objective", cost);
        }
        for row in model.stated_rows() {
            known.check_row("a row of the formulation", &row, None);
        }
        Some(known)
    }

    pub fn enter(&mut self, forbidden: &[bool], ranges: &[ShareRange]) {
        let vars = (0..forbidden.len()).filter(|&var| forbidden[var]);
        self.is_in_node =
            self.avoids(vars.map(Var::new)) && ranges.iter().all(|range| self.is_within(range));
    }

    /// Takes a bound on the node, in the formulation's money.
    pub fn check_bound(&self, step: &str, bound: f64) {
        if self.is_in_node {
            self.audit.check_bound(step, bound * self.model.money);
        }
    }

    pub fn check_row(&self, step: &str, row: &Row, scope: Option<ShareRange>) {
        let terms = (row.terms.iter()).map(|&(var, factor)| factor * self.values[var.index()]);
        let size: f64 = terms.map(f64::abs).sum();
        let is_money =
            (row.terms.first()).is_some_and(|term| self.model.delivery_of(term.0).is_some());
        if !size.is_nan() && scope.is_none_or(|range| self.is_within(&range)) {
            let size = (LEEWAY * size.max(1.0)).max(if is_money { NOMINAL_COST } else { 0.0 });
            (self.audit).check_cut(step, row.violation(&self.values), size);
        }
    }

    /// No weighted row may add to the plan's cost. This shows a wrong one long before a bound does.
    pub fn check_lagrangian(&self, lagrangian: &Lagrangian) {
        if let Some((value, size)) = self.sum(&lagrangian.prices, 0..self.values.len()) {
            let excess = lagrangian.constant + value - self.audit.cost() / self.model.money;
            self.check_excess("the weighting of the rows by product", excess, size);
        }
    }

    /// Takes the least that a product's variables cost at these prices, or the shared ones.
    pub fn check_pricing(&self, product: Option<ProductId>, prices: &[f64], bound: f64) {
        let (step, block) = match product {
            Some(product) => ("the pricing of a product", product.index()),
            None => (
                "the pricing of sizes and segments",
                self.model.data.items.len(),
            ),
        };
        if let Some((value, size)) = self.sum(prices, self.model.layout.span(block)) {
            self.check_excess(step, bound - value, size);
        }
    }

    /// Takes variables that are fixed at zero, as the plans that have one cost `bound` at least.
    pub fn check_fixing(&self, vars: &[Var], bound: f64) {
        if vars.iter().any(|var| self.values[var.index()] > 0.0) {
            self.check_bound("the fixing of a size or segment by its reduced cost", bound);
        }
    }

    /// Takes each side of a split, as what it forbids and the ranges that it keeps to.
    pub fn check_split<'s>(&self, mut sides: impl Iterator<Item = (&'s [Var], &'s [ShareRange])>) {
        let is_held = sides.any(|(forbidden, ranges)| {
            !forbidden.iter().any(|var| self.values[var.index()] > 0.0)
                && ranges.iter().all(|range| self.is_within(range))
        });
        if self.is_in_node && !is_held {
            (self.audit).fail("branching by product", "no side holds the audited plan");
        }
    }

    fn check_excess(&self, step: &str, excess: f64, size: f64) {
        if self.is_in_node {
            let [excess, size] =
                [excess, LEEWAY * size.max(NOMINAL_COST)].map(|sum| sum * self.model.money);
            self.audit.check_cut(step, excess, size);
        }
    }

    /// What these variables cost at the plan, and the size of the terms, unless one is not known.
    fn sum(&self, prices: &[f64], vars: std::ops::Range<usize>) -> Option<(f64, f64)> {
        let terms = vars.map(|var| prices[var] * self.values[var]);
        let size: f64 = terms.clone().map(f64::abs).sum();
        (!size.is_nan()).then(|| (terms.sum(), size))
    }

    fn avoids(&self, mut vars: impl Iterator<Item = Var>) -> bool {
        vars.all(|var| self.values[var.index()] == 0.0)
    }

    fn is_within(&self, range: &ShareRange) -> bool {
        is_within(self.model, range, &self.values)
    }
}

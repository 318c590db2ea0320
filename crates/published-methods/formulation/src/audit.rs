//! The audited plan's design as a point of a published model.

use method::{Audit, Monitor};
use plan::Plan;
use plan::multi_echelon::Design;
use solver::Row;

/// What the design decides of a model's columns. The others are NaN.
pub struct KnownDesign<'a> {
    audit: &'a Audit<Plan>,
    values: Vec<f64>,
    money: f64,
    ceiling: f64,
}

/// The audit and its design, without the sources that serve nobody: the models leave those out.
pub(crate) fn audited_design(monitor: &Monitor) -> Option<(&Audit<Plan>, Design)> {
    let audit = monitor.audit()?;
    let Plan::MultiEchelon(plan) = audit.plan() else {
        return None;
    };
    let mut design = plan.design.clone();
    for (dc, sources) in design.sourcing.iter_mut_enumerated() {
        for (product, source) in sources.iter_mut_enumerated() {
            let mut retailers = plan.design.assignment.iter();
            *source = source.filter(|_| retailers.any(|serving| serving[product] == Some(dc)));
        }
    }
    Some((audit, design))
}

impl<'a> KnownDesign<'a> {
    /// `money` is what a unit of the model's objective stands for.
    pub(crate) fn new(audit: &'a Audit<Plan>, values: Vec<f64>, money: f64, ceiling: f64) -> Self {
        Self {
            audit,
            values,
            money,
            ceiling,
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Takes a bound on the model's objective, for points that include this design.
    pub fn check_bound(&self, step: &str, bound: f64) {
        self.audit
            .check_bound(step, (bound * self.money).min(self.ceiling));
    }

    pub fn check_cut(&self, step: &str, violation: f64, size: f64) {
        self.audit.check_cut(step, violation, size);
    }

    /// A row on a column that the design does not decide passes.
    pub fn check_row(&self, step: &str, row: &Row) {
        let terms = (row.terms.iter()).map(|&(col, factor)| factor * self.values[col.index()]);
        let size: f64 = terms.map(f64::abs).sum();
        if !size.is_nan() {
            self.check_cut(step, row.violation(&self.values), size.max(1.0));
        }
    }
}

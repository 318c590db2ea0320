//! The plan of `--audit`, in the terms of the core.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};
use method::{Audit, Monitor};
use plan::Plan;

use crate::model::{Core, Source};
use crate::sites::AuditedDesign;

/// What rounding may add to a part of a bound, as a share of the size of its terms.
const ROUNDING: f64 = 1e-7;

pub(crate) struct AuditedPlan<'a> {
    pub audit: &'a Audit<Plan>,
    pub open: &'a IndexVec<DcId, bool>,
    pub design: AuditedDesign<'a>,
    /// A customer whom the core would rather lose than serve from there is lost, at no higher cost.
    pub sources: IndexVec<CustomerId, Source>,
}

impl<'a> AuditedPlan<'a> {
    /// `None` without an audit, and for a plan that no step claims anything about.
    pub fn new(core: &Core, monitor: &'a Monitor) -> Option<Self> {
        let audit = monitor.audit()?;
        let plan = core.covered(audit.plan())?;
        let source = |(customer, &source): (CustomerId, &Source)| {
            let is_kept = core.cost(source, customer).is_finite();
            source.filter(|_| is_kept || core.customers[customer].must_be_served())
        };
        Some(Self {
            audit,
            open: &plan.open,
            design: AuditedDesign::new(audit, &plan.open),
            sources: plan.assignment.iter_enumerated().map(source).collect(),
        })
    }

    pub fn served_by(&self, dc: DcId) -> impl Iterator<Item = CustomerId> + Clone {
        (self.sources.indices()).filter(move |&customer| self.sources[customer] == Some(dc))
    }

    /// Takes a claim on one part of a bound, and what that part is worth in this plan.
    pub fn check_part(&self, step: &str, claimed: f64, actual: f64, size: f64) {
        if claimed.is_nan() || claimed > actual + ROUNDING * size {
            let how = format!("it claims at least {claimed} where the audited plan has {actual}");
            self.audit.fail(step, how);
        }
    }

    /// Takes whether the plan is left after a step that may only discard infeasible ones.
    pub fn check_kept(&self, step: &str, is_kept: bool) {
        if !is_kept {
            self.audit.fail(step, "it discards the audited plan");
        }
    }
}

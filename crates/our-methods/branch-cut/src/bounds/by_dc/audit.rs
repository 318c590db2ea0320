//! The audited plan's sizes, against which the engine holds its steps.

use instance::DcId;
use lagrangian::{Auditor, Design};
use method::Audit;
use plan::Plan;

use crate::incumbent::Incumbent;
use crate::model::domain::Domain;

pub(crate) struct KnownSizes<'a> {
    audit: &'a Audit<Plan>,
    sizes: Design<DcId>,
}

impl<'a> KnownSizes<'a> {
    /// `None` without an audit, or if the domain does not hold its plan.
    pub fn within(domain: &Domain, incumbent: &Incumbent<'a>) -> Option<Self> {
        let (audit, plan) = incumbent.audit()?;
        let sizes = plan.design.levels.iter_enumerated().map(|(dc, &level)| {
            (domain.of(dc)).find(|&size| domain.sizes.all[size].level == level)
        });
        let sizes = sizes.collect::<Option<_>>()?;
        (domain.states.contains(&sizes)).then_some(Self { audit, sizes })
    }
}

impl Auditor<DcId> for KnownSizes<'_> {
    fn design(&self) -> &Design<DcId> {
        &self.sizes
    }

    fn cost(&self) -> f64 {
        self.audit.cost()
    }

    fn check_bound(&self, step: &str, bound: f64) {
        (self.audit).check_bound(
            &format!("{step}, in the relaxation by DC or by retailer"),
            bound,
        );
    }
}

//! The audited plan's sizes, and the claims on a domain that are held against it.

use method::Audit;
use plan::Plan;

use crate::incumbent::Incumbent;
use crate::model::domain::{Domain, SizeId};

pub(crate) struct KnownSizes<'a> {
    pub audit: &'a Audit<Plan>,
    /// One for each DC.
    pub sizes: Vec<SizeId>,
}

impl<'a> KnownSizes<'a> {
    /// `None` without an audit, or if the domain does not hold its plan.
    pub fn within(domain: &Domain, incumbent: &Incumbent<'a>) -> Option<Self> {
        let (audit, plan) = incumbent.audit()?;
        let sizes = plan.design.levels.iter_enumerated().map(|(dc, &level)| {
            (domain.of(dc)).find(|&size| domain.sizes.all[size].level == level)
        });
        let sizes = sizes.collect::<Option<_>>()?;
        Some(Self { audit, sizes })
    }

    pub fn avoids(&self, forbidden: &[SizeId]) -> bool {
        !self.sizes.iter().any(|size| forbidden.contains(size))
    }
}

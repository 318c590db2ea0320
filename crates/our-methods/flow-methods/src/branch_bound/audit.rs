//! The audited plan, in the terms of the method.

use flow::{Destination, FlowPlan, SiteId};
use index_vec::{IndexVec, index_vec};
use lagrangian::Auditor;
use method::Audit;

use super::problem::{BundleId, Design, FlowProblem};

pub(crate) struct AuditedPlan<'a> {
    audit: &'a Audit<FlowPlan>,
    design: Design,
    /// A site that delivers each bundle.
    pub sources: IndexVec<BundleId, Option<SiteId>>,
}

impl<'a> AuditedPlan<'a> {
    pub fn new(problem: &FlowProblem, audit: &'a Audit<FlowPlan>) -> Option<Self> {
        let Some(design) = problem.design_of(audit.plan()) else {
            audit.fail(
                "the choice of levels",
                "a level was dropped that no other replaces",
            );
            return None;
        };
        let mut sources = index_vec![None; problem.demands.bundles.len()];
        for flow in audit.plan().flows.iter().filter(|flow| flow.quantity > 0.0) {
            let Destination::Customer(customer) = flow.to else {
                continue;
            };
            for (id, bundle) in problem.demands.of(customer) {
                let needs = problem.demands.needs_of(bundle);
                if needs.iter().any(|need| need.product == flow.product) {
                    sources[id] = Some(flow.from);
                }
            }
        }
        Some(Self {
            audit,
            design,
            sources,
        })
    }
}

impl Auditor<SiteId> for AuditedPlan<'_> {
    fn design(&self) -> &Design {
        &self.design
    }

    fn cost(&self) -> f64 {
        self.audit.cost()
    }

    fn check_bound(&self, step: &str, bound: f64) {
        self.audit.check_bound(step, bound);
    }
}

//! DCs as the resources of the decomposition engine. Each has two states, closed and open.

use std::ops::RangeInclusive;
use std::sync::Arc;

use index_vec::IndexVec;
use instance::DcId;
use lagrangian::{Auditor, Resources, StateId};
use method::Audit;
use plan::Plan;

use crate::model::Status;

pub(crate) type Sites = lagrangian::Domain<DcId>;
pub(crate) type Design = lagrangian::Design<DcId>;

#[inline]
pub(crate) fn state(dc: DcId, is_open: bool) -> StateId {
    StateId::new(2 * dc.index() + usize::from(is_open))
}

/// The DC that is open in this state, if any.
#[inline]
pub(crate) fn opened(state: StateId) -> Option<DcId> {
    (state.index() % 2 == 1).then(|| DcId::new(state.index() / 2))
}

/// Takes each DC's status, fixed cost and capacity, and the capacity that all need together.
pub(crate) fn all_sites(
    dcs: impl Iterator<Item = (Status, f64, f64)>,
    count: RangeInclusive<usize>,
    need: f64,
) -> Sites {
    let dcs: IndexVec<DcId, _> = dcs.collect();
    let sizes = dcs
        .iter()
        .map(|&(_, fixed_cost, capacity)| (fixed_cost, capacity));
    let resources = Resources::single_tier(sizes, need, count);
    under_rules(resources, dcs.iter().map(|it| it.0))
}

/// The same DCs, where a design keeps the need and the quotas one at a time, as the verifier does.
pub(crate) fn verifiable_sites(
    dcs: impl Iterator<Item = (Status, f64, f64)> + Clone,
    count: RangeInclusive<usize>,
    need: f64,
) -> Sites {
    let mut resources = Resources::default();
    (dcs.clone()).for_each(|(_, cost, capacity)| resources.add(Some(0.0), [(cost, capacity)]));
    resources.add_tier(resources.ids(), need);
    resources.add_quota(resources.ids(), count);
    under_rules(resources, dcs.map(|it| it.0))
}

fn under_rules(resources: Resources<DcId>, statuses: impl Iterator<Item = Status>) -> Sites {
    let mut sites = Sites::full(&Arc::new(resources));
    for (dc, status) in statuses.enumerate().filter(|it| it.1 != Status::Free) {
        sites.remove(state(DcId::new(dc), status == Status::Closed));
    }
    sites
}

/// The DCs of the plan of `--audit`.
#[derive(Clone)]
pub(crate) struct AuditedDesign<'a> {
    audit: &'a Audit<Plan>,
    design: Design,
}

impl<'a> AuditedDesign<'a> {
    pub fn new(audit: &'a Audit<Plan>, open: &IndexVec<DcId, bool>) -> Self {
        let states = open
            .iter_enumerated()
            .map(|(dc, &is_open)| state(dc, is_open));
        Self {
            audit,
            design: states.collect(),
        }
    }
}

impl Auditor<DcId> for AuditedDesign<'_> {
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

/// How fast each customer's price moves, given how far its costs spread.
pub(crate) fn relative_scales(mut spreads: Vec<f64>) -> Vec<f64> {
    let mut sorted = spreads.clone();
    sorted.sort_by(f64::total_cmp);
    let typical = sorted.get(sorted.len() / 2).filter(|&&spread| spread > 0.0);
    for spread in &mut spreads {
        *spread = typical.map_or(1.0, |typical| (*spread / typical).clamp(0.02, 50.0));
    }
    spreads
}

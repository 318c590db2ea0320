//! DCs as the resources of the decomposition engine. Each has two states, closed and open.

use std::ops::RangeInclusive;
use std::sync::Arc;

use index_vec::IndexVec;
use instance::DcId;
use lagrangian::{Auditor, Resources, StateId};
use method::{Audit, Ending, Settings};
use plan::Plan;
use tree::{End, Limits, Progress};

use crate::model::Status;
use crate::tracker::Tracker;

/// The memory for open nodes, in bytes. Beyond it a search goes depth first.
const NODE_MEMORY: usize = 1 << 30;

pub(crate) type Sites = lagrangian::Domain<DcId>;
pub(crate) type Design = lagrangian::Design<DcId>;

#[inline]
pub(crate) fn state(dc: DcId, is_open: bool) -> StateId {
    StateId::new(2 * dc.index() + usize::from(is_open))
}

/// Takes each DC's status, fixed cost and capacity, and the capacity that all need together.
pub(crate) fn all_sites(
    dcs: impl Iterator<Item = (Status, f64, f64)>,
    count: RangeInclusive<usize>,
    need: f64,
) -> Sites {
    let (mut resources, mut barred) = (Resources::<DcId>::default(), Vec::new());
    for (dc, (status, fixed_cost, capacity)) in dcs.enumerate() {
        resources.add(Some(0.0), [(fixed_cost, capacity)]);
        if status != Status::Free {
            barred.push(state(DcId::new(dc), status == Status::Closed));
        }
    }
    resources.add_tier(resources.ids(), need);
    resources.add_quota(resources.ids(), count);
    let mut sites = Sites::full(&Arc::new(resources));
    barred.into_iter().for_each(|state| sites.remove(state));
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

/// For a tree whose open nodes take about `node_size` bytes each.
pub(crate) fn tree_limits(tracker: &Tracker, settings: &Settings, node_size: usize) -> Limits {
    Limits {
        stop: tracker.monitor.stop().clone(),
        nodes: settings.node_limit,
        open_nodes: NODE_MEMORY / (node_size + 1024),
    }
}

pub(crate) fn report(tracker: &Tracker, bound: f64, progress: &Progress) {
    tracker.prove(bound);
    tracker.monitor.record("nodes", progress.explored);
    tracker.monitor.record("open_nodes", progress.open);
}

/// Takes how a tree ended, and its bound.
pub(crate) fn ending(tracker: &Tracker, end: End, bound: f64) -> Ending {
    match end {
        End::Exhausted => tracker.conclude(bound),
        End::Stopped => Ending::Stopped,
        End::NodeLimit => Ending::NodeLimit,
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

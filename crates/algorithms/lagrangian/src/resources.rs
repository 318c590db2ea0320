//! What a model tells the engine about its resources.
//!
//! A resource is anything whose cost is not linear in its load, such as a site. It takes one of a
//! few states, such as closed, small or large.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use index_vec::{Idx, IndexVec};

index_vec::define_index_type! {
    /// One state of one resource. A resource's states lie together.
    pub struct StateId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

#[cfg(test)]
index_vec::define_index_type! {
    pub(crate) struct TestId = u8;
}

/// A number for each state.
pub type ByState = IndexVec<StateId, f64>;

/// One state for each resource.
pub type Design<R> = IndexVec<R, StateId>;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct State<R> {
    pub resource: R,
    pub is_open: bool,
    pub fixed_cost: f64,
    /// In the unit of its tier's need.
    pub capacity: f64,
}

/// How many of some resources may be open. Two quotas are disjoint, or one holds the other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quota<R> {
    pub members: Arc<[R]>,
    pub count: RangeInclusive<usize>,
}

/// Resources that do the same job.
#[derive(Clone, Debug)]
pub(crate) struct Tier<R> {
    pub members: Arc<[R]>,
    /// The capacity that they have together in every plan.
    pub need: f64,
}

#[derive(Clone, Debug)]
pub struct Resources<R: Idx> {
    states: IndexVec<StateId, State<R>>,
    ranges: IndexVec<R, Range<usize>>,
    pub(crate) tiers: Vec<Tier<R>>,
    pub(crate) quotas: Vec<Quota<R>>,
    pub(crate) is_joint: bool,
}

impl<R: Idx> Default for Resources<R> {
    fn default() -> Self {
        Self {
            states: IndexVec::new(),
            ranges: IndexVec::new(),
            tiers: Vec::new(),
            quotas: Vec::new(),
            is_joint: false,
        }
    }
}

impl<R: Idx> Resources<R> {
    /// One tier of sites that are each closed at no cost, or open with a fixed cost and a capacity.
    /// Where few are undecided, its need and all quotas are kept at once.
    pub fn single_tier(
        sites: impl IntoIterator<Item = (f64, f64)>,
        need: f64,
        count: RangeInclusive<usize>,
    ) -> Self {
        let mut resources = Self::default();
        sites
            .into_iter()
            .for_each(|size| resources.add(Some(0.0), [size]));
        resources.add_tier(resources.ids(), need);
        resources.add_quota(resources.ids(), count);
        resources.is_joint = true;
        resources
    }

    /// Adds the next resource. It may close if that has a cost, and `sizes` has the fixed cost and
    /// the capacity of each way to be open, smallest first.
    pub fn add(&mut self, closing_cost: Option<f64>, sizes: impl IntoIterator<Item = (f64, f64)>) {
        self.is_joint = false;
        let (resource, start) = (self.ranges.next_idx(), self.states.len());
        let state = |is_open, (fixed_cost, capacity)| State {
            resource,
            is_open,
            fixed_cost,
            capacity,
        };
        let closed = closing_cost.map(|cost| state(false, (cost, 0.0)));
        let open = sizes.into_iter().map(|size| state(true, size));
        self.states.extend(closed.into_iter().chain(open));
        self.ranges.push(start..self.states.len());
    }

    /// Names resources that do the same job, and the capacity that they need together, which may
    /// be zero. No two tiers share a resource.
    pub fn add_tier(&mut self, members: impl IntoIterator<Item = R>, need: f64) {
        let members = members.into_iter().collect();
        self.tiers.push(Tier { members, need });
    }

    /// Limits how many of these resources are open. They are whole tiers.
    pub fn add_quota(
        &mut self,
        members: impl IntoIterator<Item = R>,
        count: RangeInclusive<usize>,
    ) {
        let members = members.into_iter().collect();
        self.quotas.push(Quota { members, count });
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = R> + Clone + use<R> {
        (0..self.ranges.len()).map(R::from_usize)
    }

    pub fn states(&self) -> &IndexVec<StateId, State<R>> {
        &self.states
    }

    /// Closed first, and then by capacity.
    pub fn states_of(
        &self,
        resource: R,
    ) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<R> {
        self.ranges[resource].clone().map(StateId::new)
    }

    /// The state of least value among those that `counts` accepts, unless all are infinite.
    pub(crate) fn cheapest(
        &self,
        resource: R,
        values: &ByState,
        counts: impl Fn(&State<R>) -> bool,
    ) -> Option<StateId> {
        let states = self.states_of(resource);
        let allowed = states.filter(|&it| values[it] < f64::INFINITY && counts(&self.states[it]));
        allowed.min_by(|&one, &other| values[one].total_cmp(&values[other]))
    }
}

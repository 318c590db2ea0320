//! The designs that are left in a part of the search.

use std::ops::RangeInclusive;
use std::sync::Arc;

use index_vec::{Idx, IndexVec, index_vec};

use crate::{ByState, Design, Quota, Resources, StateId};

#[derive(Clone, Debug)]
pub struct Domain<R: Idx> {
    resources: Arc<Resources<R>>,
    allowed: IndexVec<StateId, bool>,
    /// The smallest first.
    quotas: Vec<Quota<R>>,
}

impl<R: Idx> Domain<R> {
    /// Every design that keeps the resources' own quotas.
    pub fn full(resources: &Arc<Resources<R>>) -> Self {
        let mut domain = Self {
            resources: Arc::clone(resources),
            allowed: index_vec![true; resources.states().len()],
            quotas: Vec::new(),
        };
        for quota in &resources.quotas {
            domain.limit(&quota.members, quota.count.clone());
        }
        domain
    }

    /// This design alone, whatever the quotas say of it.
    pub fn of_design(resources: &Arc<Resources<R>>, design: &Design<R>) -> Self {
        let states = resources.states().iter_enumerated();
        Self {
            resources: Arc::clone(resources),
            allowed: states.map(|(id, it)| design[it.resource] == id).collect(),
            quotas: Vec::new(),
        }
    }

    pub fn resources(&self) -> &Arc<Resources<R>> {
        &self.resources
    }

    pub fn quotas(&self) -> &[Quota<R>] {
        &self.quotas
    }

    #[inline]
    pub fn allows(&self, state: StateId) -> bool {
        self.allowed[state]
    }

    pub fn remove(&mut self, state: StateId) {
        self.allowed[state] = false;
    }

    /// Removes the states whose bound reaches `cutoff`, and gives the least of those bounds.
    pub fn remove_beyond(&mut self, bounds: &ByState, cutoff: f64) -> f64 {
        let mut least = f64::INFINITY;
        for (is_allowed, &bound) in self.allowed.iter_mut().zip(bounds) {
            if *is_allowed && bound >= cutoff {
                (*is_allowed, least) = (false, least.min(bound));
            }
        }
        least
    }

    /// Leaves a resource only the states that `keep` accepts, unless that would leave it none.
    pub fn narrow(&mut self, resource: R, keep: impl Fn(StateId) -> bool) {
        if self.states(resource).any(&keep) {
            for state in self.resources.states_of(resource) {
                self.allowed[state] &= keep(state);
            }
        }
    }

    /// Allows only this many of the members to be open, on top of any limit that they have.
    pub fn limit(&mut self, members: &Arc<[R]>, count: RangeInclusive<usize>) {
        match self.quotas.iter_mut().find(|it| it.members == *members) {
            Some(Quota { count: old, .. }) => {
                *old = *old.start().max(count.start())..=*old.end().min(count.end());
            }
            None => {
                let place = (self.quotas).partition_point(|it| it.members.len() < members.len());
                let members = Arc::clone(members);
                self.quotas.insert(place, Quota { members, count });
            }
        }
    }

    /// Closed first, and then by capacity.
    pub fn states(&self, resource: R) -> impl DoubleEndedIterator<Item = StateId> + Clone {
        (self.resources.states_of(resource)).filter(|&state| self.allowed[state])
    }

    pub fn may_open(&self, resource: R) -> bool {
        let largest = self.states(resource).next_back();
        largest.is_some_and(|state| self.resources.states()[state].is_open)
    }

    pub fn may_close(&self, resource: R) -> bool {
        let smallest = self.states(resource).next();
        smallest.is_some_and(|state| !self.resources.states()[state].is_open)
    }

    /// Whether it has more than one state left.
    pub fn is_free(&self, resource: R) -> bool {
        self.states(resource).nth(1).is_some()
    }

    /// Every resource at its largest; `None` if one has no state left.
    pub fn largest(&self) -> Option<Design<R>> {
        let ids = self.resources.ids();
        ids.map(|id| self.states(id).next_back()).collect()
    }

    pub fn contains(&self, design: &Design<R>) -> bool {
        let is_open = |id: &&R| self.resources.states()[design[**id]].is_open;
        let keeps = |it: &Quota<R>| (it.count).contains(&it.members.iter().filter(is_open).count());
        design.iter().all(|&state| self.allowed[state]) && self.quotas.iter().all(keeps)
    }

    /// Whether no resource has a choice. One design is then left, or none.
    pub fn is_decided(&self) -> bool {
        !self.resources.ids().any(|id| self.is_free(id))
    }
}

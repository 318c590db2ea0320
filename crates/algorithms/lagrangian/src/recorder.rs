//! Writing a search's proof to a certificate.

use std::sync::Mutex;

use certificate::{Decision, Log, Part, Row, State};
use index_vec::{Idx, IndexVec, index_vec};

use crate::{ByState, Domain, StateId, locked};

/// What a certificate calls a model's resources, states and prices.
pub trait Naming<R: Idx>: Sync {
    /// The certificate's states that this one stands for: its own, and any that the model left out
    /// as no better. They belong to one resource.
    fn states(&self, state: StateId) -> Vec<State>;

    /// It may leave out the prices that mean nothing in this domain.
    fn prices(&self, domain: &Domain<R>, prices: &[f64]) -> Vec<(Row, f64)>;
}

/// All threads of a search share one.
pub struct Recorder<'a, R: Idx> {
    log: &'a Log,
    naming: Box<dyn Naming<R> + 'a>,
    /// For each state: its best bound at the root, and the part whose prices gave that. The part is
    /// taken once the state has been dropped.
    at_root: Mutex<IndexVec<StateId, (f64, Option<Part>)>>,
}

impl<'a, R: Idx> Recorder<'a, R> {
    pub fn new(log: &'a Log, naming: impl Naming<R> + 'a) -> Self {
        Self {
            log,
            naming: Box::new(naming),
            at_root: Mutex::default(),
        }
    }

    pub fn log(&self) -> &'a Log {
        self.log
    }

    /// Names the tiers whose capacity the choice of a design counts on, with their resources as the
    /// certificate numbers them. `sites` is their number in one period.
    pub fn add_covers(&self, domain: &Domain<R>, sites: usize) {
        for tier in domain.resources().tiers.iter().filter(|it| it.need > 0.0) {
            let members = tier.members.iter().map(|id| id.index());
            self.log.add(&certificate::Step::Cover {
                period: (tier.members[0].index() / sites) as u32,
                sites: members.map(|id| (id % sites) as u32).collect(),
            });
        }
    }

    /// Gives the part that later steps are to be about.
    pub fn bound(&self, part: Part, domain: &Domain<R>, prices: &[f64]) -> Part {
        match part == Part::UNRECORDED || self.log.is_full() {
            true => Part::UNRECORDED,
            false => self.log.bound(part, self.naming.prices(domain, prices)),
        }
    }

    /// Records what [`Domain::remove_beyond`] is about to remove, by the prices that made `part`.
    pub fn drop_beyond(&self, part: Part, domain: &Domain<R>, bounds: &ByState, cutoff: f64) {
        let dropped = (bounds.indices()).filter(|&it| domain.allows(it) && bounds[it] >= cutoff);
        let states = dropped.flat_map(|it| self.naming.states(it));
        self.log.drop_states(part, states.collect());
    }

    /// Takes the bounds by state at the prices that made `part`, through which the whole search runs.
    pub fn note_root(&self, part: Part, domain: &Domain<R>, bounds: &ByState) {
        let mut at_root = locked(&self.at_root);
        if at_root.is_empty() {
            *at_root = index_vec![(f64::NEG_INFINITY, None); bounds.len()];
        }
        for (state, &bound) in bounds.iter_enumerated().filter(|it| domain.allows(it.0)) {
            if bound > at_root[state].0 {
                at_root[state] = (bound, Some(part));
            }
        }
    }

    /// Drops every state whose bound at the root reaches `cutoff`, in the whole search.
    pub fn drop_at_root(&self, cutoff: f64) {
        let mut dropped = Vec::new();
        for (state, (bound, part)) in locked(&self.at_root).iter_mut_enumerated() {
            dropped.extend(part.take_if(|_| *bound >= cutoff).map(|it| (it, state)));
        }
        dropped.sort_by_key(|it| it.0.index());
        for own in dropped.chunk_by(|one, other| one.0 == other.0) {
            let states = own.iter().flat_map(|it| self.naming.states(it.1));
            self.log.drop_states(own[0].0, states.collect());
        }
    }

    /// The first side has these states of one resource, of which there is at least one.
    pub fn split_states(&self, part: Part, states: impl Iterator<Item = StateId>) -> [Part; 2] {
        let named: Vec<State> = states.flat_map(|it| self.naming.states(it)).collect();
        let (resource, options) = (named[0].0, named.iter().map(|it| it.1).collect());
        self.log
            .split(part, Decision::Options { resource, options })
    }

    /// On the first side, at most so many of the members are open.
    pub(crate) fn split_count(
        &self,
        part: Part,
        domain: &Domain<R>,
        members: &[R],
        most: usize,
    ) -> [Part; 2] {
        // A site that the model keeps open, as that costs nothing, could close in the certificate.
        let (all, mut resources, mut open) = (domain.resources(), Vec::new(), 0);
        for first in members.iter().filter_map(|&id| all.states_of(id).next()) {
            match all.states()[first].is_open {
                true => open += 1,
                false => resources.push(self.naming.states(first)[0].0),
            }
        }
        resources.sort_unstable();
        let most = most.saturating_sub(open) as u32;
        self.log.split(part, Decision::Count { resources, most })
    }
}

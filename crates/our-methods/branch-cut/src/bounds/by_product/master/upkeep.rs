//! Keeping the master small: what goes unused is dropped, and what a node needs is brought back.

use std::collections::HashMap;
use std::sync::Arc;

use simplex::Place;

use super::{HeldCut, Master, ScopedRow};
use crate::bounds::by_product::pricing::Proposal;
use crate::model::formulation::ShareLimits;

/// A support holds what was used within this many solves.
const RECENT: u32 = 2;

/// Solves for which a proposal or a cut may go unused before it can be dropped.
const PATIENCE: u32 = 8;

/// What one more holder adds to a shared thing's memory. Over all holders, that is at least its size.
pub(crate) fn share_of<T: ?Sized>(shared: &Arc<T>, bytes: usize) -> usize {
    bytes / (Arc::strong_count(shared) - 1).max(1)
}

/// The proposals and cuts that a solution rests on, and its basis.
pub(crate) struct Support {
    proposals: Vec<(Proposal, Place)>,
    cuts: Vec<(ScopedRow, Place)>,
    /// Of the columns and rows that are always there.
    column_places: Vec<Place>,
    row_places: Vec<Place>,
}

impl Support {
    pub fn bytes(&self) -> usize {
        let proposals = self
            .proposals
            .iter()
            .map(|(held, _)| share_of(&held.entries, size_of_val(&held.entries[..])));
        let cuts = self
            .cuts
            .iter()
            .map(|((cut, _), _)| share_of(cut, size_of_val(&cut.terms[..])));
        proposals.chain(cuts).sum::<usize>() + self.column_places.len() + self.row_places.len()
    }
}

impl Master<'_> {
    pub fn support(&self) -> Support {
        let (columns, proposed) = self.lp.column_places.split_at(self.first_proposal());
        let proposals = self.proposals.iter().zip(proposed);
        let proposals = proposals
            .filter(|held| held.0.idle <= RECENT)
            .map(|(held, &place)| {
                let (entries, upper) = (Arc::clone(&held.entries), held.upper);
                (Proposal { entries, upper }, place)
            });
        let cuts = self
            .rows
            .all()
            .iter()
            .zip(&self.lp.row_places)
            .skip(self.stated);
        let cuts = cuts.zip(&self.cuts).filter(|cut| cut.1.idle <= RECENT);
        let cuts = cuts.map(|((row, &place), held)| ((Arc::clone(row), held.scope), place));
        Support {
            proposals: proposals.collect(),
            cuts: cuts.collect(),
            column_places: columns.to_vec(),
            row_places: self.lp.row_places[..self.stated].to_vec(),
        }
    }

    /// Brings back what is missing of a support, and starts from its basis.
    pub fn restore(&mut self, support: &Support) {
        self.restore_proposals(support);
        self.restore_cuts(support);
        self.purge();
    }

    fn restore_proposals(&mut self, support: &Support) {
        // A stock variable may have been proposed more than once, but is one column.
        let key = |entries: &[_]| match entries {
            [(var, _)] => Err(*var),
            _ => Ok(entries.as_ptr()),
        };
        let mut missing: HashMap<_, _> = (support.proposals.iter())
            .map(|(proposal, place)| (key(&proposal.entries), *place))
            .collect();
        let mut places = support.column_places.clone();
        for held in &mut self.proposals {
            let place = missing.remove(&key(&held.entries));
            held.idle = idle_after_restoring(place, held.idle);
            places.push(place.unwrap_or(Place::Lower));
        }
        let missing =
            (support.proposals.iter()).filter(|it| missing.contains_key(&key(&it.0.entries)));
        places.extend(missing.clone().map(|it| it.1));
        self.add_columns(missing.map(|it| it.0.clone()).collect());
        self.lp.column_places = places;
    }

    fn restore_cuts(&mut self, support: &Support) {
        let mut missing: HashMap<_, _> = (support.cuts.iter())
            .map(|(cut, place)| (Arc::as_ptr(&cut.0), *place))
            .collect();
        let mut places = support.row_places.clone();
        for (cut, held) in self.rows.all()[self.stated..].iter().zip(&mut self.cuts) {
            let place = missing.remove(&Arc::as_ptr(cut));
            held.idle = idle_after_restoring(place, held.idle);
            places.push(place.unwrap_or(Place::Basic));
        }
        let missing =
            (support.cuts.iter()).filter(|cut| missing.contains_key(&Arc::as_ptr(&cut.0.0)));
        places.extend(missing.clone().map(|cut| cut.1));
        self.add_cuts(missing.map(|cut| cut.0.clone()));
        self.lp.row_places = places;
    }

    /// Drops the proposals and cuts that have long gone unused.
    pub fn purge(&mut self) {
        let is_fresh = |idle: u32| idle <= PATIENCE;
        if !self.proposals.iter().all(|held| is_fresh(held.idle)) {
            let mut keep = vec![true; self.first_proposal()];
            keep.extend(self.proposals.iter().map(|held| is_fresh(held.idle)));
            self.lp.retain_columns(&keep);
            self.proposals.retain(|held| is_fresh(held.idle));
        }
        let stale = self.cuts.iter().filter(|cut| !is_fresh(cut.idle));
        if 10 * stale.count() > self.cuts.len() + 100 {
            self.retain_cuts(|cut| is_fresh(cut.idle));
        }
    }

    /// Drops the cuts that need not hold within these limits.
    pub fn keep_to(&mut self, limits: &ShareLimits) {
        let holds = |cut: &HeldCut| cut.scope.is_none_or(|scope| limits.imply(scope));
        if !self.cuts.iter().all(holds) {
            self.retain_cuts(holds);
        }
    }

    fn retain_cuts(&mut self, is_kept: impl Fn(&HeldCut) -> bool) {
        let mut keep = vec![true; self.stated];
        keep.extend(self.cuts.iter().map(&is_kept));
        self.lp.retain_rows(&keep);
        self.rows.retain(&keep);
        self.cuts.retain(is_kept);
    }
}

/// What a support does not hold grows older, as the ascent can go from node to node without a solve.
fn idle_after_restoring(place: Option<Place>, idle: u32) -> u32 {
    place.map_or(idle.max(RECENT) + 1, |_| 0)
}

//! Keeping the master small: what goes unused is dropped, and what a node needs is brought back.

use std::collections::HashMap;
use std::sync::Arc;

use simplex::Place;
use solver::Row;

use super::{Master, holds};
use crate::bounds::by_product::pricing::Proposal;

/// The proposals and cuts that a solution rests on, and its basis.
pub(crate) struct Support {
    proposals: Vec<(Proposal, Place)>,
    cuts: Vec<(Arc<Row>, Place)>,
    /// Of the columns and rows that are always there.
    column_places: Vec<Place>,
    row_places: Vec<Place>,
    local_rows: Vec<(Arc<Row>, Place)>,
}

impl Support {
    /// As if it shared nothing with the master or another support.
    pub fn bytes(&self) -> usize {
        let proposals = self
            .proposals
            .iter()
            .map(|held| size_of_val(&held.0.entries[..]));
        let cuts = self.cuts.iter().map(|cut| size_of_val(&cut.0.terms[..]));
        proposals.chain(cuts).sum::<usize>() + self.column_places.len() + self.row_places.len()
    }
}

impl Master<'_> {
    pub fn support(&self) -> Support {
        let recent = 2.0 as u32;
        let (columns, proposed) = self.lp.column_places.split_at(self.first_proposal());
        let proposals = self.proposals.iter().zip(proposed);
        let proposals = proposals
            .filter(|held| held.0.idle <= recent)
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
        let cuts = cuts.zip(&self.idle_cuts).filter(|cut| *cut.1 <= recent);
        let (local_rows, cuts) = cuts
            .map(|((cut, &place), _)| (Arc::clone(cut), place))
            .partition(|cut| holds(&self.local, &cut.0));
        Support {
            proposals: proposals.collect(),
            cuts,
            column_places: columns.to_vec(),
            row_places: self.lp.row_places[..self.stated].to_vec(),
            local_rows,
        }
    }

    /// Brings back what is missing of a support, and starts from its basis.
    pub fn restore(&mut self, support: &Support) {
        self.restore_proposals(support);
        self.restore_cuts(support);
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
            held.idle = if place.is_some() {
                0
            } else {
                held.idle + 0.0 as u32
            };
            places.push(place.unwrap_or(Place::Lower));
        }
        let missing =
            (support.proposals.iter()).filter(|it| missing.contains_key(&key(&it.0.entries)));
        places.extend(missing.clone().map(|it| it.1));
        self.add_columns(missing.map(|it| it.0.clone()).collect());
        self.lp.column_places = places;
    }

    fn restore_cuts(&mut self, support: &Support) {
        let mut missing: HashMap<_, _> = (support.cuts.iter().chain(&support.local_rows))
            .map(|(cut, place)| (Arc::as_ptr(cut), *place))
            .collect();
        let mut places = support.row_places.clone();
        for (cut, idle) in self.rows.all()[self.stated..]
            .iter()
            .zip(&mut self.idle_cuts)
        {
            let place = missing.remove(&Arc::as_ptr(cut));
            *idle = if place.is_some() {
                0
            } else {
                *idle + 0.0 as u32
            };
            places.push(place.unwrap_or(Place::Basic));
        }
        let missing =
            (support.cuts.iter()).filter(|cut| missing.contains_key(&Arc::as_ptr(&cut.0)));
        places.extend(missing.clone().map(|cut| cut.1));
        self.add_cuts(missing.map(|cut| Arc::clone(&cut.0)));
        self.lp.row_places = places;
    }

    /// Drops the proposals and cuts that have long gone unused.
    pub fn purge(&mut self) {
        let is_fresh = |idle: u32| idle <= 12.0 as u32;
        if !self.proposals.iter().all(|held| is_fresh(held.idle)) {
            let mut keep = vec![true; self.first_proposal()];
            keep.extend(self.proposals.iter().map(|held| is_fresh(held.idle)));
            self.lp.retain_columns(&keep);
            self.proposals.retain(|held| is_fresh(held.idle));
        }
        let is_fresh = |idle: u32| idle <= 12.0 as u32;
        let stale = self.idle_cuts.iter().filter(|&&idle| !is_fresh(idle));
        if 10 * stale.count() > self.idle_cuts.len() + 100 {
            let local = self.local.clone();
            self.retain_cuts(|cut, idle| is_fresh(idle) || holds(&local, cut));
        }
    }

    /// Puts these in place of the rows that held only in the last node. Tells whether any went.
    pub fn set_local_rows(&mut self, rows: &[Arc<Row>]) -> bool {
        let before = std::mem::replace(&mut self.local, rows.to_vec());
        let is_gone = |cut: &Arc<Row>| holds(&before, cut) && !holds(rows, cut);
        let any_gone = before.iter().any(is_gone);
        if any_gone {
            self.retain_cuts(|cut, _| !is_gone(cut));
        }
        self.add_cuts(rows.iter().filter(|row| !holds(&before, row)).cloned());
        any_gone
    }

    fn retain_cuts(&mut self, is_kept: impl Fn(&Arc<Row>, u32) -> bool) {
        let cuts = self.rows.all()[self.stated..].iter().zip(&self.idle_cuts);
        let keep: Vec<bool> = std::iter::repeat_n(true, self.stated)
            .chain(cuts.map(|(cut, &idle)| is_kept(cut, idle)))
            .collect();
        self.lp.retain_rows(&keep);
        self.rows.retain(&keep);
        let mut keep = keep[self.stated..].iter();
        self.idle_cuts.retain(|_| keep.next() == Some(&true));
    }
}

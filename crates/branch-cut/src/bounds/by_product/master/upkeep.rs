//! Keeping the master small: what goes unused is dropped, and what a node needs is brought back.

use std::collections::HashSet;
use std::sync::Arc;

use solver::{Row, SolverError};

use super::{Master, holds};
use crate::bounds::by_product::pricing::Proposal;

/// Solves for which a proposal or a cut may go unused before it can be dropped.
const PATIENCE: u32 = 12;

/// A support holds what was used within this many solves.
const RECENT: u32 = 2;

/// The proposals and cuts that a solution rests on.
pub(crate) struct Support {
    proposals: Vec<Proposal>,
    cuts: Vec<Arc<Row>>,
}

impl Support {
    /// As if it shared nothing with the master or another support.
    pub fn bytes(&self) -> usize {
        let proposals = self
            .proposals
            .iter()
            .map(|proposal| size_of_val(&proposal.entries[..]));
        proposals
            .chain(self.cuts.iter().map(|cut| size_of_val(&cut.terms[..])))
            .sum()
    }
}

impl Master<'_> {
    pub fn support(&self) -> Support {
        let proposals = self.proposals.iter().filter(|held| held.idle <= RECENT);
        let cuts = self.cuts().filter(|&(_, idle)| idle <= RECENT);
        Support {
            proposals: proposals
                .map(|held| Proposal {
                    entries: Arc::clone(&held.entries),
                    upper: held.upper,
                })
                .collect(),
            cuts: cuts.map(|(cut, _)| Arc::clone(cut)).collect(),
        }
    }

    /// Brings back what is missing of a support, and spares the rest from the next purge.
    pub fn restore(&mut self, support: &Support) -> Result<(), SolverError> {
        let mut missing: HashSet<_> = support
            .proposals
            .iter()
            .map(|proposal| proposal.entries.as_ptr())
            .collect();
        for held in self
            .proposals
            .iter_mut()
            .filter(|held| missing.remove(&held.entries.as_ptr()))
        {
            held.idle = 0;
        }
        let stocks = self.stocks();
        let is_missing = |proposal: &&Proposal| {
            missing.contains(&proposal.entries.as_ptr())
                && stocks.binary_search(&proposal.entries[0].0).is_err()
        };
        self.add_columns(
            support
                .proposals
                .iter()
                .filter(is_missing)
                .cloned()
                .collect(),
        )?;
        let mut missing: HashSet<_> = support.cuts.iter().map(Arc::as_ptr).collect();
        for (cut, idle) in self.rows.all()[self.stated..]
            .iter()
            .zip(&mut self.idle_cuts)
        {
            *idle = if missing.remove(&Arc::as_ptr(cut)) {
                0
            } else {
                *idle
            };
        }
        self.add_cuts(
            support
                .cuts
                .iter()
                .filter(|cut| missing.contains(&Arc::as_ptr(cut)))
                .cloned(),
        )
    }

    /// Drops the proposals and cuts that have long gone unused, once there are enough of them.
    pub fn purge(&mut self) -> Result<(), SolverError> {
        let is_stale = |idle: u32| idle > PATIENCE;
        if 4 * self
            .proposals
            .iter()
            .filter(|proposal| is_stale(proposal.idle))
            .count()
            > self.proposals.len() + 100
        {
            let first = self.first_proposal();
            self.lp
                .retain_columns(|col| col < first || !is_stale(self.proposals[col - first].idle))?;
            self.proposals.retain(|proposal| !is_stale(proposal.idle));
        }
        let stale = self
            .idle_cuts
            .iter()
            .filter(|&&idle| is_stale(idle))
            .count();
        if 4 * stale > self.idle_cuts.len() + 100 {
            let local = self.local.clone();
            self.retain_cuts(|cut, idle| !is_stale(idle) || holds(&local, cut))?;
        }
        Ok(())
    }

    /// Puts these in place of the rows that held only in the last node. Tells whether any went.
    pub fn set_local_rows(&mut self, rows: &[Arc<Row>]) -> Result<bool, SolverError> {
        let before = std::mem::replace(&mut self.local, rows.to_vec());
        let is_gone = |cut: &Arc<Row>| holds(&before, cut) && !holds(rows, cut);
        let any_gone = before.iter().any(is_gone);
        if any_gone {
            self.retain_cuts(|cut, _| !is_gone(cut))?;
            self.basis_feasible = false;
        }
        self.add_cuts(rows.iter().filter(|row| !holds(&before, row)).cloned())?;
        Ok(any_gone)
    }

    fn retain_cuts(&mut self, is_kept: impl Fn(&Arc<Row>, u32) -> bool) -> Result<(), SolverError> {
        let cuts = self.rows.all()[self.stated..].iter().zip(&self.idle_cuts);
        let keep: Vec<bool> = std::iter::repeat_n(true, self.stated)
            .chain(cuts.map(|(cut, &idle)| is_kept(cut, idle)))
            .collect();
        self.lp.retain_rows(|row| keep[row])?;
        self.rows.retain(&keep);
        let mut keep = keep[self.stated..].iter();
        self.idle_cuts.retain(|_| keep.next() == Some(&true));
        Ok(())
    }
}

//! The cuts: those in the LP, and a bounded store of those that wait outside it.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use solver::{Lp, Row, SolverError};

use super::FEASIBILITY;

/// A cut leaves the LP after being slack in this many solves in a row.
const MAX_AGE: u32 = 8;

pub struct Pool {
    model_rows: usize,
    capacity: usize,
    /// In the order of the LP's rows, after the model's own.
    active: Vec<Cut>,
    /// Longest unused first.
    waiting: Vec<Cut>,
    known: HashSet<u64>,
    added: u64,
}

struct Cut {
    row: Row,
    fingerprint: u64,
    norm: f64,
    age: u32,
}

impl Pool {
    pub(super) fn new(model_rows: usize, capacity: usize) -> Self {
        Self {
            model_rows,
            capacity,
            active: Vec::new(),
            waiting: Vec::new(),
            known: HashSet::new(),
            added: 0,
        }
    }

    /// Every cut, the most recently useful first. [`super::Options::cuts`] takes them back.
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        let cuts = self.active.iter().chain(self.waiting.iter().rev());
        cuts.map(|cut| &cut.row)
    }

    /// The cuts in the LP, in the order of its rows.
    pub(super) fn active_rows(&self) -> impl Iterator<Item = &Row> {
        self.active.iter().map(|cut| &cut.row)
    }

    pub(super) fn added(&self) -> u64 {
        self.added
    }

    pub(super) fn insert(&mut self, rows: impl IntoIterator<Item = Row>) {
        for row in rows {
            debug_assert!(row.terms.iter().all(|term| term.1.is_finite()));
            debug_assert!(!row.lower.is_nan() && !row.upper.is_nan());
            let fingerprint = fingerprint(&row);
            if self.known.insert(fingerprint) {
                let squares: f64 = row.terms.iter().map(|(_, factor)| factor * factor).sum();
                self.added += 1;
                self.waiting.push(Cut {
                    row,
                    fingerprint,
                    norm: squares.sqrt().max(1e-12),
                    age: 0,
                });
            }
        }
    }

    /// Moves the waiting cuts that the LP's point violates most into the LP; false if none is.
    pub(super) fn enforce(&mut self, lp: &mut Lp, most: usize) -> Result<bool, SolverError> {
        let mut violated: Vec<(usize, f64)> = (self.waiting.iter().enumerate())
            .filter_map(|(position, cut)| {
                let violation = cut.row.violation(lp.values());
                (violation > FEASIBILITY).then_some((position, violation / cut.norm))
            })
            .collect();
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        violated.truncate(most.max(1));
        if !violated.is_empty() {
            let chosen: HashSet<usize> = violated.iter().map(|entry| entry.0).collect();
            let mut positions = 0..;
            let is_chosen = |_: &mut Cut| positions.next().is_some_and(|at| chosen.contains(&at));
            let entering: Vec<Cut> = self.waiting.extract_if(.., is_chosen).collect();
            let rows: Vec<Row> = entering.iter().map(|cut| cut.row.clone()).collect();
            lp.add_rows(&rows)?;
            self.active.extend(entering);
        }
        self.forget_oldest();
        Ok(!violated.is_empty())
    }

    /// Notes which cuts are slack at the LP's optimum.
    pub(super) fn age(&mut self, lp: &Lp) {
        debug_assert_eq!(lp.activities().len(), self.model_rows + self.active.len());
        let activities = &lp.activities()[self.model_rows..];
        for (cut, activity) in self.active.iter_mut().zip(activities) {
            let slack = (activity - cut.row.lower).min(cut.row.upper - activity);
            cut.age = if slack > FEASIBILITY { cut.age + 1 } else { 0 };
        }
    }

    /// Takes long-slack cuts out of the LP, once there are enough to pay for a new factorisation.
    pub(super) fn retire(&mut self, lp: &mut Lp) -> Result<(), SolverError> {
        let is_old = |cut: &Cut| cut.age >= MAX_AGE;
        let old = self.active.iter().filter(|cut| is_old(cut)).count();
        if old < 10.max(self.active.len() / 5) {
            return Ok(());
        }
        let first = self.model_rows;
        lp.retain_rows(|row| row < first || !is_old(&self.active[row - first]))?;
        let leaving = self.active.extract_if(.., |cut| is_old(cut));
        self.waiting
            .extend(leaving.map(|cut| Cut { age: 0, ..cut }));
        Ok(())
    }

    fn forget_oldest(&mut self) {
        let mut entries = 0;
        let overflow = self.waiting.iter().rposition(|cut| {
            entries += cut.row.terms.len() + 1;
            entries > self.capacity
        });
        for cut in self.waiting.drain(..overflow.map_or(0, |last| last + 1)) {
            self.known.remove(&cut.fingerprint);
        }
    }
}

fn fingerprint(row: &Row) -> u64 {
    let mut hasher = DefaultHasher::new();
    (row.lower.to_bits(), row.upper.to_bits()).hash(&mut hasher);
    for (col, factor) in &row.terms {
        (col, factor.to_bits()).hash(&mut hasher);
    }
    hasher.finish()
}

//! The cuts, in bounded memory: those in the LP, and those that wait outside it.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use solver::{Lp, Row, SolverError};

use super::FEASIBILITY;

/// A cut leaves the LP after being slack in this many solves in a row.
const MAX_AGE: u32 = 8;

pub struct Pool {
    model_rows: usize,
    /// In entries, for the waiting cuts and for those in the LP.
    capacity: usize,
    lp_capacity: usize,
    /// In the order of the LP's rows, after the model's own.
    active: Vec<Cut>,
    active_entries: usize,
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

impl Cut {
    fn entries(&self) -> usize {
        self.row.terms.len() + 1
    }

    fn is_old(&self) -> bool {
        self.age >= MAX_AGE
    }
}

impl Pool {
    pub(super) fn new(model_rows: usize, capacity: usize, lp_capacity: usize) -> Self {
        Self {
            model_rows,
            capacity,
            lp_capacity,
            active: Vec::new(),
            active_entries: 0,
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
            self.active_entries += entering.iter().map(Cut::entries).sum::<usize>();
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
        let old = self.active.iter().filter(|cut| cut.is_old()).count();
        if old < 10.max(self.active.len() / 5) {
            return Ok(());
        }
        self.remove_old(lp)
    }

    pub(super) fn fills_lp(&self) -> bool {
        self.active_entries >= self.lp_capacity
    }

    /// Halves the cuts of a full LP, since cuts that stay tight never grow old. Those without a
    /// price go first, and among them the longest slack and then the earliest.
    pub(super) fn make_room(&mut self, lp: &mut Lp) -> Result<(), SolverError> {
        if !self.fills_lp() {
            return Ok(());
        }
        let duals = &lp.duals()[self.model_rows..];
        let mut order: Vec<usize> = (0..self.active.len()).collect();
        order.sort_by_key(|&at| (duals[at] != 0.0, Reverse(self.active[at].age)));
        let mut left = self.active_entries;
        for at in order {
            if left > self.lp_capacity / 2 {
                left -= self.active[at].entries();
                self.active[at].age = MAX_AGE;
            }
        }
        self.remove_old(lp)
    }

    fn remove_old(&mut self, lp: &mut Lp) -> Result<(), SolverError> {
        let first = self.model_rows;
        lp.retain_rows(|row| row < first || !self.active[row - first].is_old())?;
        for cut in self.active.extract_if(.., |cut| cut.is_old()) {
            self.active_entries -= cut.entries();
            self.waiting.push(Cut { age: 0, ..cut });
        }
        Ok(())
    }

    pub(super) fn forget_oldest(&mut self) {
        let mut entries = 0;
        let overflow = self.waiting.iter().rposition(|cut| {
            entries += cut.entries();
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

//! Which columns a neighbourhood holds.
//!
//! The integer columns with a priority are the decisions, and the others follow from them. In a
//! model without priorities every integer column is a decision.

use rand::Rng;
use rand::seq::IndexedRandom;
use solver::{Col, Model};

use super::submodel::Bounds;
use crate::lp::INTEGRALITY;

/// A row of at most this many terms ties its columns into one choice.
const SHORT_ROW: usize = 6;

pub(super) struct Graph {
    /// The rows of each column, by position.
    rows: Vec<Vec<usize>>,
    is_decision: Vec<bool>,
}

type Values = Vec<(Col, f64)>;

impl Graph {
    pub fn new(model: &Model, priorities: &[u8]) -> Self {
        let mut rows = vec![Vec::new(); model.columns.len()];
        for (position, row) in model.rows.iter().enumerate() {
            for (col, _) in &row.terms {
                rows[col.index()].push(position);
            }
        }
        let are_alike = priorities.iter().all(|&priority| priority == 0);
        let has_priority = |index| priorities.get(index).is_some_and(|&priority| priority > 0);
        let columns = model.columns.iter().enumerate();
        Self {
            rows,
            is_decision: columns
                .map(|(index, column)| column.integer && (are_alike || has_priority(index)))
                .collect(),
        }
    }

    /// The decisions that are whole at an LP's point, as in RENS.
    pub fn whole_in(&self, values: &[f64]) -> Values {
        let rounded = values
            .iter()
            .enumerate()
            .map(|(index, value)| (Col::new(index), value.round()));
        self.shared_with(&rounded.collect::<Values>(), values)
    }

    /// The decisions in which the best point and an LP's point agree, as in RINS.
    pub fn shared_with(&self, best: &[(Col, f64)], values: &[f64]) -> Values {
        let agrees = |(col, value): &(Col, f64)| (values[col.index()] - value).abs() <= INTEGRALITY;
        self.decisions(best).filter(agrees).collect()
    }

    /// The decisions that the best point takes, but for a `share` of them that lie together in
    /// rows. Those that it declines are not held, or the released ones could not move.
    pub fn outside_random_rows(
        &self,
        model: &Model,
        best: &[(Col, f64)],
        share: f64,
        random: &mut impl Rng,
    ) -> Values {
        let taken: Values = self
            .decisions(best)
            .filter(|entry| entry.1 != 0.0)
            .collect();
        let mut is_held = vec![false; self.rows.len()];
        taken
            .iter()
            .for_each(|(col, _)| is_held[col.index()] = true);
        let mut left = (share * taken.len() as f64).ceil() as usize;
        for _ in 0..taken.len() {
            let seed = taken.choose(random).filter(|_| left > 0);
            let Some(&(seed, _)) = seed else { break };
            let row = self.rows[seed.index()].choose(random);
            let beside = row.into_iter().flat_map(|&row| &model.rows[row].terms);
            for col in [seed].into_iter().chain(beside.map(|term| term.0)) {
                if left > 0 && is_held[col.index()] {
                    for tied in self.tied_to(model, col) {
                        left =
                            left.saturating_sub(std::mem::take(&mut is_held[tied.index()]).into());
                    }
                }
            }
        }
        taken
            .into_iter()
            .filter(|(col, _)| is_held[col.index()])
            .collect()
    }

    /// The best point's other integers that no free decision reaches, in one row or through one
    /// continuous column.
    pub fn far_from_free_decisions(
        &self,
        model: &Model,
        best: &[(Col, f64)],
        bounds: &Bounds,
    ) -> Values {
        let mut is_near: Vec<bool> = (self.is_decision.iter().enumerate())
            .map(|(index, &is_decision)| is_decision && bounds.is_free(Col::new(index)))
            .collect();
        for _ in 0..2 {
            let passes_on = |&(col, _): &(Col, f64)| {
                let index = col.index();
                is_near[index] && (self.is_decision[index] || !model.columns[index].integer)
            };
            let rows = model
                .rows
                .iter()
                .filter(|row| row.terms.iter().any(passes_on));
            for row in rows.collect::<Vec<_>>() {
                for (col, _) in row
                    .terms
                    .iter()
                    .filter(|term| !self.is_decision[term.0.index()])
                {
                    is_near[col.index()] = true;
                }
            }
        }
        let is_far =
            |(col, _): &(Col, f64)| !self.is_decision[col.index()] && !is_near[col.index()];
        best.iter().copied().filter(is_far).collect()
    }

    fn decisions(&self, point: &[(Col, f64)]) -> impl Iterator<Item = (Col, f64)> {
        point
            .iter()
            .copied()
            .filter(|(col, _)| self.is_decision[col.index()])
    }

    /// A column, and those that share a short row with it.
    fn tied_to(&self, model: &Model, col: Col) -> impl Iterator<Item = Col> {
        let rows = self.rows[col.index()]
            .iter()
            .map(|&row| &model.rows[row].terms);
        let terms = rows.filter(|terms| terms.len() <= SHORT_ROW).flatten();
        terms.map(|term| term.0).chain([col])
    }
}

//! The LP that is solved: the formulation, with each product's variables replaced by a mix of its
//! patterns. It stays small, as patterns and cuts come and go with need.
//!
//! Its columns are the shared variables, then the artificial ones that keep it feasible, then the
//! products' proposals. Its rows are the stated ones, then the cuts.

mod matrix;
mod upkeep;

use std::sync::Arc;

use solver::{Col, Column, Lp, LpLimits, LpStatus, Model, Row, SolverError, Stop};

use crate::bounds::by_product::pricing::Proposal;
use crate::model::formulation::{Formulation, NOMINAL_COST, Var, value_at};
use matrix::{MasterColumn, Rows};
pub(crate) use upkeep::Support;

/// Iterations per row after which one simplex hands over to the other.
const TURN_PER_ROW: u32 = 10;

/// Past this price on the artificial columns, the LP's arithmetic cannot be trusted.
const HIGHEST_PENALTY: f64 = 1e6 * NOMINAL_COST;

pub(crate) struct Master<'a> {
    formulation: &'a Formulation<'a>,
    lp: Lp,
    rows: Rows<'a>,
    stated: usize,
    /// By cut: solves since it last bound.
    idle_cuts: Vec<u32>,
    /// The cuts that hold only in the node at hand.
    local: Vec<Arc<Row>>,
    shared_allowed: Vec<bool>,
    artificials: usize,
    penalty: f64,
    proposals: Vec<MasterColumn>,
    /// Whether the last basis still satisfies every row and bound.
    basis_feasible: bool,
}

impl<'a> Master<'a> {
    pub fn new(formulation: &'a Formulation<'a>) -> Result<Self, SolverError> {
        let shared = formulation.uppers.len();
        let mut model = Model::default();
        for &cost in &formulation.costs[..shared] {
            model.add_column(Column::continuous(cost, f64::INFINITY));
        }
        let mut rows = Rows::new(&formulation.layout);
        for row in formulation.stated_rows() {
            let mut terms = shared_terms(&row, shared);
            if row.lower > 0.0 {
                terms.push((
                    model.add_column(Column::continuous(NOMINAL_COST, f64::INFINITY)),
                    1.0,
                ));
            }
            model.rows.push(Row {
                lower: row.lower,
                upper: row.upper,
                terms,
            });
            rows.push(Arc::new(row));
        }
        let mut lp = Lp::new(&model)?;
        lp.tune_for_short_solves();
        Ok(Self {
            formulation,
            lp,
            rows,
            stated: model.rows.len(),
            idle_cuts: Vec::new(),
            local: Vec::new(),
            shared_allowed: vec![true; shared],
            artificials: model.columns.len() - shared,
            penalty: NOMINAL_COST,
            proposals: Vec::new(),
            basis_feasible: false,
        })
    }

    fn first_proposal(&self) -> usize {
        self.shared_allowed.len() + self.artificials
    }

    /// Shuts exactly the columns that set a forbidden variable.
    pub fn restrict(&mut self, forbidden: &[bool]) -> Result<(), SolverError> {
        let first = self.first_proposal();
        let shared = self
            .shared_allowed
            .iter_mut()
            .zip(forbidden)
            .map(|(allowed, &forbidden)| (allowed, !forbidden, f64::INFINITY))
            .enumerate();
        let proposals = self.proposals.iter_mut().map(|proposal| {
            let is_allowed = proposal
                .entries
                .iter()
                .all(|entry| !forbidden[entry.0.index()]);
            (&mut proposal.is_allowed, is_allowed, proposal.upper)
        });
        let mut changes = Vec::new();
        for (col, (was_allowed, is_allowed, upper)) in shared.chain((first..).zip(proposals)) {
            if std::mem::replace(was_allowed, is_allowed) != is_allowed {
                changes.push((Col::new(col), 0.0, if is_allowed { upper } else { 0.0 }));
            }
        }
        self.basis_feasible &= changes.is_empty();
        self.set_penalty(NOMINAL_COST)?;
        self.lp.set_bounds(&changes)
    }

    pub fn penalty(&self) -> f64 {
        self.penalty
    }

    /// Makes the artificial columns dearer, unless they are as dear as they can be.
    pub fn raise_penalty(&mut self) -> Result<bool, SolverError> {
        if self.penalty >= HIGHEST_PENALTY {
            return Ok(false);
        }
        self.set_penalty(30.0 * self.penalty).map(|()| true)
    }

    fn set_penalty(&mut self, penalty: f64) -> Result<(), SolverError> {
        if std::mem::replace(&mut self.penalty, penalty) == penalty {
            return Ok(());
        }
        let costs: Vec<_> = (self.shared_allowed.len()..self.first_proposal())
            .map(|col| (Col::new(col), penalty))
            .collect();
        self.lp.set_costs(&costs)
    }

    pub fn solve(&mut self, stop: &Stop) -> LpStatus {
        let status = self.run_simplex(stop);
        self.basis_feasible = status == LpStatus::Optimal;
        let first = self.first_proposal();
        let (values, reduced_costs) = (
            &self.lp.values()[first..],
            &self.lp.reduced_costs()[first..],
        );
        for ((proposal, value), reduced_cost) in
            self.proposals.iter_mut().zip(values).zip(reduced_costs)
        {
            proposal.idle = if *value > 0.0 || *reduced_cost == 0.0 {
                0
            } else {
                proposal.idle + 1
            };
        }
        for (idle, dual) in self
            .idle_cuts
            .iter_mut()
            .zip(&self.lp.duals()[self.stated..])
        {
            *idle = if *dual != 0.0 { 0 } else { *idle + 1 };
        }
        status
    }

    /// On an LP this degenerate either simplex can stall for minutes, so they take turns.
    fn run_simplex(&mut self, stop: &Stop) -> LpStatus {
        let turn = TURN_PER_ROW.saturating_mul(self.rows.all().len() as u32);
        let mut limits = LpLimits {
            primal: self.basis_feasible,
            ..LpLimits::until(stop)
        };
        for factor in [1, 1, 4, 4] {
            limits.iterations = Some(turn.saturating_mul(factor));
            match self.lp.solve(&limits) {
                LpStatus::IterationLimit => limits.primal = !limits.primal,
                status => return status,
            }
            tracing::debug!(primal = !limits.primal, factor, "the master LP stalled");
        }
        LpStatus::Failed
    }

    pub fn objective(&self) -> f64 {
        self.lp.objective()
    }

    pub fn iterations(&self) -> u64 {
        self.lp.iterations()
    }

    /// Whether the last solution leans on an artificial column.
    pub fn is_artificial(&self) -> bool {
        self.lp.values()[self.shared_allowed.len()..self.first_proposal()]
            .iter()
            .any(|&value| value > 1e-8)
    }

    /// Writes the last solution in the formulation's variables.
    pub fn expand(&self, point: &mut [f64]) {
        let shared = self.shared_allowed.len();
        // Within its tolerance, the LP may use a column that is shut.
        for ((value, &found), &is_allowed) in point
            .iter_mut()
            .zip(self.lp.values())
            .zip(&self.shared_allowed)
        {
            *value = if is_allowed { found.max(0.0) } else { 0.0 };
        }
        point[shared..].fill(0.0);
        for (proposal, &weight) in self
            .proposals
            .iter()
            .zip(&self.lp.values()[self.first_proposal()..])
        {
            if weight > 0.0 && proposal.is_allowed {
                proposal
                    .entries
                    .iter()
                    .for_each(|&(var, value)| point[var.index()] += weight * value);
            }
        }
    }

    /// By product, the pattern with the most weight in the last solution.
    fn heaviest_patterns(&self) -> impl Iterator<Item = usize> + use<> {
        let mut heaviest = vec![(0.0, None); self.formulation.data.items.len()];
        let weights = &self.lp.values()[self.first_proposal()..];
        for (position, (proposal, &weight)) in self.proposals.iter().zip(weights).enumerate() {
            if proposal.is_pattern && weight > heaviest[proposal.block].0 {
                heaviest[proposal.block] = (weight, Some(position));
            }
        }
        heaviest.into_iter().filter_map(|pattern| pattern.1)
    }

    /// Moves each product of a point to its heaviest pattern, whose sources suit its assignments.
    pub fn snap_to_patterns(&self, point: &mut [f64]) {
        for position in self.heaviest_patterns() {
            let pattern = &self.proposals[position];
            point[self.formulation.layout.span(pattern.block)].fill(0.0);
            pattern
                .entries
                .iter()
                .for_each(|&(var, value)| point[var.index()] = value);
        }
    }

    /// Takes the rows, weighted by their last duals, off `prices`, and returns the weighted sum of
    /// their right-hand sides. A dual of the wrong sign counts as zero.
    pub fn price_rows(&self, prices: &mut [f64]) -> f64 {
        let mut constant = 0.0;
        for (row, &dual) in self.rows.all().iter().zip(self.lp.duals()) {
            let side = if dual > 0.0 { row.lower } else { row.upper };
            if dual != 0.0 && side.is_finite() {
                constant += dual * side;
                row.terms
                    .iter()
                    .for_each(|&(var, factor)| prices[var.index()] -= dual * factor);
            }
        }
        constant
    }

    /// By product, the price of its cheapest allowed pattern.
    pub fn cheapest_patterns(&self, prices: &[f64]) -> Vec<f64> {
        let mut cheapest = vec![f64::INFINITY; self.formulation.data.items.len()];
        for proposal in self
            .proposals
            .iter()
            .filter(|proposal| proposal.is_pattern && proposal.is_allowed)
        {
            cheapest[proposal.block] =
                cheapest[proposal.block].min(value_at(proposal.entries.iter().copied(), prices));
        }
        cheapest
    }

    /// The stock variables that are columns, in order.
    pub fn stocks(&self) -> Vec<Var> {
        let stocks = self
            .proposals
            .iter()
            .filter(|proposal| !proposal.is_pattern);
        let mut stocks: Vec<Var> = stocks.map(|proposal| proposal.entries[0].0).collect();
        stocks.sort_unstable();
        stocks
    }

    pub fn add_columns(&mut self, columns: Vec<Proposal>) -> Result<(), SolverError> {
        let (layout, mut added) = (&self.formulation.layout, Vec::new());
        for Proposal { entries, upper } in columns {
            let block = layout.block_of(entries[0].0);
            let is_pattern = entries[0].0.index() == layout.span(block).start;
            let cost = value_at(entries.iter().copied(), &self.formulation.costs);
            let proposal = MasterColumn {
                block,
                entries,
                upper,
                is_pattern,
                is_allowed: true,
                idle: 0,
            };
            added.push((
                Column::continuous(cost, upper),
                self.rows.coefficients(&proposal, 0),
            ));
            self.proposals.push(proposal);
        }
        if added.is_empty() {
            Ok(())
        } else {
            self.lp.add_columns(&added)
        }
    }

    pub fn add_cuts(
        &mut self,
        cuts: impl IntoIterator<Item = Arc<Row>>,
    ) -> Result<(), SolverError> {
        let (first_row, first_col) = (self.rows.all().len(), self.first_proposal());
        let mut added = Vec::new();
        for cut in cuts {
            added.push(Row {
                lower: cut.lower,
                upper: cut.upper,
                terms: shared_terms(&cut, self.shared_allowed.len()),
            });
            self.rows.push(cut);
            self.idle_cuts.push(0);
        }
        if added.is_empty() {
            return Ok(());
        }
        for position in self.heaviest_patterns() {
            let reference = &self.proposals[position];
            // The first artificial columns stand in for the products' patterns.
            let artificial = Col::new(self.shared_allowed.len() + reference.block);
            for (row, shift) in self.rows.shift_to(reference, first_row) {
                let row = &mut added[row - first_row];
                (row.lower, row.upper) = (row.lower - shift, row.upper - shift);
                row.terms.push((artificial, -shift));
            }
        }
        for (col, proposal) in (first_col..).zip(&self.proposals) {
            for (row, coefficient) in self.rows.coefficients(proposal, first_row) {
                added[row - first_row]
                    .terms
                    .push((Col::new(col), coefficient));
            }
        }
        self.basis_feasible = false;
        self.lp.add_rows(&added)
    }

    /// The cuts that hold in every node, each with the solves since it last bound.
    pub fn cuts(&self) -> impl Iterator<Item = (&Arc<Row>, u32)> {
        let cuts = self.rows.all()[self.stated..]
            .iter()
            .zip(self.idle_cuts.iter().copied());
        cuts.filter(|cut| !holds(&self.local, cut.0))
    }
}

fn holds(rows: &[Arc<Row>], row: &Arc<Row>) -> bool {
    rows.iter().any(|held| Arc::ptr_eq(held, row))
}

/// A shared variable is the LP's column of the same number.
fn shared_terms(row: &Row, shared: usize) -> Vec<(Col, f64)> {
    row.terms
        .iter()
        .copied()
        .take_while(|term| term.0.index() < shared)
        .collect()
}

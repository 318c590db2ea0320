//! Column and cut generation: the master LP, pricing and separation in turn, until the bound stalls.

use std::sync::Arc;

use solver::{LpStatus, Stop};

use super::accuracy::RESOLUTION;
use super::master::Master;
use super::pricing::Proposal;
use super::{Accuracy, ProductRelaxation, State};
use crate::cuts::Kind;

/// Ends a node whose columns and cuts go round in circles on the LP's last digits.
const MOST_ROUNDS: u32 = 3000;

impl ProductRelaxation<'_> {
    pub(super) fn solve_by_lp(&mut self, bound: f64, accuracy: &Accuracy) -> (State, f64) {
        let mut ending = self.converge(bound, accuracy);
        if ending.0 == State::Failed {
            // The LP's numbers have gone bad, so a new one takes its place.
            self.master = Master::new(self.formulation);
            self.master.restrict(&self.forbidden);
            ending = self.converge(ending.1, accuracy);
        }
        self.duals.sees_plants = true;
        ending
    }

    fn converge(&mut self, mut bound: f64, accuracy: &Accuracy) -> (State, f64) {
        // The parent's duals give patterns that fit this node, and often close it unsolved.
        let mut columns = self.duals.revalue(
            &|prices| self.master.cheapest_patterns(prices),
            &self.forbidden,
            accuracy.tolerance(&self.point, bound),
        );
        let (mut objective_when_cut, mut is_solved) = (f64::NEG_INFINITY, false);
        for round in 0.. {
            let (tolerance, cutoff) = (accuracy.tolerance(&self.point, bound), accuracy.cutoff());
            let known = |prices: &[f64]| self.master.cheapest_patterns(prices);
            let missed =
                self.duals
                    .prove_if_due(&known, &self.forbidden, tolerance, cutoff, is_solved);
            let unpriced = self.master.objective() - bound.max(self.duals.value().likely);
            is_solved &= missed.is_empty() || unpriced <= 2.0 * tolerance;
            columns.extend(missed);
            bound = bound.max(self.duals.value().proven);
            accuracy.note_bound(bound);
            if bound >= accuracy.cutoff() {
                return (State::CutOff, bound);
            }
            if is_solved || round == MOST_ROUNDS {
                break;
            }
            if let Some(state) = self.solve_master(columns, accuracy.stop()) {
                return (state, bound);
            }
            let (objective, tolerance) = (
                self.master.objective(),
                accuracy.tolerance(&self.point, bound),
            );
            columns = self.duals.advance(&self.master, &self.forbidden, tolerance);
            let unpriced = if columns.is_empty() {
                0.0
            } else {
                objective - bound.max(self.duals.value().likely)
            };
            let is_priced_out = unpriced <= tolerance;
            if self.master.is_artificial() {
                if self.duals.prove_empty(&self.master, &self.forbidden) {
                    if let Some(known) = self.known() {
                        known.check_bound("the proof that a node is empty", f64::INFINITY);
                    }
                    return (State::CutOff, f64::INFINITY);
                }
                if is_priced_out && self.duals.sees_plants && self.master.has_raised_penalty() {
                    // No pattern that fits its plants helps, but pricing may never prove that. With
                    // all patterns, the LP either becomes feasible or shows that it cannot.
                    self.duals.sees_plants = false;
                    let known = |prices: &[f64]| self.master.cheapest_patterns(prices);
                    columns = self.duals.revalue(&known, &self.forbidden, tolerance);
                } else if is_priced_out && !self.master.raise_penalty() {
                    break;
                }
            } else if round >= 2 && self.outgrows_lp(bound, accuracy) {
                break;
            } else if is_priced_out {
                // Earlier cuts would chase points that pricing moves anyway.
                let is_tailing_off =
                    objective - objective_when_cut <= tolerance && tolerance > RESOLUTION;
                is_solved = is_tailing_off || !self.separate(tolerance);
                objective_when_cut = objective;
            }
        }
        (
            if self.master.is_artificial() {
                State::Failed
            } else {
                State::Solved
            },
            bound,
        )
    }

    /// Returns the state in which the node ends, if it must.
    fn solve_master(&mut self, columns: Vec<Proposal>, stop: &Stop) -> Option<State> {
        self.counts.rounds += 1;
        self.counts.columns += columns.len() as u64;
        self.master.add_columns(columns);
        self.master.purge();
        let before = self.master.iterations();
        let status = self.master.solve(stop);
        self.counts.simplex_iterations += self.master.iterations() - before;
        match status {
            LpStatus::Optimal => {
                self.master.age();
                self.master.expand(&mut self.point);
                None
            }
            LpStatus::Stopped => Some(State::Stopped),
            _ => Some(State::Failed),
        }
    }

    /// Adds the cuts that the point breaks, and tells whether there were any.
    fn separate(&mut self, tolerance: f64) -> bool {
        let cuts = self.separation().cuts(tolerance);
        for cut in &cuts {
            *match cut.kind {
                Kind::Link => &mut self.counts.link_cuts,
                Kind::OutboundFreight => &mut self.counts.outbound_freight_cuts,
                Kind::InboundSegment => &mut self.counts.inbound_segment_cuts,
            } += 1;
        }
        if let Some(known) = self.known() {
            for cut in &cuts {
                known.check_row(cut.kind.step(), &cut.row, cut.scope);
            }
        }
        let is_cut = !cuts.is_empty();
        self.master
            .add_cuts(cuts.into_iter().map(|cut| (Arc::new(cut.row), cut.scope)));
        is_cut
    }
}

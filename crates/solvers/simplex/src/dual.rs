//! The dual simplex method. It may shift costs, which the caller puts back.

use solver::LpStatus;

use crate::Place;
use crate::dense::vectorised;
use crate::edges::{Edges, PIVOTS_BEFORE_SAMPLING};
use crate::vertex::{LEAST_PIVOT, LEEWAY, Limits, STALL, TOLERANCE, Vertex};

/// A column that would pay is left to the primal method. Here it costs this share of what it would
/// save, as many that cost nothing would tie.
const DEFERRED: f64 = 0.1;

impl Vertex<'_> {
    pub fn run_dual(&mut self, limits: &Limits) -> LpStatus {
        let (first, mut stalled) = (self.pivots, 0);
        for var in 0..self.places.len() {
            if self.reduced_costs[var] * self.directions[var] < -TOLERANCE {
                self.shift_cost(var, -DEFERRED * self.reduced_costs[var]);
            }
        }
        while let Some(position) = self.steepest_row() {
            if let Err(status) = self.begin_step(limits) {
                return status;
            }
            if self.pivots > first + PIVOTS_BEFORE_SAMPLING && !self.edges.is_sampled() {
                self.sample_dual_edges();
                continue;
            }
            let excess = self.excess(self.basic[position]);
            self.find_row(position);
            let Some(entering) = self.blocking_column(excess.signum()) else {
                if self.factors.updates() == 0 {
                    return LpStatus::Infeasible;
                }
                self.refactorise();
                continue;
            };
            self.find_column(entering);
            if self.is_doubtful(position, entering) {
                self.refactorise();
                continue;
            } else if self.column[position].abs() < 0.5 * LEAST_PIVOT {
                return LpStatus::Failed;
            }
            let room = self.reduced_costs[entering] * self.directions[entering];
            if room < 0.0 {
                self.shift_cost(entering, 0.0);
            }
            self.raise(entering, excess / self.column[position]);
            self.update_dual_edges(position, entering);
            self.exchange(
                position,
                entering,
                if excess > 0.0 {
                    Place::Upper
                } else {
                    Place::Lower
                },
            );
            stalled = if room > LEEWAY { 0 } else { stalled + 1 };
            if stalled == STALL {
                stalled = 0;
                self.raise_nonbasic_costs();
            }
        }
        LpStatus::Optimal
    }

    fn shift_cost(&mut self, var: usize, reduced_cost: f64) {
        self.costs[var] +=
            reduced_cost - std::mem::replace(&mut self.reduced_costs[var], reduced_cost);
    }

    fn raise_nonbasic_costs(&mut self) {
        for var in 0..self.places.len() {
            let (direction, nudge) = (self.directions[var], self.nudge());
            if direction != 0.0 && direction * self.reduced_costs[var] < nudge {
                self.shift_cost(var, direction * nudge);
            }
        }
    }

    fn steepest_row(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (position, &var) in self.basic.iter().enumerate() {
            let excess = self.excess(var);
            if excess != 0.0 {
                let length = self.edges.squared_length(var);
                if excess * excess > best.0 * length {
                    best = (excess * excess / length, Some(position));
                }
            }
        }
        best.1
    }

    /// Harris's ratio test: the largest pivot among the columns that block nearly first.
    fn blocking_column(&self, sign: f64) -> Option<usize> {
        let (mut longest, mut blocking) = (f64::INFINITY, Vec::new());
        let columns = self
            .row
            .iter()
            .zip(&self.directions)
            .zip(&self.reduced_costs);
        for (var, ((rate, direction), cost)) in columns.enumerate() {
            let (rate, room) = (sign * rate * direction, cost * direction);
            if (rate > LEAST_PIVOT) & (room <= longest * rate) {
                longest = longest.min((room + LEEWAY).max(0.1 * LEEWAY) / rate);
                blocking.push((var, room / rate));
            }
        }
        let nearly_first = blocking.into_iter().filter(|column| column.1 <= longest);
        let size = |var: usize| self.row[var].abs();
        nearly_first
            .map(|column| column.0)
            .max_by(|&one, &other| size(one).total_cmp(&size(other)))
    }

    fn sample_dual_edges(&mut self) {
        let matrix = self.matrix;
        self.edges = Edges::sample(matrix.vars(), |values| {
            for (row, size) in matrix.sizes.iter().enumerate() {
                self.by_row[row] = size * self.random_sign();
            }
            self.factors.solve(matrix, &mut self.by_row);
            for (&var, &value) in self.basic.iter().zip(&self.by_row) {
                values[var] = value;
            }
        });
    }

    fn update_dual_edges(&mut self, position: usize, entering: usize) {
        let step = self.edges.step(self.basic[position], self.column[position]);
        vectorised(
            #[inline(always)]
            || {
                for (&var, &rate) in self.basic.iter().zip(&self.column) {
                    if rate != 0.0 {
                        self.edges.subtract(var, rate, &step);
                    }
                }
            },
        );
        self.edges.set(entering, 1.0, &step);
    }
}

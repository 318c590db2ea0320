//! The primal simplex method. It may widen bounds, which the caller puts back.

use solver::LpStatus;

use crate::Place;
use crate::dense::vectorised;
use crate::edges::{Edges, PIVOTS_BEFORE_SAMPLING};
use crate::vertex::{LEAST_PIVOT, LEEWAY, Limits, STALL, TOLERANCE, Vertex};

/// In an edge's length, a short column or an activity counts this much against a long column.
const SHORT_WEIGHT: f64 = 0.1;

impl Vertex<'_> {
    pub fn run_primal(&mut self, limits: &Limits) -> LpStatus {
        let (first, mut stalled) = (self.pivots, 0);
        while let Some(entering) = self.steepest_column() {
            if let Err(status) = self.begin_step(limits) {
                return status;
            }
            if self.pivots > first + PIVOTS_BEFORE_SAMPLING && !self.edges.is_sampled() {
                self.sample_primal_edges();
                continue;
            }
            self.find_column(entering);
            let (direction, [lower, upper]) = (self.directions[entering], self.bounds[entering]);
            let Some((position, step)) = self
                .blocking_row(direction)
                .filter(|it| it.1 < upper - lower)
            else {
                if (upper - lower).is_infinite() {
                    return LpStatus::Unbounded;
                }
                self.raise(entering, direction * (upper - lower));
                self.set_place(
                    entering,
                    if direction > 0.0 {
                        Place::Upper
                    } else {
                        Place::Lower
                    },
                );
                continue;
            };
            self.find_row(position);
            if self.is_doubtful(position, entering) {
                self.refactorise();
                continue;
            }
            self.raise(entering, direction * step);
            self.update_primal_edges(position, entering);
            let falls = direction * self.column[position] > 0.0;
            self.exchange(
                position,
                entering,
                if falls { Place::Lower } else { Place::Upper },
            );
            stalled = if step > LEEWAY { 0 } else { stalled + 1 };
            if stalled == STALL {
                stalled = 0;
                self.widen_basic_bounds();
            }
        }
        LpStatus::Optimal
    }

    fn steepest_column(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (var, (cost, direction)) in self.reduced_costs.iter().zip(&self.directions).enumerate()
        {
            if cost * direction < -TOLERANCE {
                let length = self.edges.squared_length(var);
                if cost * cost > best.0 * length {
                    best = (cost * cost / length, Some(var));
                }
            }
        }
        best.1
    }

    /// Harris's ratio test: the largest pivot among the rows that block nearly first, and its step.
    fn blocking_row(&self, direction: f64) -> Option<(usize, f64)> {
        let (mut longest, mut blocking) = (f64::INFINITY, Vec::new());
        for (position, (&var, rate)) in self.basic.iter().zip(&self.column).enumerate() {
            let (fall, rate) = (direction * rate, rate.abs());
            let room =
                (self.values[var] - self.bounds[var][usize::from(fall < 0.0)]) * fall.signum();
            if rate > LEAST_PIVOT && room.max(0.0) <= longest * rate && room.is_finite() {
                longest = longest.min((room + LEEWAY).max(0.1 * LEEWAY) / rate);
                blocking.push((position, room.max(0.0) / rate));
            }
        }
        let size = |position: usize| self.column[position].abs();
        let nearly_first = blocking.into_iter().filter(|row| row.1 <= longest);
        nearly_first.max_by(|one, other| size(one.0).total_cmp(&size(other.0)))
    }

    fn widen_basic_bounds(&mut self) {
        for position in 0..self.basic.len() {
            let (var, nudge) = (self.basic[position], self.nudge());
            let (value, [lower, upper]) = (self.values[var], self.bounds[var]);
            if lower < upper {
                self.bounds[var] = [lower.min(value - nudge), upper.max(value + nudge)];
            }
        }
    }

    fn sample_primal_edges(&mut self) {
        let (matrix, mut costs) = (self.matrix, vec![0.0; self.places.len()]);
        self.edges = Edges::sample(matrix.vars(), |reduced| {
            costs.fill_with(|| self.random_sign());
            costs[matrix.long..]
                .iter_mut()
                .for_each(|cost| *cost *= SHORT_WEIGHT);
            for (cost, size) in costs[matrix.activity(0)..].iter_mut().zip(&matrix.sizes) {
                *cost /= size;
            }
            self.reduce(&costs, reduced);
        });
    }

    fn update_primal_edges(&mut self, position: usize, entering: usize) {
        let step = self.edges.step(entering, self.column[position]);
        vectorised(
            #[inline(always)]
            || {
                for (var, (&rate, direction)) in self.row.iter().zip(&self.directions).enumerate() {
                    if rate * direction != 0.0 {
                        self.edges.subtract(var, rate, &step);
                    }
                }
            },
        );
        self.edges.set(self.basic[position], -1.0, &step);
    }
}

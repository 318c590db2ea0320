//! A basis with its values and prices, and the steps that both simplex methods share.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use solver::{LpStatus, Stop};

use crate::Place;
use crate::edges::Edges;
use crate::factors::Factors;
use crate::matrix::Matrix;

/// How far a value may lie outside its bounds, and a reduced cost on the wrong side of zero.
pub(crate) const TOLERANCE: f64 = 1e-7;

/// The share of that which a ratio test may spend on a larger pivot.
pub(crate) const LEEWAY: f64 = 0.2 * TOLERANCE;

/// Smaller entries neither block a step nor serve as its pivot.
pub(crate) const LEAST_PIVOT: f64 = 1e-9;

/// After so many steps in a row that gain nothing, ties are broken at random.
pub(crate) const STALL: u32 = 60;

/// Each method leaves the other a little to clean up, but not for ever.
const MOST_TURNS: usize = 12;

#[derive(Clone)]
pub(crate) struct Vertex<'a> {
    pub matrix: &'a Matrix,
    /// By variable.
    pub bounds: Vec<[f64; 2]>,
    pub costs: Vec<f64>,
    pub places: Vec<Place>,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// 1 where a nonbasic variable may rise, -1 where it may fall, and otherwise 0.
    pub directions: Vec<f64>,
    /// By position.
    pub basic: Vec<usize>,
    pub factors: Factors,
    pub edges: Edges,
    /// The pivot's column by position, and its row by variable.
    pub column: Vec<f64>,
    pub row: Vec<f64>,
    pub by_row: Vec<f64>,
    pub random: SmallRng,
    pub pivots: u32,
}

pub(crate) struct Limits<'a> {
    pub stop: &'a Stop,
    pub pivots: u32,
}

impl<'a> Vertex<'a> {
    pub fn new(
        matrix: &'a Matrix,
        bounds: Vec<[f64; 2]>,
        costs: Vec<f64>,
        places: Vec<Place>,
    ) -> Self {
        let (vars, rows) = (matrix.vars(), matrix.rows.len());
        let mut vertex = Self {
            matrix,
            bounds,
            costs,
            places,
            values: vec![0.0; vars],
            reduced_costs: vec![0.0; vars],
            directions: vec![0.0; vars],
            basic: Vec::new(),
            factors: Factors::default(),
            edges: Edges::default(),
            column: vec![0.0; rows],
            row: vec![0.0; vars],
            by_row: vec![0.0; rows],
            random: SmallRng::seed_from_u64(0),
            pivots: 0,
        };
        vertex.snap_to_bounds();
        vertex.refactorise();
        vertex
    }

    /// The dual method mends the values, and then the primal one the reduced costs.
    pub fn optimise(&mut self, limits: &Limits) -> LpStatus {
        for _ in 0..MOST_TURNS {
            self.edges = Edges::default();
            let is_outside = |&var: &usize| self.excess(var) != 0.0;
            let pays = |(cost, direction): (&f64, &f64)| cost * direction < -TOLERANCE;
            let status = if self.basic.iter().any(is_outside) {
                let costs = self.costs.clone();
                let status = self.run_dual(limits);
                self.costs = costs;
                status
            } else if self.reduced_costs.iter().zip(&self.directions).any(pays) {
                let bounds = self.bounds.clone();
                let status = self.run_primal(limits);
                self.bounds = bounds;
                status
            } else if self.objective().is_finite()
                && self.reduced_costs.iter().sum::<f64>().is_finite()
            {
                return LpStatus::Optimal;
            } else {
                break;
            };
            if status != LpStatus::Optimal {
                return status;
            }
            self.snap_to_bounds();
            if self.find_values() > 0.1 * TOLERANCE || self.find_reduced_costs() > 0.1 * TOLERANCE {
                self.refactorise();
            }
        }
        LpStatus::Failed
    }

    pub fn objective(&self) -> f64 {
        crate::dense::dot(&self.costs, &self.values)
    }

    /// How far a value lies above its upper bound or, if negative, below its lower one.
    #[inline(always)]
    pub fn excess(&self, var: usize) -> f64 {
        let (value, [lower, upper]) = (self.values[var], self.bounds[var]);
        if value < lower - TOLERANCE {
            value - lower
        } else if value > upper + TOLERANCE {
            value - upper
        } else {
            0.0
        }
    }

    /// A nonbasic variable goes to a bound that it has, and keeps its value.
    pub fn set_place(&mut self, var: usize, place: Place) {
        let [lower, upper] = self.bounds[var];
        let (place, direction) = match place {
            Place::Basic => (place, 0.0),
            _ if lower == upper => (Place::Lower, 0.0),
            Place::Upper if upper.is_finite() => (place, -1.0),
            _ if lower.is_finite() => (Place::Lower, 1.0),
            _ => (Place::Upper, -1.0),
        };
        (self.places[var], self.directions[var]) = (place, direction);
    }

    pub fn snap_to_bounds(&mut self) {
        for var in 0..self.places.len() {
            self.set_place(var, self.places[var]);
            if self.places[var] != Place::Basic {
                self.values[var] = self.bounds[var][usize::from(self.places[var] == Place::Upper)];
            }
        }
    }

    pub fn refactorise(&mut self) {
        let vars = 0..self.places.len();
        let wanted: Vec<usize> = vars
            .filter(|&var| self.places[var] == Place::Basic)
            .collect();
        (self.factors, self.basic) = Factors::new(self.matrix, &wanted);
        let is_whole = self.basic.len() == wanted.len()
            && self
                .basic
                .iter()
                .all(|&var| self.places[var] == Place::Basic);
        if !is_whole {
            wanted
                .iter()
                .for_each(|&var| self.places[var] = Place::Lower);
            self.basic
                .iter()
                .for_each(|&var| self.places[var] = Place::Basic);
            self.snap_to_bounds();
            self.edges = Edges::default();
        }
        self.find_values();
        self.find_reduced_costs();
    }

    /// Corrects the basic values so that every row holds. Returns the largest correction.
    pub fn find_values(&mut self) -> f64 {
        self.by_row.fill(0.0);
        for (var, &value) in self.values.iter().enumerate().filter(|it| *it.1 != 0.0) {
            self.matrix.add_column(&mut self.by_row, -value, var);
        }
        self.factors.solve(self.matrix, &mut self.by_row);
        for (&var, change) in self.basic.iter().zip(&self.by_row) {
            self.values[var] += change;
        }
        self.by_row
            .iter()
            .fold(0.0, |most, change| change.abs().max(most))
    }

    /// Returns the largest reduced cost that rounding gave a basic variable.
    pub fn find_reduced_costs(&mut self) -> f64 {
        let (costs, mut reduced) = (
            std::mem::take(&mut self.costs),
            std::mem::take(&mut self.reduced_costs),
        );
        self.reduce(&costs, &mut reduced);
        let errors = self
            .basic
            .iter()
            .map(|&var| std::mem::take(&mut reduced[var]));
        let error = errors.fold(0.0, |most, error| error.abs().max(most));
        (self.costs, self.reduced_costs) = (costs, reduced);
        error
    }

    pub fn reduce(&mut self, costs: &[f64], reduced: &mut [f64]) {
        for (cost, &var) in self.by_row.iter_mut().zip(&self.basic) {
            *cost = costs[var];
        }
        self.factors.solve_transposed(self.matrix, &mut self.by_row);
        self.matrix.weigh_rows(&self.by_row, reduced);
        for (reduced, cost) in reduced.iter_mut().zip(costs) {
            *reduced = cost - *reduced;
        }
    }

    pub fn find_column(&mut self, var: usize) {
        self.column.fill(0.0);
        self.matrix.add_column(&mut self.column, 1.0, var);
        self.factors.solve(self.matrix, &mut self.column);
    }

    pub fn find_row(&mut self, position: usize) {
        self.by_row.fill(0.0);
        self.by_row[position] = 1.0;
        self.factors.solve_transposed(self.matrix, &mut self.by_row);
        self.matrix.weigh_rows(&self.by_row, &mut self.row);
    }

    /// Whether the pivot's row and column disagree on it, and new factors could mend that.
    pub fn is_doubtful(&self, position: usize, entering: usize) -> bool {
        let (pivot, again) = (self.column[position], self.row[entering]);
        let agree = (pivot - again).abs() <= 1e-6 * pivot.abs();
        !agree && self.factors.updates() > 0
    }

    /// Raises the variable whose column was found, and the basic ones follow.
    pub fn raise(&mut self, entering: usize, step: f64) {
        self.values[entering] += step;
        for (&var, rate) in self.basic.iter().zip(&self.column) {
            self.values[var] -= step * rate;
        }
    }

    /// Swaps two variables, once the pivot's row and column are found.
    pub fn exchange(&mut self, position: usize, entering: usize, leaves_for: Place) {
        let step = self.reduced_costs[entering] / self.column[position];
        crate::dense::vectorised(
            #[inline(always)]
            || crate::dense::add(&mut self.reduced_costs, -step, &self.row),
        );
        let leaving = std::mem::replace(&mut self.basic[position], entering);
        (self.reduced_costs[entering], self.reduced_costs[leaving]) = (0.0, -step);
        self.set_place(entering, Place::Basic);
        self.set_place(leaving, leaves_for);
        self.factors.update(position, &self.column);
        if self.factors.is_worn() {
            self.refactorise();
        }
    }

    /// Counts a step, unless the method must end.
    pub fn begin_step(&mut self, limits: &Limits) -> Result<(), LpStatus> {
        if self.pivots >= limits.pivots {
            return Err(LpStatus::IterationLimit);
        } else if self.pivots % 32 == 31 && limits.stop.is_due() {
            return Err(LpStatus::Stopped);
        }
        self.pivots += 1;
        Ok(())
    }

    /// Small enough to leave the other method little to do, and large enough to break ties.
    pub fn nudge(&mut self) -> f64 {
        TOLERANCE * self.random.random_range(5.0..10.0)
    }

    pub fn random_sign(&mut self) -> f64 {
        self.random.random_range(-1.0..1.0)
    }
}

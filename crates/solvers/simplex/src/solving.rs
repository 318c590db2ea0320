//! One solve of a program: by our simplex method, and by HiGHS if that fails.

use solver::{Col, Column, Lp, LpLimits, LpStatus, Model, Row, SolverError, Stop};

use crate::matrix::Matrix;
use crate::vertex::{Limits, Vertex};
use crate::{Place, Program};

/// A solve with more pivots than this for each row has stalled.
const PIVOTS_PER_ROW: u32 = 20;

impl Program {
    /// The solution changes only if the status is optimal.
    pub fn solve(&mut self, stop: &Stop) -> LpStatus {
        if stop.is_due() {
            return LpStatus::Stopped;
        }
        let pivots = PIVOTS_PER_ROW.saturating_mul(10 + self.sides.len() as u32);
        let matrix = self.matrix();
        let mut vertex = self.vertex(&matrix);
        let status = vertex.optimise(&Limits { stop, pivots });
        self.pivots += u64::from(vertex.pivots);
        match status {
            LpStatus::Optimal => self.read_vertex(&vertex),
            LpStatus::Stopped => {}
            _ => {
                tracing::debug!(?status, "HiGHS takes over an LP");
                return (self.solve_by_highs(stop, pivots)).unwrap_or(LpStatus::Failed);
            }
        }
        status
    }

    /// Without the columns that are shut and nonbasic.
    pub(crate) fn matrix(&self) -> Matrix {
        let columns = self.columns.iter().zip(&self.column_places).enumerate();
        let open =
            columns.filter(|(_, (column, place))| column.upper > 0.0 || **place == Place::Basic);
        let entries = open.map(|(number, (column, _))| (number, &column.entries[..]));
        Matrix::new(self.sides.len(), entries.collect())
    }

    pub(crate) fn vertex<'a>(&self, matrix: &'a Matrix) -> Vertex<'a> {
        let columns = matrix.columns.iter().map(|&number| {
            let (column, place) = (&self.columns[number], self.column_places[number]);
            ([0.0, column.upper], column.cost, place)
        });
        let activities =
            (matrix.rows.iter()).map(|&row| (self.sides[row], 0.0, self.row_places[row]));
        let (bounds, costs, places) = columns.chain(activities).collect();
        Vertex::new(matrix, bounds, costs, places)
    }

    fn read_vertex(&mut self, vertex: &Vertex) {
        let matrix = vertex.matrix;
        self.objective = vertex.objective();
        self.values.fill(0.0);
        for (var, &column) in matrix.columns.iter().enumerate() {
            (self.values[column], self.column_places[column]) =
                (vertex.values[var], vertex.places[var]);
        }
        for (var, &row) in (matrix.activity(0)..).zip(&matrix.rows) {
            (self.duals[row], self.row_places[row]) =
                (vertex.reduced_costs[var], vertex.places[var]);
        }
    }

    pub(crate) fn model(&self) -> Model {
        let mut model = Model::default();
        model
            .rows
            .extend(self.sides.iter().map(|&[lower, upper]| Row {
                lower,
                upper,
                terms: Vec::new(),
            }));
        for (number, column) in self.columns.iter().enumerate() {
            model.add_column(Column::continuous(column.cost, column.upper));
            for &(row, value) in &column.entries {
                model.rows[row as usize]
                    .terms
                    .push((Col::new(number), value));
            }
        }
        model
    }

    pub(crate) fn solve_by_highs(
        &mut self,
        stop: &Stop,
        pivots: u32,
    ) -> Result<LpStatus, SolverError> {
        let mut lp = Lp::new(&self.model())?;
        lp.tune_for_short_solves();
        let mut limits = LpLimits {
            iterations: Some(pivots),
            ..LpLimits::until(stop)
        };
        let mut status = lp.solve(&limits);
        if status == LpStatus::IterationLimit {
            limits.primal = true;
            status = lp.solve(&limits);
        }
        self.pivots += lp.iterations();
        if status == LpStatus::Optimal {
            self.objective = lp.objective();
            self.values.copy_from_slice(lp.values());
            self.duals.copy_from_slice(lp.duals());
            let place = |&reduced_cost: &f64| match reduced_cost {
                0.0 => Place::Basic,
                ..0.0 => Place::Upper,
                _ => Place::Lower,
            };
            self.column_places = lp.reduced_costs().iter().map(place).collect();
            self.row_places = self.duals.iter().map(place).collect();
        }
        Ok(status)
    }
}

//! A MIP with rows that are stated only once a point breaks them. Of our solvers, only CPLEX can
//! be told to refuse a point.

use crate::{MipEvent, Row, SolverError};

/// Called from inside the solver, by one thread at a time.
pub trait LazyRows: Send {
    /// Takes a point that keeps the model's own rows, and refuses it or not. The solver may forget
    /// rows, so the same point can come again.
    fn check(&mut self, values: &[f64]) -> Result<Option<Rejection>, SolverError>;

    fn on_event(&mut self, event: MipEvent);
}

/// Why a point is refused.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rejection {
    /// They hold for every point that is wanted, and this point breaks at least one.
    pub rows: Vec<Row>,
    /// A point to try in its place.
    pub repaired: Option<Vec<f64>>,
}

impl Rejection {
    pub fn new(rows: Vec<Row>, repaired: Option<Vec<f64>>) -> Self {
        Self { rows, repaired }
    }
}

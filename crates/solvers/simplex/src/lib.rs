//! A simplex method for the master of a decomposition: some hundreds of rows, dense columns, and a
//! few changes between one solve and the next. HiGHS takes over a solve that goes wrong.
//!
//! Every column has a lower bound of zero.

mod dense;
mod dual;
mod edges;
mod factors;
mod matrix;
mod primal;
mod program;
mod solving;
mod sparse;
#[cfg(test)]
mod tests;
mod vertex;

pub use program::Program;

/// Where a column, or a row's activity, is in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Basic,
    Lower,
    Upper,
}

//! The names of 0.1.0.

pub use crate::{BranchAndBound as Problem, WorkerId as Seat};

//! From good_lp expressions in the instance's own units to a model that a solver likes.

pub(crate) mod costs;
mod label;
mod program;

pub(crate) use label::{Key, Label, into_file, label};
pub(crate) use program::Program;

pub(crate) type Builder = solver::algebra::Builder<Label>;

//! From good_lp expressions in the instance's own units to a model that a solver likes.

mod builder;
mod label;
mod program;

pub(crate) use builder::{Builder, power_of_two};
pub(crate) use label::{Key, Label, label};
pub(crate) use program::Program;

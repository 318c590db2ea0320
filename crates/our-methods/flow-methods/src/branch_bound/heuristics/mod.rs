//! Finding good plans early.

mod annealing;
mod assignment;
mod neighbourhoods;
mod rounding;

pub(super) use neighbourhoods::Neighbourhoods;

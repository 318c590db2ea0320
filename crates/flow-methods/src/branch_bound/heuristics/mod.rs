//! Finding good plans early.

mod neighbourhoods;
mod rounding;

pub(super) use neighbourhoods::Neighbourhoods;

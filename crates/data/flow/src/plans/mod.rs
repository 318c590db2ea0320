//! A plan: its price and check, its tables, and what reports and comparisons say of it.

mod comparison;
mod decisions;
mod description;
mod evaluation;
mod raises;
mod tables;

pub(crate) use comparison::compare;
pub(crate) use decisions::Totals;
pub use decisions::{Flow, FlowPlan};
pub(crate) use description::{describe, measures, open_sites};
pub use evaluation::evaluate;
pub use raises::{raises_for, raises_in_words};
pub(crate) use tables::{read_plan, tables};

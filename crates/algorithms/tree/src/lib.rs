//! Branch-and-bound. [`search`] orders the nodes and keeps the global bound; a [`Problem`] bounds
//! and splits one node at a time.

mod frontier;
mod ledger;
pub mod lp;
mod node;
mod pseudo_cost;
mod search;

pub use ledger::Seat;
pub use node::{Child, Node, Verdict};
pub use pseudo_cost::PseudoCost;
pub use search::{End, Limits, Problem, Progress, Tree, search};

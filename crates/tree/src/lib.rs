//! Branch-and-bound. [`search`] orders the nodes and keeps the global bound; a [`Problem`] bounds
//! and splits one node at a time.

mod frontier;
pub mod lp;
mod node;
mod search;

pub use node::{Child, Node, Verdict};
pub use search::{End, Limits, Problem, Progress, search};

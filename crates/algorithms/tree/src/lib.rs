//! Branch-and-bound. [`search`] orders the nodes and keeps the global bound; a [`BranchAndBound`] bounds
//! and splits one node at a time.

mod compat;
mod frontier;
pub mod lp;
mod node;
mod node_store;
mod progress;
mod pseudo_cost;
mod search;

#[doc(hidden)]
pub use compat::{Problem, Seat};
pub use node::{Child, Node, Verdict};
pub use node_store::WorkerId;
pub use progress::{End, Limits, Progress};
pub use pseudo_cost::PseudoCost;
pub use search::{BranchAndBound, Tree, search};

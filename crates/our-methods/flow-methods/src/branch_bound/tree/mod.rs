//! Branching on the sites' choices, until a design is left or the bound reaches the cut-off.

mod branching;
mod node;
mod proof;

pub(super) use branching::PseudoCosts;
pub(super) use node::{Branch, Goal, Subtree};
pub(super) use proof::search_tree;

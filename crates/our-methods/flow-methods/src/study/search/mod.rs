//! The search among designs: the root, the tree, and the ways to find a good one early.

mod certifying;
mod designs;
mod heuristics;
mod remainder;
mod root;
mod shared;
mod tree;
mod worker;

pub(super) use root::bound_root;
pub(super) use shared::Shared;
pub(super) use tree::search_tree;

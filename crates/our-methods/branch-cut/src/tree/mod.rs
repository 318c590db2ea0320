//! Bounding a node and splitting it: on the DCs' sizes in `sites`, on every decision in `node_solver`.

pub(crate) mod branching;
mod lane_shares;
pub(crate) mod node_solver;
mod pseudo_costs;
pub(crate) mod sites;
mod slivers;
pub(crate) mod warm_starts;

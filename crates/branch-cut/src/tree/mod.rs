//! Bounding a node and splitting it: on the DCs' sizes in `sites`, on every decision in `node_solver`.

pub(crate) mod branching;
pub(crate) mod node_solver;
mod pseudo_costs;
mod retailer_shares;
pub(crate) mod sites;
pub(crate) mod warm_starts;

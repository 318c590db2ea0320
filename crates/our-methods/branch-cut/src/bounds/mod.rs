//! Lagrangian bounds. Each holds for any prices, so none rests on a solver's accuracy.

pub(crate) mod by_dc;
pub(crate) mod by_product;
pub(crate) mod by_retailer;
mod inbound_lane;
mod momentum;
pub(crate) mod sites;
mod sources;
mod sourcing;

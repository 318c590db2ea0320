//! The flow model's side of the decomposition engine.
//!
//! Each bundle of demand has a price, and goods reach every site by a shortest path on which they
//! pay tolls. Each site and level is a knapsack over what pays it: the bundles that it delivers,
//! and the groups of demand that pass through it. The bound holds for any prices.

mod blocks;
mod knapsack;
mod lanes;
mod margins;
mod prices;
mod reach;
mod relaxation;
mod routes;
mod site;
mod subgradient;
#[cfg(test)]
mod tests;
mod tolled_routes;
mod tolls;

pub(super) use prices::Rows;
pub(super) use relaxation::{Structure, TollRelaxation};
pub(super) use routes::Routes;
pub(super) use tolls::{Group, Toll};

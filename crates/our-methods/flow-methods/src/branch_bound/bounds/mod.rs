//! The Lagrangian relaxation by site.
//!
//! Demand rows are priced, and so is what a site sends on to other DCs, makes, or puts on a lane
//! with a capacity. Goods then reach every site by a shortest path, and each site and level is a
//! knapsack over the customers that pay. The bound holds for any prices.

mod ascent;
mod cover;
mod covering;
mod knapsack;
mod offers;
mod prices;
mod relaxation;
mod routes;
mod selection;
mod subgradient;

pub(super) use ascent::{Ascent, Patience};
pub(super) use offers::{Offer, Offers};
pub(super) use prices::Rows;
pub(super) use relaxation::{Relaxation, Structure};
pub(super) use routes::Routes;

//! Plans for the multi-echelon model.

mod decisions;
mod flows;
mod needs;
mod pricing;
mod stock;

pub use decisions::{Design, NetworkPlan, Order};
pub use needs::{Need, Needs};
pub use pricing::evaluate;

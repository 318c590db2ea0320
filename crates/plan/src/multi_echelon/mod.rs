//! Plans for the multi-echelon model.

mod decisions;

pub use decisions::{Design, NetworkPlan, Order};

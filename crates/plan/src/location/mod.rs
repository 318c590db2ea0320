//! Plans for the single-echelon models and location-routing.

mod decisions;

pub use decisions::{LocationPlan, Route};

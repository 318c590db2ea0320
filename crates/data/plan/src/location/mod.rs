//! Plans for the single-echelon models and location-routing.

mod dc_cost;
mod decisions;
mod derived;
mod description;
mod early_bounds;
mod files;
mod pricing;
mod raises;

pub use dc_cost::{DcCost, Outage, SHORTAGE_ROUNDING, shortage_price};
pub use decisions::{LocationPlan, Route};
pub(crate) use derived::derived_tables;
pub(crate) use description::describe;
#[doc(hidden)]
pub use early_bounds::is_early_bound_suspect;
pub(crate) use files::{decision_tables, read};
pub use pricing::{delivery_cost, evaluate, lost_sale_cost, revenue};
pub(crate) use raises::raises;

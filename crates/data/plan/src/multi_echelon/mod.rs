//! Plans for the multi-echelon model.

mod decisions;
mod derived;
mod description;
mod files;
mod flows;
mod measures;
mod needs;
mod negligible;
mod pricing;
mod raises;
mod stock;

pub use decisions::{Design, NetworkPlan, Order};
pub(crate) use derived::derived_tables;
pub(crate) use description::describe;
pub(crate) use files::{decision_tables, read};
pub(crate) use measures::measures;
pub use needs::{Need, Needs};
pub use negligible::Negligible;
pub use pricing::evaluate;
pub(crate) use raises::raises;

//! The flow model: one period and no stock, with any number of tiers between plants and customers.
//!
//! This crate has its data, its files, and the price and check of a plan. It sees no solver.

mod data;
mod files;
mod generate;
mod plans;
mod problem;

pub use data::{
    Customer, Demand, DemandId, Destination, Lane, LaneId, Level, ModeId, Network, Product, Rules,
    Site, SiteId, Sourcing, Supply, TooManyLanes, Variation,
};
pub use files::{IMPORTS, import, layout, read, read_lazily, write_example};
pub use generate::Recipe;
pub use plans::{Flow, FlowPlan, evaluate, raises_for, raises_in_words};

/// As `instance.toml` spells it.
pub const MODEL: &str = "flow";

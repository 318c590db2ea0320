//! Customers served straight from DCs: the single-echelon models and location-routing.

mod obstacle;
mod reading;
mod schema;
mod settings;
mod territory;
mod writing;

pub(crate) use obstacle::obstacle;
pub(crate) use reading::read;
pub(crate) use schema::tables;
pub use territory::{
    Customer, Dc, Distance, Fleet, LaneCost, Lanes, Model, Place, Scenario, Site, Territory,
};
pub(crate) use writing::files;

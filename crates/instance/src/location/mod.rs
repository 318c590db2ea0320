//! Customers served straight from DCs: the single-echelon models and location-routing.

mod territory;

pub use territory::{
    Customer, Dc, Distance, Fleet, LaneCost, Lanes, Model, Place, Scenario, Site, Territory,
};

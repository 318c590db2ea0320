//! Plants supply DCs, which hold stock and serve retailers, over several periods.

mod network;
mod tariff;

pub use network::{
    Dc, Demand, Lane, Level, Network, OrderFrom, Period, Plant, Product, Retailer, Stocking,
};
pub use tariff::{Segment, Tariff};

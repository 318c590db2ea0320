//! Typed data of every model: reading, validating, generating and importing.

mod ids;
pub mod location;
pub mod multi_echelon;

pub use ids::{CustomerId, DcId, LevelId, PeriodId, PlantId, ProductId, RetailerId, ScenarioId};

/// An instance of any model.
#[derive(Clone, Debug, PartialEq)]
pub enum Instance {
    MultiEchelon(multi_echelon::Network),
    Location(location::Territory),
}

/// A point on the globe, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

/// Relative slack on every limit, so that a solver's rounding does not break a plan.
pub const TOLERANCE: f64 = 1e-6;

/// Whether `value` is at most `limit`, up to [`TOLERANCE`].
#[inline]
pub fn within(value: f64, limit: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs().max(1.0)
}

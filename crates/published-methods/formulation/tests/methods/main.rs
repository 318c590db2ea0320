//! All nine published methods, on every engine.

mod audit;
mod engines;
mod magnitudes;
mod support;

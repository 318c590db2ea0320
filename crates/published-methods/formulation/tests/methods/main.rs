//! All nine published methods, on every engine.

mod engines;
mod magnitudes;
mod support;

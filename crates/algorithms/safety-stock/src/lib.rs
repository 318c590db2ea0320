//! Linear under-estimators of the square root in safety stock: the paper's piecewise-linear one,
//! and polymatroid cuts, which are exact at integer points.

pub mod piecewise;
pub mod polymatroid;

//! The methods of Aryanezhad et al. (2011), Jabbarzadeh et al. (2012) and Jabal Ameli et al. (2009).

pub(crate) mod annealing;
mod chance;
pub(crate) mod ga;
pub(crate) mod lagrangian;
mod moves;
pub(crate) mod tabu;

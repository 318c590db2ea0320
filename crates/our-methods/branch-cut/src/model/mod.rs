//! The problem in the forms that the method works on.

pub(crate) mod buyers;
pub(crate) mod carrier;
pub(crate) mod data;
pub(crate) mod delivery;
pub(crate) mod domain;
pub(crate) mod formulation;
pub(crate) mod grid;
pub(crate) mod restriction;
pub(crate) mod scaling;
pub(crate) mod steps;
pub(crate) mod surcharges;
pub(crate) mod sure_loads;
pub(crate) mod tariffs;
pub(crate) mod tolerance;

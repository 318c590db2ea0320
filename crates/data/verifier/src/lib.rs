//! Works out the bound that a certificate supports, from the instance and its rules alone.
//!
//! It uses no solver and no code of any method. Read it in this order:
//!
//! - `rounding`: numbers that are known to lie below, or above, a true value;
//! - `plans` and `proof`: the walk through a proof's steps, which every model shares;
//! - `design` and `cover`: the cheapest choice of sites, once each choice has a value;
//! - `flows`: those values for the flow model, at a step's prices;
//! - `locations`: the same for facility location, which is the shorter of the two.
//!
//! Every step of a certificate is only advice. Any prices give a true bound, and any question
//! divides the plans in two, so bad advice can only make the result weaker.

mod cover;
mod design;
mod flows;
mod locations;
mod plans;
mod proof;
mod rounding;

pub use flows::verify_flow;
pub use locations::verify_facility_location;

/// Why a certificate gives no bound at all.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("it is for another model")]
    OtherModel,
    #[error("it names a {0} that the instance does not have, so it was made for other data")]
    Unknown(&'static str),
    #[error("it is damaged: {0}")]
    Damaged(&'static str),
}

/// A number of the certificate, as an index among so many things of a kind.
fn index(number: u32, count: usize, kind: &'static str) -> Result<usize, Refusal> {
    let index = Some(number as usize).filter(|&it| it < count);
    index.ok_or(Refusal::Unknown(kind))
}

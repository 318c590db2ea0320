//! Seeded trials of every default method against an independent answer.
//!
//! A seed gives a [`Case`]: an instance as tables of text, with rules and settings. The product's
//! own reader reads it, so one shrinker serves every model. `examples/soak.rs` is `make soak`.

mod answers;
mod case;
mod dice;
mod draw;
mod run;
mod shrink;
mod tables;
mod trial;

pub use case::{Case, SUBJECTS, Subject};
pub use trial::{Failure, Fault, Verdict};

//! The proof of a bound, as a file. `docs/certificates.md` describes the format.
//!
//! A method appends [`Step`]s to a [`Log`], and the verifier reads them as a [`Certificate`]. This
//! crate is all that the two share, and it works nothing out.

mod file;
mod log;
mod steps;

pub use file::{Certificate, FILE_NAME, ReadError};
pub use log::{Log, MOST_BYTES};
pub use steps::{Charged, Decision, End, Lane, Part, Prices, Row, State, Step, Tolled};

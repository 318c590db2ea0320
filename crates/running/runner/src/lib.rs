//! One supervised run of a method of any model.
//!
//! The method works on a thread of its own. [`run`] watches it, saves what it finds, and returns
//! at the deadline or on a signal even if that thread is stuck inside a solver. The process must
//! then end through [`process::exit`].

mod audit;
mod built_in;
mod choice;
mod contradiction;
mod diagnosis;
mod error;
mod options;
pub mod process;
mod recorder;
mod reprice;
mod resume;
mod sitting;
mod supervisor;
#[cfg(test)]
mod tests;
pub mod toml_file;
pub mod units;
mod verdict;

pub use built_in::{Request, reprice, solve};
pub use choice::choose;
pub use contradiction::record_contradiction;
pub use error::RunError;
pub use options::Options;
pub use reprice::reprice_on;
pub use sitting::Sitting;
pub use supervisor::{Solved, run};

/// The methods for an [`instance::Instance`].
pub mod methods {
    pub use crate::built_in::{METHODS, Method, choose, names};
}

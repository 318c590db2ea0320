//! The list of methods, and one supervised run of one of them.
//!
//! The method works on a thread of its own. [`solve`] watches it, saves what it finds, and returns
//! at the deadline or on a signal even if that thread is stuck inside a solver. The process must
//! then end through [`process::exit`].

mod diagnosis;
mod error;
pub mod methods;
mod options;
pub mod process;
mod recorder;
mod reprice;
mod resume;
mod supervisor;
#[cfg(test)]
mod tests;
pub mod toml_file;
pub mod units;

pub use error::RunError;
pub use options::Options;
pub use reprice::reprice;
pub use supervisor::{Request, Solved, solve};

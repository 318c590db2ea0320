//! The LP and MIP interface, with HiGHS and CBC behind it. The only crate with `unsafe` code.

#[cfg(feature = "cbc")]
mod cbc;
mod file;
mod highs;
mod mip;
mod model;
mod stop;

pub use file::{FileFormat, Names, UnknownFormat, write_model};
pub use highs::{Basis, Lp, LpLimits, LpStatus};
pub use mip::{MipEvent, MipOptions, MipResult, MipStatus, solve_mip};
pub use model::{Col, Column, Model, Row};
pub use stop::Stop;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Backend {
    #[default]
    Highs,
    Cbc,
}

impl Backend {
    /// Whether this build can use it.
    pub fn is_built(self) -> bool {
        self == Self::Highs || cfg!(feature = "cbc")
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SolverError {
    #[error("this build has no CBC: build it with `--features cbc`, or use `--solver highs`")]
    CbcNotBuilt,
    #[error("the solver refused to {0}; the data may hold numbers too large or small for it")]
    Refused(&'static str),
}

//! What 0.1.0 made public, and nothing here uses any more.

use crate::{Backend, Solver};

impl Solver {
    /// CPLEX has no [`Backend`], and gets HiGHS.
    #[doc(hidden)]
    pub fn backend(self) -> Backend {
        match self {
            Self::Highs | Self::Cplex => Backend::Highs,
            Self::Cbc => Backend::Cbc,
        }
    }
}

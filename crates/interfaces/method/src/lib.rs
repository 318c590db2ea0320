//! The shape that every solution method has.
//!
//! A method takes an instance, [`Parameters`] and a [`Monitor`]. It hands each plan and bound to the
//! monitor as it finds them, and returns only how it ended. The monitor prices and checks every
//! plan itself, so no method can report a cost that its plan does not have, and a run that is cut
//! off inside a solver loses nothing.

mod audit;
mod compat;
mod history;
mod monitor;
pub mod settings;
mod snapshot;
mod statistics;

pub use audit::Audit;
pub use history::Improvement;
pub use monitor::{Monitor, Offer};
pub use settings::{Parameters, Settings};
#[doc(hidden)]
pub use snapshot::Snapshot;
pub use snapshot::{Incumbent, SnapshotOf};

/// Why a method returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It ran its course: a heuristic's last iteration, or an exact method's last node.
    Finished,
    /// The monitor's stop fell due: the gap was reached, time ran out or a signal came.
    Stopped,
    NodeLimit,
    /// No plan exists, for this reason.
    Infeasible(String),
    /// The method's answer does not fit the true problem, for this reason. Another plan may.
    DoesNotFit(String),
}

#[derive(Debug, thiserror::Error)]
pub enum MethodError {
    /// The method cannot work with this instance or these settings; the text gives the remedy.
    #[error("{0}")]
    Unsupported(String),
    #[error(transparent)]
    Solver(#[from] solver::SolverError),
    #[error("internal error: {0}")]
    Internal(String),
}

pub type Outcome = Result<Ending, MethodError>;

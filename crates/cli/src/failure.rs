//! Exit codes, and the errors that lead to them.

use runner::RunError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done,
    /// An internal failure, or a plan that `check` rejects.
    Failed,
    BadInput,
    Infeasible,
    NoPlan,
    Signal(u8),
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Failed => 1,
            Self::BadInput => 2,
            Self::Infeasible => 3,
            Self::NoPlan => 4,
            Self::Signal(code) => code,
        }
    }
}

pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

pub type Outcome = Result<Exit, Failure>;

impl Failure {
    pub fn bad_input(error: impl ToString) -> Self {
        Self {
            exit: Exit::BadInput,
            message: error.to_string(),
        }
    }

    pub fn internal(error: impl ToString) -> Self {
        Self {
            exit: Exit::Failed,
            message: error.to_string(),
        }
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Refused(_) => Self::bad_input(error),
            RunError::Failed(_) => Self::internal(error),
        }
    }
}

impl From<instance::Faults> for Failure {
    fn from(faults: instance::Faults) -> Self {
        Self::bad_input(faults)
    }
}

//! Exit codes, and the errors that lead to them.

use std::io;

use instance::{Fault, RuleError};
use runner::RunError;

use crate::{console, json};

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
    exit: Exit,
    message: String,
    /// What the message lists, for a script.
    faults: Vec<Fault>,
}

pub type Outcome = Result<Exit, Failure>;

impl Failure {
    pub fn bad_input(error: impl ToString) -> Self {
        Self::new(Exit::BadInput, error)
    }

    pub fn internal(error: impl ToString) -> Self {
        Self::new(Exit::Failed, error)
    }

    /// A place that cannot be written is bad input, and a disk that fails is not.
    pub fn unwritten(cause: &io::Error, error: impl ToString) -> Self {
        match plan::record::is_unwritable(cause) {
            true => Self::bad_input(error),
            false => Self::internal(error),
        }
    }

    pub fn new(exit: Exit, error: impl ToString) -> Self {
        Self {
            exit,
            message: error.to_string(),
            faults: Vec::new(),
        }
    }

    /// Tells a person on standard error, and a script in its document.
    pub fn tell(self) -> Exit {
        console::error(&self.message);
        json::put("error", self.message);
        if !self.faults.is_empty() {
            json::put("faults", self.faults);
        }
        self.exit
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

impl From<instance::WriteError> for Failure {
    fn from(error: instance::WriteError) -> Self {
        if error.is_refusal() {
            Self::bad_input(error)
        } else {
            Self::internal(error)
        }
    }
}

impl From<instance::Faults> for Failure {
    fn from(faults: instance::Faults) -> Self {
        Self {
            faults: faults.iter().cloned().collect(),
            ..Self::bad_input(faults)
        }
    }
}

impl From<RuleError> for Failure {
    fn from(error: RuleError) -> Self {
        match error {
            RuleError::Table(faults) => faults.into(),
            _ => Self::bad_input(error),
        }
    }
}

//! Why a run gave no result.

use instance::RuleError;
use plan::record::{RecordError, is_unwritable};

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// Bad usage or bad input; the text gives the remedy.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
}

impl From<RuleError> for RunError {
    fn from(error: RuleError) -> Self {
        Self::Refused(error.to_string())
    }
}

impl From<RecordError> for RunError {
    fn from(error: RecordError) -> Self {
        match &error {
            RecordError::Unsaved { source, .. } if !is_unwritable(source) => {
                Self::Failed(error.to_string())
            }
            _ => Self::Refused(error.to_string()),
        }
    }
}

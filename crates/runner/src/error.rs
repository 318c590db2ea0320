//! Why a run gave no result.

use plan::record::RecordError;

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// Bad usage or bad input; the text gives the remedy.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
}

impl From<RecordError> for RunError {
    fn from(error: RecordError) -> Self {
        match error {
            RecordError::Unsaved { .. } => Self::Failed(error.to_string()),
            _ => Self::Refused(error.to_string()),
        }
    }
}

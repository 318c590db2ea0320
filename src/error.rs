//! Why a call gave no answer.

use std::path::PathBuf;

/// Each message gives its remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Every fault of an instance's or a plan's tables, by file, row and column.
    #[error(transparent)]
    Data(#[from] instance::Faults),
    #[error(transparent)]
    Rules(#[from] instance::RuleError),
    #[error(transparent)]
    Setting(#[from] method::settings::InvalidSetting),
    /// A run was refused, or it failed, as under an audit that finds a wrong step.
    #[error(transparent)]
    Run(#[from] runner::RunError),
    #[error("the plan in {folder} has no price to compare, because it breaks {violation}")]
    Infeasible {
        folder: PathBuf,
        violation: plan::Violation,
    },
    #[error(transparent)]
    Certificate(#[from] plan::record::Unverified),
    #[error(transparent)]
    Report(#[from] report::ReportError),
    #[error(transparent)]
    Baseline(#[from] report::BaselineError),
}

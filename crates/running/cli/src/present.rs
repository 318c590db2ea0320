//! `report`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;
use plan::Problem;
use report::{BaselineError, Report, ReportError};

use crate::failure::{Exit, Failure, Outcome};
use crate::{console, json};

#[derive(Args)]
pub struct WriteReport {
    /// The instance's folder or workbook
    instance: PathBuf,
    /// The folder that holds the plan's tables
    plan_dir: PathBuf,
    /// A plan to measure the saving against, such as today's network
    #[arg(long, value_name = "PLAN_DIR")]
    baseline: Option<PathBuf>,
    /// A folder for all three files, or one file: .html, .xlsx or .geojson [default: PLAN_DIR]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// With scenarios: the seconds for finding what planning for them saves, or 0 to leave that out
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    time_limit: u32,
}

impl WriteReport {
    pub fn run(self) -> Outcome {
        let (instance, warnings) = models::read_with_warnings(&self.instance)?;
        warnings.log();
        let title = last_name(&self.instance);
        let report = match &self.baseline {
            Some(baseline) => Report::against(&instance, &title, &self.plan_dir, baseline)?,
            None => Report::of(&instance, &title, &self.plan_dir)?,
        };
        let mut report = report.with_warnings(&warnings);
        if self.time_limit > 0 {
            report.weigh_against_mean(|rules| {
                instance
                    .under_rules(rules)
                    .ok()?
                    .mean_plan(self.time_limit.into())
            });
        }
        let written = match &self.out {
            Some(out) => report.write(out)?,
            None if self.plan_dir.is_dir() => report.write(&self.plan_dir)?,
            None => {
                let plan = self.plan_dir.display();
                let message = format!("{plan} is no folder, so say with --out where to write");
                return Err(Failure::bad_input(message));
            }
        };
        if let Some(warning) = report.warning() {
            tracing::warn!("{warning}");
        }
        console::print(&report.headline());
        let mut files = BTreeMap::new();
        for (format, path) in &written {
            console::print(&format!("Wrote {}", path.display()));
            files.insert(format.ending(), path.to_string_lossy());
        }
        let evaluation = report.evaluation();
        json::put("files", files);
        json::put("headline", report.headline());
        json::put("warning", report.warning());
        json::put("objective", evaluation.map(|it| it.objective));
        json::put("feasible", evaluation.map(|it| it.violations.is_empty()));
        json::put("verified_bound", report.verified_bound());
        json::put("saving", report.saving());
        json::put("mean_distance", report.mean_distance());
        Ok(Exit::Done)
    }
}

/// A report gets passed on, so it does not show where its data lay.
pub fn last_name(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

impl From<ReportError> for Failure {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::Plan(faults) => faults.into(),
            ReportError::Unsaved { ref source, .. } => Self::unwritten(source, &error),
            ReportError::Workbook(_) => Self::internal(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<BaselineError> for Failure {
    fn from(error: BaselineError) -> Self {
        match error {
            BaselineError::Report(error) => error.into(),
            _ => Self::bad_input(error),
        }
    }
}

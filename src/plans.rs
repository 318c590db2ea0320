//! Checking, comparing and showing plans. No solver takes part.

use std::path::{Path, PathBuf};

use report::Report;

use crate::{Comparison, Error, Evaluation, Instance, Problem};

/// Prices a plan, and lists each constraint and each of the instance's rules that it breaks.
pub fn check(instance: &Instance, plan: impl AsRef<Path>) -> Result<Evaluation, Error> {
    Ok(instance.evaluate(&instance.read_plan(plan.as_ref())?))
}

/// The bound that the certificate in a plan folder supports: no plan that keeps the instance's
/// limits and rules costs less. `None` if the folder has no certificate.
pub fn verify(instance: &Instance, plan: impl AsRef<Path>) -> Result<Option<f64>, Error> {
    Ok(instance.verified_bound(plan.as_ref())?)
}

/// What going from one feasible plan to another saves and changes.
pub fn compare(
    instance: &Instance,
    from: impl AsRef<Path>,
    to: impl AsRef<Path>,
) -> Result<Comparison, Error> {
    let feasible = |folder: &Path| {
        let plan = instance.read_plan(folder)?;
        match instance.evaluate(&plan).violations.into_iter().next() {
            None => Ok(plan),
            Some(violation) => Err(Error::Infeasible {
                folder: folder.to_owned(),
                violation,
            }),
        }
    };
    let comparison = instance.compare(&feasible(from.as_ref())?, &feasible(to.as_ref())?);
    Ok(comparison.expect("both plans were read for this instance"))
}

/// Writes a plan's page, workbook and GeoJSON into the folder `out`, or the one file that `out`
/// names by its ending. It gives the files' paths.
pub fn report(
    instance: &Instance,
    plan: impl AsRef<Path>,
    baseline: Option<&Path>,
    out: impl AsRef<Path>,
) -> Result<Vec<PathBuf>, Error> {
    let (plan, title) = (plan.as_ref(), instance.model_name());
    let report = match baseline {
        Some(baseline) => Report::against(instance, title, plan, baseline)?,
        None => Report::of(instance, title, plan)?,
    };
    let written = report.write(out.as_ref())?;
    Ok(written.into_iter().map(|(_, path)| path).collect())
}

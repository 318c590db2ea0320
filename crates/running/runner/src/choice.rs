//! Choosing among a model's methods.

use method::settings::Extended;
use model::Method;
use plan::Problem;
use solver::Solver;

use crate::RunError;
use crate::toml_file::suggestion;

/// The method of this name for the instance's model, or that model's default.
pub fn choose<P: Problem>(
    methods: &'static [Method<P>],
    name: Option<&str>,
    instance: &P,
    extended: &Extended,
) -> Result<&'static Method<P>, RunError> {
    let fitting = || methods.iter().filter(|method| method.solves(instance));
    let is_meant = |method: &&Method<P>| name.map_or(method.is_default(), |it| it == method.name);
    let Some(method) = fitting().find(is_meant) else {
        let name = name.unwrap_or_default();
        let choices: Vec<_> = fitting().map(|method| method.name).collect();
        return Err(RunError::Refused(format!(
            "the {} model has no method `{name}`{}. Its methods are {}",
            instance.model_name(),
            suggestion(name, &choices),
            choices.join(", "),
        )));
    };
    if method.needs_highs() && extended.solver != Solver::Highs {
        return Err(RunError::Refused(format!(
            "`{}` re-solves warm LPs, and runs on HiGHS alone: use `--solver highs`, or another \
             `--method`",
            method.name
        )));
    }
    if extended.certificate {
        ensure_certifies(method, methods, instance)?;
    }
    (extended.solver.ensure_available()).map_err(|error| RunError::Refused(error.to_string()))?;
    Ok(method)
}

/// Refuses a method that writes no certificate. `methods` are those of the instance's model.
pub(crate) fn ensure_certifies<P: Problem>(
    method: &Method<P>,
    methods: &[Method<P>],
    instance: &P,
) -> Result<(), RunError> {
    if method.certifies(instance) {
        return Ok(());
    }
    let without = "leave out --certificate, or set `certificate = false`";
    let other = methods.iter().find(|it| it.certifies(instance));
    Err(RunError::Refused(match other {
        Some(other) => format!(
            "`{}` writes no certificate: use `--method {}`, or {without}",
            method.name, other.name
        ),
        None => format!(
            "`{}` writes no certificate for the {} model: {without}. There are certificates for \
             flow and facility-location",
            method.name,
            instance.model_name()
        ),
    }))
}

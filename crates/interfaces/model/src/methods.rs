//! An entry in a model's list of methods.

use std::fmt;

use method::{Monitor, Outcome, Parameters, Settings};
use plan::Problem;

#[doc(hidden)]
pub type Solve<P> = fn(&P, &Settings, &Monitor<P>) -> Outcome;

enum Function<P: Problem> {
    Current(fn(&P, &Parameters, &Monitor<P>) -> Outcome),
    Released(Solve<P>),
}

/// A named function that solves an instance, and what it promises and needs.
pub struct Method<P: Problem> {
    pub name: &'static str,
    function: Function<P>,
    /// `None` stands for all of the model's names.
    models: Option<&'static [&'static str]>,
    exact: bool,
    default: bool,
    needs_highs: bool,
    certified: &'static [&'static str],
}

impl<P: Problem> Method<P> {
    /// A method that may run its course without a proof, unless it is [`Method::proving`].
    pub const fn new(
        name: &'static str,
        solve: fn(&P, &Parameters, &Monitor<P>) -> Outcome,
    ) -> Self {
        Self::of(name, Function::Current(solve))
    }

    const fn of(name: &'static str, function: Function<P>) -> Self {
        Self {
            name,
            function,
            models: None,
            exact: false,
            default: false,
            needs_highs: false,
            certified: &[],
        }
    }

    /// It is exact: it closes the gap when it runs its course, or else says why it could not.
    pub const fn proving(self) -> Self {
        Self {
            exact: true,
            ..self
        }
    }

    /// It is chosen when no method is named.
    pub const fn by_default(self) -> Self {
        Self {
            default: true,
            ..self
        }
    }

    /// It re-solves warm LPs, so it refuses any other solver.
    pub const fn on_highs(self) -> Self {
        Self {
            needs_highs: true,
            ..self
        }
    }

    /// It solves only these of the model's names.
    pub const fn only_for(self, models: &'static [&'static str]) -> Self {
        Self {
            models: Some(models),
            ..self
        }
    }

    /// For these of the model's names, it writes its proof to [`Monitor::certificate`].
    pub const fn certifying(self, certified: &'static [&'static str]) -> Self {
        Self { certified, ..self }
    }

    pub fn certifies(&self, instance: &P) -> bool {
        self.certified.contains(&instance.model_name())
    }

    pub fn is_exact(&self) -> bool {
        self.exact
    }

    pub fn is_default(&self) -> bool {
        self.default
    }

    pub fn needs_highs(&self) -> bool {
        self.needs_highs
    }

    pub fn solves(&self, instance: &P) -> bool {
        let name = instance.model_name();
        self.models.is_none_or(|models| models.contains(&name))
    }

    pub fn solve(&self, instance: &P, parameters: &Parameters, monitor: &Monitor<P>) -> Outcome {
        match self.function {
            Function::Current(solve) => solve(instance, parameters, monitor),
            Function::Released(solve) => solve(instance, parameters, monitor),
        }
    }
}

/// As 0.1.0 had them, with `Settings` in the place of `Parameters`.
#[doc(hidden)]
impl<P: Problem> Method<P> {
    pub const fn exact(name: &'static str, solve: Solve<P>) -> Self {
        Self::heuristic(name, solve).proving()
    }

    pub const fn heuristic(name: &'static str, solve: Solve<P>) -> Self {
        Self::of(name, Function::Released(solve))
    }

    pub fn run(&self, instance: &P, settings: &Settings, monitor: &Monitor<P>) -> Outcome {
        self.solve(instance, &monitor.parameters(settings), monitor)
    }
}

impl<P: Problem> Clone for Function<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Problem> Copy for Function<P> {}

impl<P: Problem> Clone for Method<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Problem> Copy for Method<P> {}

impl<P: Problem> fmt::Debug for Method<P> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Method");
        fields.field("name", &self.name).finish_non_exhaustive()
    }
}

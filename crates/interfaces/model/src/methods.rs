//! An entry in a model's list of methods.

use std::fmt;

use method::{Monitor, Outcome, Settings};
use plan::Problem;

pub type Solve<P> = fn(&P, &Settings, &Monitor<P>) -> Outcome;

pub struct Method<P: Problem> {
    pub name: &'static str,
    solve: Solve<P>,
    /// `None` stands for all of the model's names.
    models: Option<&'static [&'static str]>,
    exact: bool,
    default: bool,
    needs_highs: bool,
}

impl<P: Problem> Method<P> {
    /// A method that closes the gap when it runs its course, or else says why it could not.
    pub const fn exact(name: &'static str, solve: Solve<P>) -> Self {
        Self {
            name,
            solve,
            models: None,
            exact: true,
            default: false,
            needs_highs: false,
        }
    }

    /// A method that may run its course without a proof.
    pub const fn heuristic(name: &'static str, solve: Solve<P>) -> Self {
        Self {
            exact: false,
            ..Self::exact(name, solve)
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

    pub fn run(&self, instance: &P, settings: &Settings, monitor: &Monitor<P>) -> Outcome {
        (self.solve)(instance, settings, monitor)
    }
}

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

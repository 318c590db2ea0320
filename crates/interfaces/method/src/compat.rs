//! What keeps the methods of 0.1.0 working, whose argument is [`Settings`] alone.
//!
//! The rest of their settings travels with the monitor. Such a method begins with
//! [`Monitor::parameters`], and from there on is like any other.

use plan::Problem;
use solver::{Backend, Solver};

use crate::settings::Extended;
use crate::{Monitor, Parameters, Settings};

impl<P: Problem> Monitor<P> {
    /// All the settings of the run, for a method that was handed only these.
    #[doc(hidden)]
    pub fn parameters(&self, settings: &Settings) -> Parameters {
        let mut extended = self.extended.clone();
        extended.solver = self.solver(settings);
        Parameters::new(settings.clone(), extended)
    }

    #[doc(hidden)]
    pub fn with_extended(mut self, extended: Extended) -> Self {
        self.extended = extended;
        self
    }

    #[doc(hidden)]
    pub fn extended(&self) -> &Extended {
        &self.extended
    }

    #[doc(hidden)]
    pub fn solver(&self, settings: &Settings) -> Solver {
        match self.extended.solver {
            Solver::Highs | Solver::Cbc => settings.solver.into(),
            other => other,
        }
    }
}

#[doc(hidden)]
impl Extended {
    /// What `Settings::solver` holds beside these settings.
    pub fn backend(&self) -> Backend {
        self.solver.backend()
    }

    pub fn solver_is_highs(&self) -> bool {
        self.solver == Solver::Highs
    }

    pub fn check_solver(&self) -> Result<(), String> {
        (self.solver.ensure_available()).map_err(|error| error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;

    use solver::{Backend, Solver, Stop};

    use crate::settings::Extended;
    use crate::{Monitor, Settings};

    #[test]
    fn the_solver_is_the_one_that_either_half_names() {
        let micro = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../instances/micro-1");
        let instance = Arc::new(instance::read(Path::new(micro)).unwrap());
        for (argument, carried, meant) in [
            (Backend::Cbc, Solver::Highs, Solver::Cbc),
            (Backend::Highs, Solver::Cplex, Solver::Cplex),
        ] {
            let settings = Settings {
                solver: argument,
                seed: 7,
                ..Settings::default()
            };
            let extended = Extended {
                solver: carried,
                ..Extended::default()
            };
            let monitor = Monitor::new(Arc::clone(&instance), 0.0, Stop::default());
            let parameters = monitor.with_extended(extended).parameters(&settings);
            assert_eq!((parameters.solver(), parameters.seed), (meant, 7));
        }
    }
}

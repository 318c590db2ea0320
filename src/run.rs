//! One solve, from its settings to its plan folder.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::time::Duration;

use runner::units::Seconds;
use runner::{RunError, Sitting};

use crate::extend::Method;
use crate::{Error, Instance, Interrupt, Parameters, Problem, Progress, Record, StoppedBy};

/// A longer limit is none, and could overflow the clock.
const LONGEST_LIMIT: Duration = Duration::from_secs(100 * 365 * 24 * 3600);

/// A solve that has yet to start: by the model's default method, on one thread, and without limits.
#[must_use = "nothing happens until `solve`"]
pub struct Run<'a> {
    instance: &'a Instance,
    method: Choice<'a>,
    parameters: Parameters,
    time_limit: Option<Duration>,
    resume: bool,
    audit: Option<PathBuf>,
    interrupt: Interrupt,
    on_progress: Box<dyn FnMut(Progress) + 'a>,
}

enum Choice<'a> {
    Listed(Option<&'a str>),
    Own(&'static dyn Any),
}

impl<'a> Run<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            method: Choice::Listed(None),
            parameters: Parameters::default(),
            time_limit: None,
            resume: false,
            audit: None,
            interrupt: Interrupt::default(),
            on_progress: Box::new(drop),
        }
    }

    /// One of the model's methods, as `--method` names it.
    pub fn method(mut self, name: &'a str) -> Self {
        self.method = Choice::Listed(Some(name));
        self
    }

    pub fn own_method<P: Problem>(mut self, method: &'static Method<P>) -> Self {
        self.method = Choice::Own(method);
        self
    }

    /// Changes the gap, the threads, the seed or any other setting.
    pub fn configure(mut self, change: impl FnOnce(&mut Parameters)) -> Self {
        change(&mut self.parameters);
        self
    }

    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit).filter(|limit| *limit < LONGEST_LIMIT);
        self
    }

    /// Goes on from the plan, bound and cuts that the folder holds for the same data and rules.
    pub fn resume(mut self) -> Self {
        self.resume = true;
        self
    }

    /// Writes the proof of the bound beside the plan, for [`verify`](crate::verify).
    pub fn certificate(self) -> Self {
        self.configure(|parameters| parameters.extended.certificate = true)
    }

    /// Holds every step against this feasible plan, as `--audit` does.
    pub fn audit(mut self, plan: impl Into<PathBuf>) -> Self {
        self.audit = Some(plan.into());
        self
    }

    /// The run saves and ends once this is raised, from any thread or from the progress callback.
    pub fn interrupt(mut self, interrupt: &Interrupt) -> Self {
        self.interrupt = interrupt.clone();
        self
    }

    /// It is called on this thread, whenever the best plan or the bound has changed.
    pub fn on_progress(mut self, callback: impl FnMut(Progress) + 'a) -> Self {
        self.on_progress = Box::new(callback);
        self
    }

    /// Solves into a folder that is new, empty or an earlier run's, and gives its `result.json`.
    /// A run without a plan is no error: see its `status` and `message`.
    ///
    /// At a limit this returns even while a solver is still busy on a thread of its own. A program
    /// that may end at such a moment should end through [`exit`](crate::exit).
    pub fn solve(mut self, out: impl AsRef<Path>) -> Result<Record, Error> {
        self.parameters.validate()?;
        runner::provenance::set_commit(option_env!("DEPOTWISE_COMMIT"));
        self.parameters.extended.solver = self.parameters.solver();
        let mut sitting = Sitting::new(self.parameters, out.as_ref(), &self.interrupt);
        sitting.time_limit = self.time_limit.map(|limit| Seconds(limit.as_secs_f64()));
        sitting.resume = self.resume;
        sitting.audit = self.audit.as_deref();
        let mut told = (None, None);
        let mut watch = |now: Progress| {
            if std::mem::replace(&mut told, (now.objective, now.bound)) != told {
                (self.on_progress)(now);
            }
        };
        let solved = match self.method {
            Choice::Listed(name) => {
                let name = self.instance.method(name, &sitting.parameters.extended)?;
                self.instance.solve(name, &sitting, &mut watch)?
            }
            Choice::Own(method) => self.instance.solve_by(method, &sitting, &mut watch)?,
        };
        match solved.record {
            Record {
                stopped_by: StoppedBy::Error,
                message,
                ..
            } => Err(RunError::Failed(message.unwrap_or_default()).into()),
            record => Ok(record),
        }
    }
}

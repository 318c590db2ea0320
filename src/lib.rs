//! Exact solvers for supply-network design, with proven bounds.
//!
//! ```
//! use std::time::Duration;
//!
//! use depotwise::{Problem, Run, Status, WhatIf};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let out = scratch.path();
//! // A folder or a workbook, of any model.
//! let instance = depotwise::read("instances/micro-2")?;
//!
//! let best = Run::new(&instance)
//!     .configure(|parameters| parameters.gap = 0.001)
//!     .time_limit(Duration::from_secs(60))
//!     .on_progress(|now| println!("plan {:?}, bound {:?}", now.objective, now.bound))
//!     .solve(out.join("best"))?;
//! assert_eq!(best.status, Status::Optimal);
//!
//! // No solver takes part in a check.
//! let checked = depotwise::check(&instance, out.join("best"))?;
//! assert!(checked.violations.is_empty());
//! assert_eq!(Some(checked.objective), best.objective);
//!
//! // What if both DCs had to stay open?
//! let rules = WhatIf { min_dcs: Some(2), ..WhatIf::default() };
//! Run::new(&instance.under_rules(&rules)?).solve(out.join("both"))?;
//! let change = depotwise::compare(&instance, out.join("both"), out.join("best"))?;
//! println!("The best plan saves {}", change.objective.saving);
//!
//! let files = depotwise::report(&instance, out.join("best"), Some(&out.join("both")), out)?;
//! assert!(files.contains(&out.join("report.html")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A plan is a folder of CSV tables, the same that the `depotwise` program reads and writes.
//! [`extend`] has what a method of your own needs.

mod error;
mod plans;
mod run;

use std::path::Path;

pub use error::Error;
pub use instance::WhatIf;
pub use method::Parameters;
pub use models::AnyInstance as Instance;
pub use plan::comparison::Comparison;
pub use plan::record::{Progress, Record, Status, StoppedBy, Unverified};
pub use plan::{Evaluation, Problem};
pub use plans::{check, compare, report, verify};
pub use run::Run;
pub use runner::process::{Interrupt, exit};

/// Reads and validates a folder or a workbook. Its warnings are logged through `tracing`.
pub fn read(path: impl AsRef<Path>) -> Result<Instance, Error> {
    Ok(models::read(path.as_ref())?)
}

/// For a method of your own, which [`Run::own_method`] runs. `examples/own_method.rs` has one.
///
/// A flow method takes a [`flow::Network`]. The other models' methods take an
/// [`instance::Instance`], and offer a [`plan::Plan`].
pub mod extend {
    pub use method::{Audit, Ending, MethodError, Monitor, Offer, Outcome};
    pub use model::Method;
    pub use {flow, instance, plan, solver};
}

//! The multi-echelon model of Jalal et al. (2025), and what its published methods share.
//!
//! `families` holds each constraint family once, `assembly` makes the paper's models of them, and
//! a [`Formulation`] is such a model scaled for a solver. A [`Pricer`] finds the true cost of a
//! design. Numbers in brackets are the paper's equations.

mod algebra;
mod assembly;
mod audit;
mod choices;
mod compat;
mod engine;
mod excess;
mod export;
mod families;
mod initial;
mod lowered;
mod pricing;
mod reserve;
mod scale;
mod shortfall;
mod size;
mod start;
mod tree_search;

use method::Settings;
use solver::{MipOptions, Stop};

pub use audit::KnownDesign;
#[doc(hidden)]
pub use compat::{design_without_safety_stock, export, least_excess};
pub use engine::Engine;
pub use excess::least_excess_with;
pub use export::{ExportError, ModelKind, export_with_names};
pub use families::freight::{SegmentVariables, cheapest_segment};
pub use families::safety::Underestimate;
pub use initial::{design_without_safety_stock_on, initial_solution};
pub use lowered::{Formulation, OpenModel};
pub use pricing::{Price, Pricer, Subproblem, aside};
pub use scale::{Scale, at_rising_scales};
pub use shortfall::Shortfall;
pub use size::Size;
pub use start::FirstPoint;

/// The reason that a method gives when it proves that there is no plan.
pub const NO_PLAN_EXISTS: &str =
    "no choice of DCs, assignments and sources meets demand within every capacity";

/// A MIP solve under the run's settings. It aims inside the run's gap, so that rounding and the
/// pricing of its point cannot leave the run just outside.
pub fn mip_options(settings: &Settings, stop: &Stop) -> MipOptions {
    MipOptions {
        backend: settings.solver,
        stop: stop.clone(),
        gap: 0.8 * settings.gap,
        threads: settings.threads,
        seed: settings.seed,
        node_limit: settings.node_limit,
        ..MipOptions::default()
    }
}

/// The same stop, but early enough to price a design afterwards: by a tenth of the time that is
/// left, and by two minutes at most.
pub fn before_pricing(stop: &Stop) -> Stop {
    let left = stop.seconds_left();
    stop.within(left - (0.1 * left).min(120.0))
}

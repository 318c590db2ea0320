//! Decisions, their exact price and feasibility, and results on disk.
//!
//! Nothing here sees a solver, so this crate can judge every method.

pub mod comparison;
pub mod description;
mod evaluation;
mod files;
pub mod location;
mod measures;
pub mod multi_echelon;
mod open_sites;
mod problem;
pub mod record;
mod relaxation;
mod rules;

pub use evaluation::{Evaluation, Sense, Violation, evaluate};
#[doc(hidden)]
pub use files::TABLE_FILES;
pub use files::{read, tables};
pub use measures::measures;
pub use open_sites::OpenSite;
pub use problem::Problem;
pub use relaxation::{Limit, Raise, Relaxation};

/// The decisions of any model.
#[derive(Clone, Debug, PartialEq)]
pub enum Plan {
    MultiEchelon(multi_echelon::NetworkPlan),
    Location(location::LocationPlan),
}

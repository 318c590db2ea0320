//! Decisions, their exact price and feasibility, and results on disk.
//!
//! Nothing here sees a solver, so this crate can judge every method.

mod evaluation;
pub mod location;
pub mod multi_echelon;
pub mod record;

pub use evaluation::{Evaluation, Sense, Violation, evaluate};

/// The decisions of any model.
#[derive(Clone, Debug, PartialEq)]
pub enum Plan {
    MultiEchelon(multi_echelon::NetworkPlan),
    Location(location::LocationPlan),
}

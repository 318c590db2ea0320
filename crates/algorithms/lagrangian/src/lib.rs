//! The decomposition engine: branch-and-bound on a Lagrangian bound.
//!
//! A model has demands, and [`Resources`] whose cost is not linear in their load, such as sites.
//! With a price on each row that joins the two, every demand takes its cheapest way, and every
//! resource keeps the demands that pay. The model works that out in its [`Relaxation`], and the
//! engine does the rest:
//!
//! - [`Dual`] chooses the resources' states, and so gives the bound at one set of prices;
//! - [`Ascent`] raises it by the [`Volume`] algorithm;
//! - [`Search`] fixes states by reduced cost and branches, on one thread or many. Each node starts
//!   from its parent's prices;
//! - [`Recorder`] writes all that to a certificate.

mod ascent;
mod compat;
mod design;
mod diving;
mod domain;
mod dual;
pub mod interchange;
mod pool;
mod recorder;
mod relaxation;
mod resources;
mod search;
mod turns;
mod volume;

pub use ascent::{Ascent, Bounded, Effort};
#[doc(hidden)]
pub use compat::Selection;
pub use domain::Domain;
pub use dual::Dual;
pub use pool::{Pool, locked, on_threads};
pub use recorder::{Naming, Recorder};
pub use relaxation::{Auditor, Relaxation};
pub use resources::{ByState, Design, Quota, Resources, State, StateId};
pub use search::{Branching, Gains, Goal, Half, Part, Purpose, Search, Settled, Step, Worker};
pub use turns::Turns;
pub use volume::Volume;

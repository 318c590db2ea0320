//! What every Lagrangian relaxation by site needs: prices that climb, and the choice of sites.

mod selection;
mod volume;

pub use selection::Selection;
pub use volume::Volume;

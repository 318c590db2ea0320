//! Plans. `sites` chooses DCs and their sizes, and the rest work within a few of them.

mod best_response;
pub(crate) mod local_search;
mod neighbourhoods;
pub(crate) mod portfolio;
mod reheating;
pub(crate) mod rounding;
pub(crate) mod sites;

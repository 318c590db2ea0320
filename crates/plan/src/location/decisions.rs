//! What a location plan decides.

use index_vec::IndexVec;
use instance::{CustomerId, DcId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocationPlan {
    pub open: IndexVec<DcId, bool>,
    /// `None` for a customer who is not served.
    pub assignment: IndexVec<CustomerId, Option<DcId>>,
    /// Empty outside location-routing.
    pub routes: Vec<Route>,
}

/// One vehicle's round trip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub dc: DcId,
    pub stops: Vec<CustomerId>,
}

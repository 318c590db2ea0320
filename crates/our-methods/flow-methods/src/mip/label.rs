//! What a variable or row stands for.

use flow::{DemandId, LaneId, SiteId};
use instance::{CustomerId, LevelId, ProductId};

/// A family's name in the docs and the check, and the indices of one of its members.
pub(super) type Label = (&'static str, Subject);

#[derive(Clone, Copy, Debug)]
pub(super) enum Subject {
    Network,
    Site(SiteId),
    Level(SiteId, LevelId),
    Supply(SiteId, ProductId),
    Lane(LaneId),
    Flow(LaneId, ProductId),
    Demand(DemandId),
    Customer(CustomerId),
    /// A site that may serve a customer, with one product or with all.
    Assignment(SiteId, CustomerId, Option<ProductId>),
    /// A site and a demand that it may serve.
    Delivery(SiteId, DemandId),
}

//! The lanes of a network, by where they end.

use std::sync::OnceLock;

use instance::CustomerId;

use super::{Destination, Lane, Network, SiteId};

/// Gathered when first asked for. A copy starts anew, as copies are made to be changed.
#[derive(Debug, Default)]
pub(crate) struct Transfers(OnceLock<Vec<Lane>>);

impl Clone for Transfers {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Transfers {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Network {
    /// Every lane that ends at a DC, sorted by `from`, `to` and `mode`.
    pub fn transfers(&self) -> &[Lane] {
        self.transfers.0.get_or_init(|| {
            let is_transfer = |lane: &&Lane| matches!(lane.to, Destination::Dc(_));
            self.lanes.iter().filter(is_transfer).copied().collect()
        })
    }

    /// Replaces `lanes` by every lane to the customer, sorted by `from` and `mode`.
    pub fn deliveries_to(&self, customer: CustomerId, lanes: &mut Vec<Lane>) {
        lanes.clear();
        for from in self.sites.indices() {
            lanes.extend(self.deliveries(from, customer));
        }
    }

    /// The lanes from a site to a customer, sorted by `mode`.
    pub fn deliveries(&self, from: SiteId, to: CustomerId) -> impl Iterator<Item = Lane> {
        let (lanes, ends) = (&self.lanes.raw, (from, Destination::Customer(to)));
        let start = lanes.partition_point(|lane| (lane.from, lane.to) < ends);
        let rest = lanes[start..].iter().copied();
        rest.take_while(move |lane| (lane.from, lane.to) == ends)
    }
}

//! The lanes between two places that are worth using. They fill in the order of their cost.

use std::ops::{Index, Range};

use flow::{Destination, Lane, SiteId};
use index_vec::{IndexVec, index_vec};

use super::FlowProblem;

index_vec::define_index_type! {
    pub(crate) struct LinkId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: SiteId,
    pub to: Destination,
    /// Of its first lane, per unit of weight.
    pub cost: f64,
    lanes: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkLane {
    pub lane: Lane,
    /// Beyond the cost of the link.
    pub extra_cost: f64,
    /// Infinite if it cannot fill up.
    pub capacity: f64,
}

/// Every link to a DC, and those to customers whose first lane can fill up.
pub(crate) struct Links {
    links: IndexVec<LinkId, Link>,
    lanes: Vec<LinkLane>,
    /// The links from each site to DCs.
    pub transfers: IndexVec<SiteId, Vec<(LinkId, SiteId)>>,
}

impl Index<LinkId> for Links {
    type Output = Link;

    #[inline]
    fn index(&self, link: LinkId) -> &Link {
        &self.links[link]
    }
}

impl Links {
    pub(super) fn new(sites: usize) -> Self {
        Self {
            links: IndexVec::new(),
            lanes: Vec::new(),
            transfers: index_vec![Vec::new(); sites],
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = LinkId> + use<> {
        (0..self.links.len()).map(LinkId::new)
    }

    pub fn lanes_of(&self, link: LinkId) -> &[LinkLane] {
        let lanes = &self.links[link].lanes;
        &self.lanes[lanes.start as usize..lanes.end as usize]
    }

    /// Whether its first lane can fill up.
    pub fn is_limited(&self, link: LinkId) -> bool {
        self.lanes_of(link)[0].capacity.is_finite()
    }

    pub fn capacity(&self, link: LinkId) -> f64 {
        self.lanes_of(link).iter().map(|lane| lane.capacity).sum()
    }

    pub fn highest_cost(&self, link: LinkId) -> f64 {
        self[link].cost
            + self
                .lanes_of(link)
                .last()
                .map_or(0.0, |lane| lane.extra_cost)
    }
}

impl FlowProblem<'_> {
    /// Per unit of weight, with the handling at its start.
    #[inline]
    pub(super) fn lane_cost(&self, lane: &Lane) -> f64 {
        self.network.lane_cost(lane) + self.least_handling[lane.from]
    }

    pub(super) fn add_transfers(&mut self) {
        let network = self.network;
        let same_ends = |one: &Lane, other: &Lane| (one.from, one.to) == (other.from, other.to);
        for lanes in network.transfers().chunk_by(same_ends) {
            if let (from, Destination::Dc(dc)) = (lanes[0].from, lanes[0].to)
                && network.rules.may_open(from)
                && network.rules.may_open(dc)
            {
                let link = self.add_link(lanes.to_vec(), self.most_throughput[dc]);
                self.links.transfers[from].push((link, dc));
            }
        }
    }

    /// The lanes have the same ends, and at most this weight arrives by them.
    pub(super) fn add_link(&mut self, mut lanes: Vec<Lane>, most_received: f64) -> LinkId {
        lanes.sort_by(|one, other| self.lane_cost(one).total_cmp(&self.lane_cost(other)));
        let (first, start) = (lanes[0], self.links.lanes.len() as u32);
        let mut load = most_received.min(self.most_throughput[first.from]);
        for lane in lanes {
            let is_last = lane.capacity >= load;
            self.links.lanes.push(LinkLane {
                lane,
                extra_cost: self.lane_cost(&lane) - self.lane_cost(&first),
                capacity: if is_last {
                    f64::INFINITY
                } else {
                    lane.capacity
                },
            });
            if is_last {
                break;
            }
            load -= lane.capacity;
        }
        self.links.links.push(Link {
            from: first.from,
            to: first.to,
            cost: self.lane_cost(&first),
            lanes: start..self.links.lanes.len() as u32,
        })
    }
}

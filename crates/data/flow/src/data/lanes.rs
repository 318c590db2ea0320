//! A network's lanes, whether `lanes` holds them or a rate card gives them when they are needed.

use std::borrow::Cow;
use std::sync::OnceLock;

use index_vec::{IndexVec, index_vec};
use instance::CustomerId;
use instance::toolkit::PAIRS;

use super::{Destination, Lane, LaneId, ModeId, Network, SiteId};

/// `lanes` by where they end.
#[derive(Debug, PartialEq)]
struct Index {
    transfers: Vec<Lane>,
    deliveries: IndexVec<CustomerId, Vec<LaneId>>,
}

impl Index {
    fn of(network: &Network) -> Self {
        let mut index = Self {
            transfers: Vec::new(),
            deliveries: index_vec![Vec::new(); network.customers.len()],
        };
        for (id, lane) in network.lanes.iter_enumerated() {
            match lane.to {
                Destination::Dc(_) => index.transfers.push(*lane),
                Destination::Customer(customer) => index.deliveries[customer].push(id),
            }
        }
        index
    }
}

/// Made when first asked for. A copy starts anew, as copies are made to be changed.
#[derive(Debug, Default)]
pub(crate) struct LaneIndex(OnceLock<Index>);

impl Clone for LaneIndex {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for LaneIndex {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Lane {
    /// What lanes are sorted by.
    pub(crate) fn key(&self) -> (SiteId, Destination, ModeId) {
        (self.from, self.to, self.mode)
    }
}

/// Sorts lanes, and keeps the first of any two with the same ends and mode.
pub(crate) fn sort_and_keep_first(lanes: &mut Vec<Lane>) {
    lanes.sort_by_key(Lane::key);
    lanes.dedup_by_key(|lane| lane.key());
}

impl Network {
    fn index(&self) -> &Index {
        self.index.0.get_or_init(|| Index::of(self))
    }

    /// [`Network::transfers`] and [`Network::deliveries_to`] index `lanes` once. This gives a
    /// network on which they see any change that was made to `lanes` since.
    pub fn reindexed(&self) -> Cow<'_, Self> {
        match self.index.0.get() {
            Some(index) if *index != Index::of(self) => Cow::Owned(self.clone()),
            _ => Cow::Borrowed(self),
        }
    }

    /// Every lane that ends at a DC, sorted by `from`, `to` and `mode`.
    pub fn transfers(&self) -> &[Lane] {
        &self.index().transfers
    }

    /// Replaces `lanes` by every lane to the customer, sorted by `from` and `mode`.
    pub fn deliveries_to(&self, customer: CustomerId, lanes: &mut Vec<Lane>) {
        let held = &self.index().deliveries[customer];
        lanes.clear();
        lanes.extend(held.iter().map(|&lane| self.lanes[lane]));
        if let Some(drawing) = self.drawing.as_deref() {
            for from in self.sites.indices() {
                drawing
                    .deliveries(from, customer)
                    .for_each(|lane| lanes.push(lane));
            }
            if !held.is_empty() {
                sort_and_keep_first(lanes);
            }
        }
    }

    /// The lanes from a site to a customer, sorted by `mode`.
    pub fn deliveries(&self, from: SiteId, to: CustomerId) -> impl Iterator<Item = Lane> {
        let (lanes, ends) = (&self.lanes.raw, (from, Destination::Customer(to)));
        let rest = &lanes[lanes.partition_point(|lane| (lane.from, lane.to) < ends)..];
        let mut held = (rest.iter().copied())
            .take_while(move |lane| (lane.from, lane.to) == ends)
            .peekable();
        let mut drawn = (self.drawing.iter())
            .flat_map(move |drawing| drawing.deliveries(from, to))
            .peekable();
        std::iter::from_fn(move || match held.peek().map(|lane| lane.mode) {
            Some(mode) => (drawn.next_if(|lane| lane.mode < mode)).or_else(|| {
                drawn.next_if(|lane| lane.mode == mode);
                held.next()
            }),
            None => drawn.next(),
        })
    }

    pub(crate) fn find_lane(&self, from: SiteId, to: Destination, mode: ModeId) -> Option<Lane> {
        match to {
            Destination::Dc(_) => self.lane(from, to, mode).map(|lane| self.lanes[lane]),
            Destination::Customer(to) => self.deliveries(from, to).find(|lane| lane.mode == mode),
        }
    }

    /// Those in `lanes` that leave the site. Its transfers come first.
    pub(crate) fn held_from(&self, site: SiteId) -> &[Lane] {
        let lanes = &self.lanes.raw;
        &lanes[lanes.partition_point(|lane| lane.from < site)
            ..lanes.partition_point(|lane| lane.from <= site)]
    }

    pub(crate) fn has_lane_from(&self, site: SiteId) -> bool {
        !self.held_from(site).is_empty()
            || self
                .drawing
                .iter()
                .any(|drawing| drawing.served_by(site).len() > 0)
    }

    /// Whether a row of `lanes` states it.
    pub(crate) fn is_stated(&self, from: SiteId, to: Destination, mode: ModeId) -> bool {
        let stated = &self.stated_lanes;
        (stated.binary_search_by_key(&(from, to, mode), |it| (it.from, it.to, it.mode))).is_ok()
    }

    pub(crate) fn lane_count(&self) -> usize {
        let Some(drawing) = &self.drawing else {
            return self.lanes.len();
        };
        let is_drawn = |lane: &&Lane| match lane.to {
            Destination::Dc(_) => false,
            Destination::Customer(to) => drawing
                .deliveries(lane.from, to)
                .any(|it| it.mode == lane.mode),
        };
        self.lanes.len() + drawing.delivery_count() - self.lanes.iter().filter(is_drawn).count()
    }

    pub(crate) fn has_emissions(&self) -> bool {
        let emits = |lane: Lane| lane.co2 > 0.0;
        self.lanes.iter().copied().any(emits)
            || self.cards.iter().any(|card| card.co2_rate > 0.0)
                && self.drawing.iter().any(|drawing| {
                    self.sites.indices().any(|from| {
                        (self.customers.indices()).any(|to| {
                            drawing.may_emit(from, to) && self.deliveries(from, to).any(emits)
                        })
                    })
                })
    }

    /// The same network with every lane in `lanes`, if they are not too many.
    pub fn with_all_lanes(&self) -> Result<Cow<'_, Self>, TooManyLanes> {
        if self.drawing.is_none() {
            return Ok(Cow::Borrowed(self));
        }
        match self.lane_count() {
            count if count > PAIRS => Err(TooManyLanes(count)),
            _ => {
                let mut whole = self.clone();
                whole.draw_deliveries();
                Ok(Cow::Owned(whole))
            }
        }
    }

    pub(crate) fn draw_deliveries(&mut self) {
        let count = self.lane_count();
        let Some(drawing) = self.drawing.take() else {
            return;
        };
        let (mut all, mut leaving) = (Vec::with_capacity(count), Vec::new());
        for from in self.sites.indices() {
            leaving.extend(self.held_from(from));
            leaving.extend(
                self.customers
                    .indices()
                    .flat_map(|to| drawing.deliveries(from, to)),
            );
            sort_and_keep_first(&mut leaving);
            all.append(&mut leaving);
        }
        (self.lanes, self.index) = (all.into(), LaneIndex::default());
    }
}

/// A network has more lanes than may be held in memory at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManyLanes(usize);

impl std::fmt::Display for TooManyLanes {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} lanes are above the limit of {PAIRS}", self.0)
    }
}

impl std::error::Error for TooManyLanes {}

//! What-if rules: what a planner demands of a plan, beyond what the data allows.

pub(crate) mod catalogue;
mod error;
mod imposed;
mod pins;
mod resolve;
mod what_if;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use crate::DcId;
pub use error::RuleError;
pub use what_if::{Pin, WhatIf};

/// `Demand` is what one DC serves whole: a customer, or one product at one retailer.
///
/// An open DC may stand idle. It pays its fixed cost, and counts as open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules<Demand> {
    pub open: BTreeSet<DcId>,
    pub closed: BTreeSet<DcId>,
    pub min_dcs: Option<usize>,
    pub max_dcs: Option<usize>,
    /// In a network, only pairs that have demand.
    pub pins: BTreeMap<Demand, DcId>,
    /// Customers that no DC may serve. Empty in a network.
    pub unserved: BTreeSet<Demand>,
}

impl<Demand> Default for Rules<Demand> {
    fn default() -> Self {
        Self {
            open: BTreeSet::new(),
            closed: BTreeSet::new(),
            min_dcs: None,
            max_dcs: None,
            pins: BTreeMap::new(),
            unserved: BTreeSet::new(),
        }
    }
}

impl<Demand: Ord> Rules<Demand> {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn must_open(&self, dc: DcId) -> bool {
        self.open.contains(&dc) || self.pins.values().any(|&pinned| pinned == dc)
    }

    fn may_serve(&self, dc: DcId, demand: &Demand) -> bool {
        !self.closed.contains(&dc)
            && !self.unserved.contains(demand)
            && self.pins.get(demand).is_none_or(|&pinned| pinned == dc)
    }

    fn open_range(&self, dcs: usize) -> RangeInclusive<usize> {
        let allowed = dcs - self.closed.len();
        self.min_dcs.unwrap_or(0)..=self.max_dcs.map_or(allowed, |most| most.min(allowed))
    }
}

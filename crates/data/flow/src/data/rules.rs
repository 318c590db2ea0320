//! What-if rules, by the network's own indices.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use instance::toolkit::{Catalogue, Purchase};
use instance::{CustomerId, DcId, ProductId, RuleError, WhatIf};

use super::{DemandId, Destination, Network, SiteId, named};

/// A pinned demand is met in full from its site, which is open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    /// As the catalogue of ids numbers sites and demands.
    stated: instance::Rules<(usize, usize)>,
    /// Those with a pin too.
    open: BTreeSet<SiteId>,
    closed: BTreeSet<SiteId>,
    pins: BTreeMap<DemandId, SiteId>,
    unserved: BTreeSet<DemandId>,
}

impl Rules {
    pub fn must_open(&self, site: SiteId) -> bool {
        self.open.contains(&site)
    }

    pub fn may_open(&self, site: SiteId) -> bool {
        !self.closed.contains(&site)
    }

    pub fn pin(&self, demand: DemandId) -> Option<SiteId> {
        self.pins.get(&demand).copied()
    }

    pub fn is_unserved(&self, demand: DemandId) -> bool {
        self.unserved.contains(&demand)
    }

    /// Whether the rules on this demand allow it. Lanes are another matter.
    pub fn may_serve(&self, site: SiteId, demand: DemandId) -> bool {
        !self.is_unserved(demand) && self.pin(demand).is_none_or(|pinned| pinned == site)
    }

    /// How many DCs may be open.
    pub fn dc_range(&self) -> RangeInclusive<usize> {
        self.stated.min_dcs.unwrap_or(0)..=self.stated.max_dcs.unwrap_or(usize::MAX)
    }

    pub fn counts_dcs(&self) -> bool {
        self.dc_range() != (0..=usize::MAX)
    }
}

impl Network {
    /// The same data under these rules, in place of any that it has.
    pub fn with_rules(mut self, what_if: &WhatIf) -> Result<Self, RuleError> {
        let stated = self.catalogue().resolve(what_if)?;
        let (plants, dcs) = (self.sites.len() - self.dcs().count(), self.dcs().count());
        let site =
            |id: &DcId| SiteId::new(id.index().checked_sub(dcs).unwrap_or(plants + id.index()));
        let demand = |&(customer, product): &(usize, usize)| {
            self.demand(CustomerId::new(customer), ProductId::new(product))
        };
        let pins = stated.pins.iter();
        self.rules = Rules {
            open: stated
                .open
                .iter()
                .chain(stated.pins.values())
                .map(site)
                .collect(),
            closed: stated.closed.iter().map(site).collect(),
            pins: pins
                .filter_map(|(pinned, to)| Some((demand(pinned)?, site(to))))
                .collect(),
            unserved: stated.unserved.iter().filter_map(demand).collect(),
            stated,
        };
        Ok(self)
    }

    pub(crate) fn stated_rules(&self) -> Option<WhatIf> {
        (!self.rules.stated.is_empty()).then(|| self.catalogue().what_if(&self.rules.stated))
    }

    fn catalogue(&self) -> Catalogue<'_> {
        let ids = |of_plants: bool| {
            self.sites
                .iter()
                .filter(move |site| site.is_plant == of_plants)
                .map(|site| &*site.id)
        };
        let customers = self.customers.iter_enumerated().map(|(id, customer)| {
            let demands = self.demands_of(id).map(|demand| &self.demands[demand]);
            let purchases =
                demands.map(|it| Purchase::new(it.product.index(), it.lost_sale_cost.is_none()));
            (&*customer.id, purchases.collect())
        });
        let plants = ids(true).count();
        let transfers = self
            .lanes
            .iter()
            .filter(|lane| matches!(lane.to, Destination::Dc(_)));
        let upstream = transfers.filter_map(|lane| lane.from.index().checked_sub(plants));
        Catalogue::new(
            ids(false),
            customers,
            self.products
                .iter()
                .filter_map(|product| named(&product.id)),
        )
        .with_plants(ids(true))
        .with_upstream(upstream.map(DcId::new))
    }
}

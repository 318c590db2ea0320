//! The rules as the multi-echelon and location data answer for them.

use std::ops::RangeInclusive;

use super::catalogue::{self, Catalogue};
use super::{RuleError, Rules, WhatIf};
use crate::location::Territory;
use crate::multi_echelon::Network;
use crate::{CustomerId, DcId, Instance, ProductId, RetailerId};

impl Network {
    /// Whether a rule opens the DC, or pins something to it.
    pub fn must_open(&self, dc: DcId) -> bool {
        self.rules.must_open(dc)
    }

    pub fn may_open(&self, dc: DcId) -> bool {
        !self.rules.closed.contains(&dc)
    }

    /// Whether the rules allow it. Lanes and stocking are another matter.
    pub fn may_serve(&self, dc: DcId, retailer: RetailerId, product: ProductId) -> bool {
        self.rules.may_serve(dc, &(retailer, product))
    }

    /// How many DCs may be open.
    pub fn open_range(&self) -> RangeInclusive<usize> {
        self.rules.open_range(self.dcs.len())
    }
}

impl Territory {
    /// Whether a rule opens the DC, or pins a customer to it.
    pub fn must_open(&self, dc: DcId) -> bool {
        self.rules.must_open(dc)
    }

    pub fn may_open(&self, dc: DcId) -> bool {
        !self.rules.closed.contains(&dc)
    }

    /// Whether the rules allow it. Lanes are another matter.
    pub fn may_serve(&self, dc: DcId, customer: CustomerId) -> bool {
        self.rules.may_serve(dc, &customer)
    }

    /// How many DCs may be open, under the rules and `open_dcs`. It may be empty.
    pub fn open_range(&self) -> RangeInclusive<usize> {
        let range = self.rules.open_range(self.dcs.len());
        match self.open_dcs {
            Some(wanted) => wanted.max(*range.start())..=wanted.min(*range.end()),
            None => range,
        }
    }

    /// The number of open DCs, where only one is allowed.
    pub fn exact_open_count(&self) -> Option<usize> {
        let (least, most) = self.open_range().into_inner();
        self.open_dcs.or((least == most).then_some(least))
    }
}

impl Instance {
    /// The instance under these rules, in place of any that it has.
    pub fn with_rules(mut self, stated: &WhatIf) -> Result<Self, RuleError> {
        if self.has_rules() {
            catalogue::impose(&mut self, &Rules::default());
        }
        if !stated.is_empty() {
            let rules = Catalogue::of(&self).resolve(stated)?;
            catalogue::impose(&mut self, &rules);
        }
        Ok(self)
    }

    /// Its rules by id, with no reference to a table; `None` if it has none.
    pub fn what_if(&self) -> Option<WhatIf> {
        self.has_rules()
            .then(|| Catalogue::of(self).what_if(&catalogue::imposed(self)))
    }

    fn has_rules(&self) -> bool {
        match self {
            Self::MultiEchelon(network) => !network.rules.is_empty(),
            Self::Location(territory) => !territory.rules.is_empty(),
        }
    }
}

//! What rules can name in an instance of any model. A buyer is a retailer or a customer, and a
//! customer buys one nameless product.

use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;

use super::{Pin, RuleError, Rules, WhatIf};
use crate::table::Ids;
use crate::{CustomerId, DcId, Instance, ProductId, RetailerId, nearest};

/// A buyer and a product, by position.
pub(super) type Demand = (usize, usize);

pub(super) struct Catalogue<'a> {
    pub instance: &'a Instance,
    pub dcs: Names<'a>,
    pub buyers: Names<'a>,
    pub products: Names<'a>,
}

pub(super) struct Names<'a> {
    /// As a table's column is called.
    pub kind: &'static str,
    pub ids: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn new(kind: &'static str, ids: impl Iterator<Item = &'a String>) -> Self {
        let ids: Vec<&str> = ids.map(String::as_str).collect();
        let positions = ids.iter().copied().zip(0..).collect();
        Self {
            kind,
            ids,
            positions,
        }
    }

    pub fn get(&self, typed: &str) -> Option<usize> {
        let tidied = || self.positions.get(&*typed.trim().nfc().collect::<String>());
        self.positions.get(typed).or_else(tidied).copied()
    }

    /// `rule` is the key that names the id.
    pub fn find(&self, typed: &str, rule: &'static str) -> Result<usize, RuleError> {
        self.get(typed).ok_or_else(|| RuleError::UnknownId {
            rule,
            id: typed.to_owned(),
            table: self.kind,
            nearest: nearest(typed, self.ids.iter().copied()).map(str::to_owned),
        })
    }

    pub fn for_tables(&self) -> Ids<'a, usize> {
        let home = format!("the instance's {}s.csv", self.kind);
        Ids::new(&home, self.ids.iter().copied().zip(0..))
    }
}

impl<'a> Catalogue<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        let [dcs, buyers, products] = match instance {
            Instance::MultiEchelon(network) => [
                Names::new("dc", network.dcs.iter().map(|dc| &dc.id)),
                Names::new("retailer", network.retailers.iter().map(|one| &one.id)),
                Names::new("product", network.products.iter().map(|one| &one.id)),
            ],
            Instance::Location(territory) => [
                Names::new("dc", territory.dcs.iter().map(|dc| &dc.id)),
                Names::new("customer", territory.customers.iter().map(|one| &one.id)),
                Names::new("product", [].into_iter()),
            ],
        };
        Self {
            instance,
            dcs,
            buyers,
            products,
        }
    }

    pub fn has_products(&self) -> bool {
        matches!(self.instance, Instance::MultiEchelon(_))
    }

    pub fn demands_of(&self, buyer: usize) -> Vec<Demand> {
        match self.instance {
            Instance::MultiEchelon(network) => {
                let demands = network.retailers[buyer].demand.iter().enumerate();
                demands
                    .filter_map(|(product, demand)| demand.as_ref().map(|_| (buyer, product)))
                    .collect()
            }
            Instance::Location(_) => vec![(buyer, 0)],
        }
    }

    pub fn must_serve(&self, buyer: usize) -> bool {
        match self.instance {
            Instance::MultiEchelon(_) => true,
            Instance::Location(territory) => territory.must_serve(CustomerId::new(buyer)),
        }
    }

    pub fn dc(&self, dc: DcId) -> &'a str {
        self.dcs.ids[dc.index()]
    }

    /// A buyer, or one product there, in words.
    pub fn name(&self, buyer: usize, product: Option<usize>) -> String {
        let buyer = self.buyers.ids[buyer];
        match product.and_then(|product| self.products.ids.get(product)) {
            Some(product) => format!("{product} at {buyer}"),
            None => buyer.to_owned(),
        }
    }

    /// The instance's own rules, stated without any table.
    pub fn what_if(&self) -> WhatIf {
        let rules = match self.instance {
            Instance::MultiEchelon(network) => network
                .rules
                .rekeyed(|(retailer, product)| (retailer.index(), product.index())),
            Instance::Location(territory) => {
                territory.rules.rekeyed(|customer| (customer.index(), 0))
            }
        };
        let ids = |dcs: &BTreeSet<DcId>| dcs.iter().map(|&dc| self.dc(dc).to_owned()).collect();
        let pins: Vec<(Demand, DcId)> = rules.pins.into_iter().collect();
        let mut pin = Vec::new();
        for pins in pins.chunk_by(|((buyer, _), _), ((next, _), _)| buyer == next) {
            let ((buyer, _), dc) = pins[0];
            if pins.iter().filter(|pin| pin.1 == dc).count() == self.demands_of(buyer).len() {
                pin.push(self.pin(buyer, None, dc));
            } else {
                pin.extend(
                    pins.iter()
                        .map(|&((_, product), dc)| self.pin(buyer, Some(product), dc)),
                );
            }
        }
        WhatIf {
            open: ids(&rules.open),
            close: ids(&rules.closed),
            min_dcs: rules.min_dcs,
            max_dcs: rules.max_dcs,
            unserved: rules
                .unserved
                .iter()
                .map(|&(buyer, _)| self.name(buyer, None))
                .collect(),
            pin,
            ..WhatIf::default()
        }
    }

    fn pin(&self, buyer: usize, product: Option<usize>, dc: DcId) -> Pin {
        let (buyer, dc) = (self.name(buyer, None), self.dc(dc).to_owned());
        match self.has_products() {
            true => Pin::Retailer {
                retailer: buyer,
                product: product.map(|product| self.products.ids[product].to_owned()),
                dc,
            },
            false => Pin::Customer {
                customer: buyer,
                dc,
            },
        }
    }
}

pub(super) fn impose(instance: &mut Instance, rules: &Rules<Demand>) {
    match instance {
        Instance::MultiEchelon(network) => {
            network.rules =
                rules.rekeyed(|(buyer, product)| (RetailerId::new(buyer), ProductId::new(product)));
        }
        Instance::Location(territory) => {
            territory.rules = rules.rekeyed(|(buyer, _)| CustomerId::new(buyer));
        }
    }
}

impl<Old: Copy> Rules<Old> {
    fn rekeyed<New: Ord>(&self, key: impl Fn(Old) -> New) -> Rules<New> {
        Rules {
            open: self.open.clone(),
            closed: self.closed.clone(),
            min_dcs: self.min_dcs,
            max_dcs: self.max_dcs,
            pins: self.pins.iter().map(|(&old, &dc)| (key(old), dc)).collect(),
            unserved: self.unserved.iter().map(|&old| key(old)).collect(),
        }
    }
}

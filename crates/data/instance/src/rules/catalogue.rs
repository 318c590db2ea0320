//! What rules can name in an instance of any model. A buyer is a retailer or a customer, and a
//! customer buys one nameless product.

use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;

use super::{Pin, RuleError, Rules, WhatIf};
use crate::table::Ids;
use crate::{CustomerId, DcId, Instance, ProductId, RetailerId, nearest};

/// A buyer and a product, by position.
pub(super) type Demand = (usize, usize);

/// A product that a buyer wants, by position.
#[derive(Clone, Copy, Debug)]
pub struct Purchase {
    product: usize,
    must_serve: bool,
}

impl Purchase {
    /// The product is 0 where there are no products.
    pub fn new(product: usize, must_serve: bool) -> Self {
        Self {
            product,
            must_serve,
        }
    }
}

/// The ids and demands of an instance, which turn rules by id into rules by position, and back.
///
/// In those rules a demand is the position of a buyer and that of a product, and a `DcId` counts
/// through the DCs and then through the plants.
pub struct Catalogue<'a> {
    /// The DCs, and then any plants that rules can name.
    pub(super) dcs: Names<'a>,
    /// How many of them are DCs, which alone `min_dcs`, `max_dcs` and `today` count and close.
    pub(super) dc_count: usize,
    /// DCs that `today` does not close.
    pub(super) upstream: BTreeSet<DcId>,
    pub(super) buyers: Names<'a>,
    pub(super) products: Names<'a>,
    purchases: Vec<Vec<Purchase>>,
    /// The instance's own `open_dcs`.
    pub(super) open_dcs: Option<usize>,
}

pub(super) struct Names<'a> {
    /// As a table's column is called.
    pub kind: &'static str,
    /// The table that declares them, without its `s.csv`.
    home: &'static str,
    pub ids: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn new(kind: &'static str, ids: impl IntoIterator<Item = &'a str>) -> Self {
        let ids: Vec<&str> = ids.into_iter().collect();
        let positions = ids.iter().copied().zip(0..).collect();
        Self {
            kind,
            home: kind,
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
            table: self.home,
            nearest: nearest(typed, self.ids.iter().copied()).map(str::to_owned),
        })
    }

    pub fn for_tables(&self) -> Ids<'a, usize> {
        let home = format!("the instance's {}s.csv", self.home);
        Ids::new(&home, self.ids.iter().copied().zip(0..))
    }
}

impl<'a> Catalogue<'a> {
    /// For a model with customers. `products` is empty where there is one, with no name.
    pub fn new(
        dcs: impl IntoIterator<Item = &'a str>,
        customers: impl IntoIterator<Item = (&'a str, Vec<Purchase>)>,
        products: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let (customers, purchases): (Vec<_>, _) = customers.into_iter().unzip();
        let dcs = Names::new("dc", dcs);
        Self {
            dc_count: dcs.ids.len(),
            dcs,
            buyers: Names::new("customer", customers),
            products: Names::new("product", products),
            upstream: BTreeSet::new(),
            purchases,
            open_dcs: None,
        }
    }

    /// Lets rules open and close these plants, and pin customers to them.
    pub fn with_plants(mut self, plants: impl IntoIterator<Item = &'a str>) -> Self {
        self.dcs = Names::new("dc", self.dcs.ids.into_iter().chain(plants));
        self.dcs.home = "plants.csv or dc";
        self
    }

    /// Marks DCs that supply other DCs. A table of today's assignments does not name them, so it
    /// leaves them free, as it does the plants.
    pub fn with_upstream(mut self, dcs: impl IntoIterator<Item = DcId>) -> Self {
        self.upstream.extend(dcs);
        self
    }

    pub(super) fn of(instance: &'a Instance) -> Self {
        match instance {
            Instance::MultiEchelon(network) => {
                let retailers = network.retailers.iter().map(|retailer| {
                    let wanted = (0..).zip(&retailer.demand).filter(|(_, one)| one.is_some());
                    let purchases = wanted.map(|(product, _)| Purchase::new(product, true));
                    (&*retailer.id, purchases.collect())
                });
                let products = network.products.iter().map(|product| &*product.id);
                let mut all = Self::new(network.dcs.iter().map(|dc| &*dc.id), retailers, products);
                all.buyers = Names::new("retailer", all.buyers.ids);
                all
            }
            Instance::Location(territory) => {
                let customers = territory.customers.iter_enumerated().map(|(id, customer)| {
                    (
                        &*customer.id,
                        vec![Purchase::new(0, territory.must_serve(id))],
                    )
                });
                Self {
                    open_dcs: territory.open_dcs,
                    ..Self::new(territory.dcs.iter().map(|dc| &*dc.id), customers, [])
                }
            }
        }
    }

    /// The rules by position, unless they name something unknown or contradict each other.
    pub(super) fn has_products(&self) -> bool {
        !self.products.ids.is_empty()
    }

    pub(super) fn has_retailers(&self) -> bool {
        self.buyers.kind == "retailer"
    }

    pub(super) fn is_dc(&self, site: DcId) -> bool {
        site.index() < self.dc_count
    }

    pub(super) fn demands_of(&self, buyer: usize) -> Vec<Demand> {
        let purchases = self.purchases[buyer].iter();
        purchases.map(|one| (buyer, one.product)).collect()
    }

    pub(super) fn must_serve(&self, (buyer, product): Demand) -> bool {
        let mut purchases = self.purchases[buyer].iter();
        self.has_retailers() || purchases.any(|one| one.product == product && one.must_serve)
    }

    pub(super) fn dc(&self, dc: DcId) -> &'a str {
        self.dcs.ids[dc.index()]
    }

    /// A buyer, or one product there, in words.
    pub(super) fn name(&self, buyer: usize, product: Option<usize>) -> String {
        let buyer = self.buyers.ids[buyer];
        match product.and_then(|product| self.products.ids.get(product)) {
            Some(product) => format!("{product} at {buyer}"),
            None => buyer.to_owned(),
        }
    }

    /// The rules by id, stated without any table.
    pub fn what_if(&self, rules: &Rules<Demand>) -> WhatIf {
        let ids = |dcs: &BTreeSet<DcId>| dcs.iter().map(|&dc| self.dc(dc).to_owned()).collect();
        let pins: Vec<(Demand, DcId)> = rules.pins.clone().into_iter().collect();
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
        let unserved: BTreeSet<_> = rules.unserved.iter().map(|&(buyer, _)| buyer).collect();
        WhatIf {
            open: ids(&rules.open),
            close: ids(&rules.closed),
            min_dcs: rules.min_dcs,
            max_dcs: rules.max_dcs,
            unserved: (unserved.into_iter())
                .map(|buyer| self.name(buyer, None))
                .collect(),
            pin,
            ..WhatIf::default()
        }
    }

    fn pin(&self, buyer: usize, product: Option<usize>, dc: DcId) -> Pin {
        let (buyer, dc) = (self.name(buyer, None), self.dc(dc).to_owned());
        let product = product.map(|product| self.products.ids[product].to_owned());
        match product {
            _ if self.has_retailers() => Pin::Retailer {
                retailer: buyer,
                product,
                dc,
            },
            Some(product) => Pin::Text(format!("{buyer}:{product}={dc}")),
            None => Pin::Customer {
                customer: buyer,
                dc,
            },
        }
    }
}

pub(super) fn imposed(instance: &Instance) -> Rules<Demand> {
    match instance {
        Instance::MultiEchelon(network) => {
            (network.rules).rekeyed(|(retailer, product)| (retailer.index(), product.index()))
        }
        Instance::Location(territory) => territory.rules.rekeyed(|customer| (customer.index(), 0)),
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

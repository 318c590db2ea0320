//! One customer's costs from all DCs, worked out when they are needed.

use std::sync::atomic::{AtomicBool, Ordering};

use index_vec::{IndexVec, index_vec};
use instance::location::{Lanes, Site, Territory};
use instance::{CustomerId, DcId};
use plan::location::{DcCost, delivery_cost};

use crate::model::Client;

pub(super) struct Costs<'a> {
    territory: &'a Territory,
    /// Infinite for a customer who must be served.
    pub unserved: Vec<f64>,
    supply_rates: IndexVec<DcId, f64>,
    /// Where lanes are listed, the DCs that have one to each customer.
    listed: Option<IndexVec<CustomerId, Vec<DcId>>>,
    are_whole: AtomicBool,
}

impl<'a> Costs<'a> {
    pub fn new(territory: &'a Territory) -> Self {
        let mut listed = None;
        if let Lanes::Listed(lanes) = &territory.lanes {
            let listed = listed.insert(index_vec![Vec::new(); territory.customers.len()]);
            for ends in lanes.keys() {
                if let (Site::Dc(dc), Site::Customer(customer)) = *ends {
                    listed[customer].push(dc);
                }
            }
        }
        let clients = (territory.customers.indices()).map(|id| Client::of(territory, id));
        let unserved: Vec<f64> = clients.map(|client| client.unserved_cost).collect();
        let fixed = territory.dcs.iter().map(|dc| &dc.fixed_cost);
        let are_whole = fixed.chain(&unserved).all(|&cost| cost == cost.round());
        Self {
            territory,
            unserved,
            supply_rates: (territory.dcs.indices())
                .map(|dc| DcCost::of(territory, dc).supply)
                .collect(),
            listed,
            are_whole: are_whole.into(),
        }
    }

    pub fn push_offers(&self, customer: CustomerId, offers: &mut Vec<(usize, f64)>) {
        let (territory, load) = (self.territory, self.territory.yearly_demand(customer));
        let offer = |dc: DcId| {
            let delivery = delivery_cost(territory, dc, customer)?;
            (territory.may_serve(dc, customer))
                .then(|| (dc.index(), delivery + self.supply_rates[dc] * load))
        };
        match &self.listed {
            Some(listed) => offers.extend(listed[customer].iter().copied().filter_map(offer)),
            None => offers.extend(territory.dcs.indices().filter_map(offer)),
        }
        if self.are_whole() && offers.iter().any(|offer| offer.1 != offer.1.round()) {
            self.are_whole.store(false, Ordering::Relaxed);
        }
    }

    /// Whether every plan's cost is a whole number, once each customer's offers were asked for.
    pub fn are_whole(&self) -> bool {
        self.are_whole.load(Ordering::Relaxed)
    }
}

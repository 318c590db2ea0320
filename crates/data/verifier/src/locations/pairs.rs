//! Who may still go where, in some plans.

use std::ops::Range;

use super::data::{Data, Offer};
use crate::plans::Plans;
use crate::rounding::{High, Low};

pub(super) struct Pairs {
    offers: Vec<Offer>,
    /// For each customer who is not settled: its offers, and the least that any other way costs it.
    customers: Vec<Option<(Range<usize>, f64)>>,
    /// Of the customers who have one site left.
    pub settled_cost: Low,
    /// By site: the room that those leave, and whether it serves one of them.
    pub rooms: Vec<High>,
    pub is_used: Vec<bool>,
}

impl Pairs {
    /// Unless the proof decides on pairs, only the offers below these prices matter.
    pub fn left_in(plans: &Plans, data: &Data, prices: &[f64]) -> Self {
        let sites = data.sites.len();
        let mut pairs = Self {
            offers: Vec::new(),
            customers: Vec::new(),
            settled_cost: Low::ZERO,
            rooms: data.sites.iter().map(|it| it.room).collect(),
            is_used: vec![false; sites],
        };
        for (number, customer) in data.customers.iter().enumerate() {
            let allows = |option| !data.has_all_pairs || plans.allows(sites + number, option);
            let lost = if allows(0) {
                customer.lost
            } else {
                Low::INFINITE
            };
            let (start, mut other) = (pairs.offers.len(), lost.min(customer.beyond));
            let is_left = |it: &&Offer| allows(it.site + 1) && plans.allows(it.site, 1);
            for &offer in customer.offers.iter().filter(is_left) {
                if !data.has_all_pairs && offer.cost.0 >= prices[number] {
                    other = other.min(offer.cost);
                    break;
                }
                pairs.offers.push(offer);
            }
            (pairs.customers).push(Some((start..pairs.offers.len(), other.0)));
        }
        while pairs.settle_last_choices(data) {}
        pairs
    }

    /// `None` once the customer is settled.
    pub fn of(&self, customer: usize) -> Option<(&[Offer], f64)> {
        let (offers, other) = self.customers[customer].clone()?;
        Some((&self.offers[offers], other))
    }

    /// Takes out the offers that no longer fit, and settles each customer who has one way left.
    /// Tells whether any was settled.
    fn settle_last_choices(&mut self, data: &Data) -> bool {
        let mut has_settled = false;
        for (entry, customer) in self.customers.iter_mut().zip(&data.customers) {
            let Some((own, other)) = entry else {
                continue;
            };
            let mut end = own.start;
            for place in own.clone() {
                if customer.load <= self.rooms[self.offers[place].site].0 {
                    (self.offers[end], end) = (self.offers[place], end + 1);
                }
            }
            own.end = end;
            if let (&[Offer { site, cost }], f64::INFINITY) = (&self.offers[own.clone()], *other) {
                self.rooms[site] = self.rooms[site] - Low(customer.load);
                self.settled_cost += cost;
                (self.is_used[site], has_settled, *entry) = (true, true, None);
            }
        }
        has_settled
    }
}

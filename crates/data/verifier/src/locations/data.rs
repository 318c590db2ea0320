//! A territory's costs and limits, each rounded to the safe side.

use instance::location::{LaneCost, Lanes, Site as End, Territory};
use instance::{CustomerId, DcId};

use crate::cover::Cover;
use crate::design::Quota;
use crate::plans::Plans;
use crate::rounding::{High, Low};

/// A cost within this share of a whole number counts as one. Rounding moves it by less.
pub(super) const NEAR_WHOLE: f64 = 1e-14;
/// A load may pass a capacity by this share, so that 0.1 and 0.2 fit into 0.3.
const SLACK: f64 = 5e-11;

pub(super) struct Data {
    pub sites: Vec<Site>,
    pub customers: Vec<Customer>,
    /// Whether every pair is kept, and the customers are resources too.
    pub has_all_pairs: bool,
    /// If so, the cost of every plan is a whole number, to within [`NEAR_WHOLE`].
    pub has_whole_costs: bool,
    pub quota: Quota,
    pub cover: Option<Cover>,
}

pub(super) struct Site {
    pub fixed_cost: Low,
    pub room: High,
}

pub(super) struct Customer {
    pub load: f64,
    /// Infinite if it must be served.
    pub lost: Low,
    /// The cheapest first. None costs as much as losing the customer.
    pub offers: Vec<Offer>,
    /// The least cost of the offers that were not kept.
    pub beyond: Low,
}

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub site: usize,
    pub cost: Low,
}

impl Data {
    /// It keeps the offers below each customer's `highest` price, or else all.
    pub fn new(territory: &Territory, highest: Option<&[f64]>) -> Self {
        let sites = territory.dcs.iter().map(|dc| Site {
            fixed_cost: Low(dc.fixed_cost),
            room: High(dc.capacity).times(1.0 + SLACK),
        });
        let customers = territory.customers.iter_enumerated().map(|(id, it)| {
            let load = territory.yearly_demand(id);
            let lost = it.lost_sale_cost.filter(|_| !territory.must_serve(id));
            Customer {
                load,
                lost: lost.map_or(Low::INFINITE, |cost| {
                    Low(cost).times(load).times(territory.transport_weight)
                }),
                offers: Vec::new(),
                beyond: Low::INFINITE,
            }
        });
        let (sites, mut customers): (Vec<_>, Vec<_>) = (sites.collect(), customers.collect());
        let losses = customers.iter().map(|it| it.lost);
        let mut has_whole_costs =
            (losses.chain(sites.iter().map(|it| it.fixed_cost))).all(is_whole);
        for_each_lane(territory, |dc, id, lane| {
            let (site, customer) = (dc.index(), &mut customers[id.index()]);
            let freight = match territory.lane_cost {
                LaneCost::PerUnit => Low(lane).times(customer.load),
                LaneCost::PerCustomer => Low(lane),
            };
            let inbound = Low(territory.dcs[dc].inbound_rate).times(customer.load);
            let cost = (freight + inbound).times(territory.transport_weight);
            let fits = customer.load <= sites[site].room.0;
            if cost < customer.lost && fits && territory.may_serve(dc, id) {
                has_whole_costs = has_whole_costs && is_whole(cost);
                match highest.is_none_or(|it| cost.0 < it[id.index()]) {
                    true => customer.offers.push(Offer { site, cost }),
                    false => customer.beyond = customer.beyond.min(cost),
                }
            }
        });
        for customer in &mut customers {
            (customer.offers).sort_unstable_by(|one, other| one.cost.0.total_cmp(&other.cost.0));
        }
        let (count, has_all_pairs) = (territory.open_range(), highest.is_none());
        let needs_one = customers.iter().any(|it| it.lost == Low::INFINITE);
        Self {
            quota: Quota {
                members: (0..sites.len()).collect(),
                fewest: usize::from(needs_one).max(*count.start()),
                most: *count.end(),
            },
            cover: has_all_pairs.then(|| cover(&sites, &customers)),
            sites,
            customers,
            has_all_pairs,
            has_whole_costs,
        }
    }

    pub fn all_plans<'c>(&self, territory: &Territory) -> Plans<'c> {
        let sites = territory.dcs.indices();
        let sites = sites.map(|dc| vec![!territory.must_open(dc), territory.may_open(dc)]);
        let customers = self.customers.iter().filter(|_| self.has_all_pairs);
        Plans::new(sites.chain(customers.map(|_| vec![true; 1 + self.sites.len()])))
    }
}

fn for_each_lane(territory: &Territory, mut visit: impl FnMut(DcId, CustomerId, f64)) {
    if let Lanes::Listed(lanes) = &territory.lanes {
        for (&ends, &cost) in lanes {
            if let (End::Dc(dc), End::Customer(customer)) = ends {
                visit(dc, customer, cost);
            }
        }
        return;
    }
    for customer in territory.customers.indices() {
        for dc in territory.dcs.indices() {
            if let Some(cost) = territory.lane(End::Dc(dc), End::Customer(customer)) {
                visit(dc, customer, cost);
            }
        }
    }
}

fn is_whole(cost: Low) -> bool {
    let whole = cost.0.round();
    cost.0 >= 0.0 && (cost.0 == whole || (cost.0 - whole).abs() <= 0.5 * NEAR_WHOLE * whole)
}

/// The open sites have room for all customers who must be served.
fn cover(sites: &[Site], customers: &[Customer]) -> Cover {
    let (mut need, mut reaches) = (Low::ZERO, vec![High::ZERO; sites.len()]);
    for customer in customers.iter().filter(|it| it.lost == Low::INFINITE) {
        need += Low(customer.load);
        (customer.offers.iter()).for_each(|it| reaches[it.site] += High(customer.load));
    }
    let rooms = sites.iter().zip(reaches);
    Cover {
        members: (0..sites.len()).collect(),
        rooms: (rooms.map(|(site, reach)| vec![High::ZERO, site.room.min(reach)])).collect(),
        need,
    }
}

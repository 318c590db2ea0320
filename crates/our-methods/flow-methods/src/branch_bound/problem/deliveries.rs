//! The sites that can deliver to each customer, cheapest first.
//!
//! Only each customer's nearest are kept. The others are worked out when a scan gets that far.

use std::cmp::Ordering;
use std::collections::HashMap;

use flow::{Lane, SiteId};
use index_vec::IndexVec;
use instance::CustomerId;
use lagrangian::Pool;

use super::{Bundle, FlowProblem, LinkId, ROUNDING, SiteSet};

const NO_LINK: u32 = u32::MAX;

/// A site's delivery to one customer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    /// Per unit of weight, on the cheapest lane.
    pub cost: f64,
    pub site: SiteId,
    link: u32,
}

impl Offer {
    /// Only where the cheapest lane can fill up.
    #[inline]
    pub fn link(&self) -> Option<LinkId> {
        (self.link != NO_LINK).then(|| LinkId::from_raw_unchecked(self.link))
    }

    fn order(&self, other: &Self) -> Ordering {
        self.cost
            .total_cmp(&other.cost)
            .then(self.site.cmp(&other.site))
    }
}

#[derive(Default)]
pub(super) struct Deliveries {
    nearest: IndexVec<CustomerId, Nearest>,
    limited: HashMap<(SiteId, CustomerId), LinkId>,
    delivers: SiteSet,
    /// Of any lane to a customer.
    pub highest_cost: f64,
}

struct Nearest {
    offers: Box<[Offer]>,
    is_complete: bool,
}

/// What one pass over some customers' lanes finds.
struct Survey {
    nearest: Vec<Nearest>,
    /// The lanes of the pairs whose cheapest can fill up.
    limited: Vec<(CustomerId, Vec<Lane>)>,
    delivers: SiteSet,
    highest_cost: f64,
}

impl FlowProblem<'_> {
    pub(super) fn add_deliveries(&mut self, kept: usize, pool: &Pool) {
        let customers: Vec<_> = self.network.customers.indices().collect();
        self.deliveries.delivers = self.by_site(false);
        for survey in pool.map(customers.chunks(256), |chunk| self.survey(chunk, kept)) {
            let all = &mut self.deliveries;
            all.nearest.extend(survey.nearest);
            all.highest_cost = all.highest_cost.max(survey.highest_cost);
            (all.delivers.iter_mut().zip(survey.delivers)).for_each(|(any, own)| *any |= own);
            for (customer, lanes) in survey.limited {
                let (site, link) = (lanes[0].from, self.add_link(lanes, self.wanted(customer)));
                self.deliveries.limited.insert((site, customer), link);
            }
        }
        let Deliveries {
            nearest, limited, ..
        } = &mut self.deliveries;
        for (customer, own) in nearest
            .iter_mut_enumerated()
            .filter(|_| !limited.is_empty())
        {
            for offer in &mut own.offers {
                offer.link = limited
                    .get(&(offer.site, customer))
                    .map_or(NO_LINK, |it| it.raw());
            }
        }
    }

    fn wanted(&self, customer: CustomerId) -> f64 {
        self.demands.of(customer).map(|(_, it)| it.weight).sum()
    }

    fn survey(&self, customers: &[CustomerId], kept: usize) -> Survey {
        let mut survey = Survey {
            nearest: Vec::new(),
            limited: Vec::new(),
            delivers: self.by_site(false),
            highest_cost: 0.0,
        };
        let has_goods = |site: SiteId| self.most_sent[site].iter().any(|&units| units > 0.0);
        let has_goods: SiteSet = self.sites().map(has_goods).collect();
        let (mut lanes, mut offers) = (Vec::new(), Vec::new());
        for &customer in customers {
            self.network.deliveries_to(customer, &mut lanes);
            let wanted = self.wanted(customer);
            offers.clear();
            for lanes in lanes.chunk_by(|one, other| one.from == other.from) {
                let Some(lane) = self
                    .cheapest(lanes.iter().copied())
                    .filter(|it| has_goods[it.from])
                else {
                    continue;
                };
                let (site, cost) = (lane.from, self.lane_cost(&lane));
                if lane.capacity < wanted.min(self.most_throughput[site]) {
                    survey.limited.push((customer, lanes.to_vec()));
                }
                let costs = lanes.iter().map(|lane| self.lane_cost(lane));
                survey.highest_cost = costs.fold(survey.highest_cost, f64::max);
                survey.delivers[site] = true;
                offers.push(Offer {
                    cost,
                    site,
                    link: NO_LINK,
                });
            }
            let is_complete = offers.len() <= kept;
            if !is_complete {
                offers.select_nth_unstable_by(kept, Offer::order);
                offers.truncate(kept);
            }
            offers.sort_unstable_by(Offer::order);
            let offers = offers.as_slice().into();
            survey.nearest.push(Nearest {
                offers,
                is_complete,
            });
        }
        survey
    }

    fn cheapest(&self, lanes: impl Iterator<Item = Lane>) -> Option<Lane> {
        lanes.min_by(|one, other| self.lane_cost(one).total_cmp(&self.lane_cost(other)))
    }

    /// The cheapest lane from a site to a customer.
    pub fn delivery_lane(&self, site: SiteId, customer: CustomerId) -> Option<Lane> {
        self.cheapest(self.network.deliveries(site, customer))
    }

    /// Whether a site has a lane to any customer.
    pub fn delivers(&self, site: SiteId) -> bool {
        self.deliveries.delivers[site]
    }

    /// The offers that are kept, cheapest first.
    pub fn nearest(&self, customer: CustomerId) -> &[Offer] {
        &self.deliveries.nearest[customer].offers
    }

    /// Visits the offers of these sites that cost `least` or more, cheapest first, for as long as
    /// they cost less than the limit. That is `limit` at first, and then what the last visit gave.
    pub fn scan(
        &self,
        customer: CustomerId,
        sites: &SiteSet,
        [least, mut limit]: [f64; 2],
        mut visit: impl FnMut(&Offer) -> f64,
    ) {
        let Nearest {
            offers,
            is_complete,
        } = &self.deliveries.nearest[customer];
        let mut ends_within = |offers: &[Offer]| {
            let start = if least > 0.0 {
                offers.partition_point(|offer| offer.cost < least)
            } else {
                0
            };
            offers[start..].iter().any(|offer| {
                if offer.cost < limit && sites[offer.site] {
                    limit = visit(offer);
                }
                offer.cost >= limit
            })
        };
        if ends_within(offers) || *is_complete {
            return;
        }
        let offer = |site: SiteId| {
            let link = self.deliveries.limited.get(&(site, customer));
            Some(Offer {
                cost: self.lane_cost(&self.delivery_lane(site, customer)?),
                site,
                link: link.map_or(NO_LINK, |link| link.raw()),
            })
        };
        let others = self
            .sites()
            .filter(|&site| sites[site] && self.delivers(site));
        let is_further = |offer: &Offer| offers.last().is_none_or(|last| last.order(offer).is_lt());
        let mut further: Vec<_> = others.filter_map(offer).filter(is_further).collect();
        further.sort_unstable_by(Offer::order);
        ends_within(&further);
    }

    /// Whether the rules and the limits on the way let an offer serve the bundle.
    #[inline]
    pub fn may_serve(&self, offer: &Offer, bundle: &Bundle) -> bool {
        let (site, needs) = (offer.site, self.demands.needs_of(bundle));
        let mut required = needs.iter().filter(|need| need.must_be_met());
        if !self.is_single_sourced {
            return required.all(|need| need.pin.is_none_or(|pin| pin == site));
        }
        let on_link = offer
            .link()
            .map_or(f64::INFINITY, |link| self.links.capacity(link));
        let mut room = self.most_throughput[site].min(on_link) * (1.0 + ROUNDING);
        required.all(|need| {
            room -= need.weight;
            need.pin.is_none_or(|pin| pin == site)
                && room >= 0.0
                && need.quantity <= self.most_sent[site][need.product] * (1.0 + ROUNDING)
        })
    }
}

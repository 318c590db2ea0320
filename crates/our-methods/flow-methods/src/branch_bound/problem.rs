//! The network as the method sees it: each site's choices, links in place of lanes, and demand in
//! the bundles that the sourcing rule keeps together.

use std::ops::Range;

use flow::{DemandId, Destination, LaneId, Network, SiteId, Sourcing};
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, LevelId, ProductId};

index_vec::define_index_type! {
    pub(crate) struct ChoiceId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

index_vec::define_index_type! {
    pub(crate) struct LinkId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

index_vec::define_index_type! {
    pub(crate) struct BundleId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// Sums of weights may be off by this share, so a capacity is refused only beyond it.
pub(crate) const ROUNDING: f64 = 1e-9;

/// A site at one of its levels, or closed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub site: SiteId,
    pub level: Option<LevelId>,
    pub cost: f64,
    /// No more than the site could ever send, so always finite.
    pub capacity: f64,
    /// Beyond the site's least handling cost, which its links carry.
    pub extra_handling: f64,
}

/// The lanes between two places that are worth using. They fill in the order of their cost.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: SiteId,
    pub to: Destination,
    /// Of its first lane, per unit of weight.
    pub cost: f64,
    lanes: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkLane {
    pub lane: LaneId,
    /// Beyond the cost of the link.
    pub extra_cost: f64,
    pub capacity: f64,
}

/// One product at one customer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub demand: DemandId,
    pub product: ProductId,
    pub quantity: f64,
    pub weight: f64,
    /// Of losing all of it; infinite if it must be met.
    pub loss: f64,
}

/// What one site serves together: one need, or under `per-customer` all of a customer's.
#[derive(Clone, Debug)]
pub(crate) struct Bundle {
    pub customer: CustomerId,
    pub weight: f64,
    /// Of losing all of it; infinite if any of it must be met.
    pub loss: f64,
    /// Whether any of it may be lost.
    pub is_flexible: bool,
    needs: Range<u32>,
}

pub(crate) struct Problem<'a> {
    pub network: &'a Network,
    pub is_single_sourced: bool,
    /// The cost of the demand that rules leave unserved.
    pub constant: f64,
    /// A site's choices lie together, closed first and then by capacity.
    pub choices: IndexVec<ChoiceId, Choice>,
    choice_ranges: IndexVec<SiteId, Range<usize>>,
    pub links: IndexVec<LinkId, Link>,
    link_lanes: Vec<LinkLane>,
    /// The links from each site to DCs.
    pub transfers: IndexVec<SiteId, Vec<(LinkId, SiteId)>>,
    /// The links to each customer.
    pub deliveries: IndexVec<CustomerId, Vec<LinkId>>,
    /// Whether a site has a link to any customer.
    pub delivers: IndexVec<SiteId, bool>,
    pub bundles: IndexVec<BundleId, Bundle>,
    needs: Vec<Need>,
    /// The most units that leave a site in a plan without cycles; zero for what it does not handle.
    pub most_sent: IndexVec<SiteId, IndexVec<ProductId, f64>>,
}

impl Need {
    pub fn must_be_met(&self) -> bool {
        self.loss.is_infinite()
    }
}

impl<'a> Problem<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut problem = Self {
            network,
            is_single_sourced: network.sourcing != Sourcing::Split,
            constant: 0.0,
            choices: IndexVec::new(),
            choice_ranges: IndexVec::new(),
            links: IndexVec::new(),
            link_lanes: Vec::new(),
            transfers: index_vec![Vec::new(); network.sites.len()],
            deliveries: index_vec![Vec::new(); network.customers.len()],
            delivers: index_vec![false; network.sites.len()],
            bundles: IndexVec::new(),
            needs: Vec::new(),
            most_sent: network.most_sent(),
        };
        problem.add_bundles();
        network
            .sites
            .indices()
            .for_each(|site| problem.add_choices(site));
        problem.add_links();
        problem
    }

    pub fn sites(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.network.sites.len()).map(SiteId::new)
    }

    pub fn choices_of(
        &self,
        site: SiteId,
    ) -> impl DoubleEndedIterator<Item = ChoiceId> + Clone + use<> {
        self.choice_ranges[site].clone().map(ChoiceId::new)
    }

    pub fn lanes_of(&self, link: LinkId) -> &[LinkLane] {
        let lanes = &self.links[link].lanes;
        &self.link_lanes[lanes.start as usize..lanes.end as usize]
    }

    /// Whether its first lane can fill up.
    pub fn is_limited(&self, link: LinkId) -> bool {
        self.lanes_of(link)[0].capacity.is_finite()
    }

    pub fn link_capacity(&self, link: LinkId) -> f64 {
        self.lanes_of(link).iter().map(|lane| lane.capacity).sum()
    }

    #[inline]
    pub fn needs_of(&self, bundle: &Bundle) -> &[Need] {
        &self.needs[bundle.needs.start as usize..bundle.needs.end as usize]
    }

    #[inline]
    pub fn unit_weight(&self, product: ProductId) -> f64 {
        self.network.products[product].weight
    }

    pub fn unit_cost(&self, site: SiteId, product: ProductId) -> f64 {
        self.network.sites[site].supply[product].map_or(0.0, |supply| supply.unit_cost)
    }

    /// The most weight that can leave a site at any level.
    pub fn most_throughput(&self, site: SiteId) -> f64 {
        let units = self.most_sent[site].iter_enumerated();
        let weight: f64 = units
            .map(|(product, units)| units * self.unit_weight(product))
            .sum();
        weight.min(self.network.sites[site].capacity())
    }

    /// The most units of a product that can leave a site under this choice.
    pub fn most_units(&self, choice: &Choice, product: ProductId) -> f64 {
        let most = self.most_sent[choice.site][product];
        match self.unit_weight(product) {
            0.0 => most,
            weight => most.min(choice.capacity / weight),
        }
    }

    /// Whether the rules and the limits on the way let a link serve the bundle.
    pub fn may_serve(&self, link: LinkId, bundle: &Bundle) -> bool {
        let site = self.links[link].from;
        let mut required = self
            .needs_of(bundle)
            .iter()
            .filter(|need| need.must_be_met());
        let mut room = self.network.sites[site]
            .capacity()
            .min(self.link_capacity(link))
            * (1.0 + ROUNDING);
        required.all(|need| {
            room -= need.weight;
            let most = self.most_sent[site][need.product] * (1.0 + ROUNDING);
            self.network.rules.may_serve(site, need.demand)
                && (!self.is_single_sourced || (room >= 0.0 && need.quantity <= most))
        })
    }

    fn add_bundles(&mut self) {
        let network = self.network;
        for (id, demand) in network.demands.iter_enumerated() {
            let loss = demand.lost_sale_cost.filter(|_| network.may_lose(id));
            let loss = loss.map_or(f64::INFINITY, |cost| cost * demand.quantity);
            if network.rules.is_unserved(id) {
                self.constant += loss;
                continue;
            }
            let joins = |last: &Bundle| {
                network.sourcing == Sourcing::PerCustomer && last.customer == demand.customer
            };
            if !self.bundles.last().is_some_and(joins) {
                let start = self.needs.len() as u32;
                self.bundles.push(Bundle {
                    customer: demand.customer,
                    weight: 0.0,
                    loss: 0.0,
                    is_flexible: false,
                    needs: start..start,
                });
            }
            let weight = network.weight_of(demand);
            self.needs.push(Need {
                demand: id,
                product: demand.product,
                quantity: demand.quantity,
                weight,
                loss,
            });
            let last = self.bundles.last_idx();
            let bundle = &mut self.bundles[last];
            bundle.weight += weight;
            bundle.loss += loss;
            bundle.is_flexible |= loss.is_finite();
            bundle.needs.end += 1;
        }
    }

    fn least_handling(&self, site: SiteId) -> f64 {
        let levels = self.network.sites[site].levels.iter();
        levels
            .map(|level| level.handling_cost)
            .fold(f64::INFINITY, f64::min)
    }

    fn add_choices(&mut self, id: SiteId) {
        let (site, rules) = (&self.network.sites[id], &self.network.rules);
        let (most, least_handling) = (self.most_throughput(id), self.least_handling(id));
        let mut levels: Vec<_> = (site.levels.iter_enumerated())
            .filter(|_| rules.may_open(id))
            .map(|(level, size)| Choice {
                site: id,
                level: Some(level),
                cost: size.fixed_cost,
                capacity: size.capacity.min(most),
                extra_handling: size.handling_cost - least_handling,
            })
            .collect();
        let key = |choice: &Choice| [-choice.capacity, choice.cost, choice.extra_handling];
        levels.sort_by(|one, other| key(one).partial_cmp(&key(other)).expect("no NaN"));
        let mut kept: Vec<Choice> = Vec::new();
        for choice in levels {
            let beats = |larger: &Choice| {
                larger.cost <= choice.cost && larger.extra_handling <= choice.extra_handling
            };
            if !kept.iter().any(beats) {
                kept.push(choice);
            }
        }
        // Open for nothing is as good as closed, unless open DCs are counted.
        let is_counted = !site.is_plant && *rules.dc_range().end() < self.network.dcs().count();
        let is_free = !is_counted && kept.iter().any(|choice| choice.cost <= site.closing_cost);
        if !rules.must_open(id) && !is_free {
            kept.push(Choice {
                site: id,
                level: None,
                cost: site.closing_cost,
                capacity: 0.0,
                extra_handling: 0.0,
            });
        }
        let start = self.choices.len();
        self.choices.extend(kept.into_iter().rev());
        self.choice_ranges.push(start..self.choices.len());
    }

    fn add_links(&mut self) {
        let network = self.network;
        let mut wanted: IndexVec<CustomerId, f64> = index_vec![0.0; network.customers.len()];
        (self.bundles.iter()).for_each(|bundle| wanted[bundle.customer] += bundle.weight);
        let throughputs: IndexVec<SiteId, f64> = self
            .sites()
            .map(|site| self.most_throughput(site))
            .collect();
        let ends = |lane: &LaneId| (network.lanes[*lane].from, network.lanes[*lane].to);
        let cost = |lane: &LaneId| network.lane_cost(&network.lanes[*lane]);
        let mut lanes: Vec<LaneId> = network.lanes.indices().collect();
        for lanes in lanes.chunk_by_mut(|one, other| ends(one) == ends(other)) {
            let (from, to) = ends(&lanes[0]);
            let (receiver_opens, most_received) = match to {
                Destination::Dc(dc) => (network.rules.may_open(dc), throughputs[dc]),
                Destination::Customer(customer) => (true, wanted[customer]),
            };
            if !(network.rules.may_open(from) && receiver_opens) {
                continue;
            }
            lanes.sort_by(|one, other| cost(one).total_cmp(&cost(other)));
            let (start, mut load) = (
                self.link_lanes.len() as u32,
                most_received.min(throughputs[from]),
            );
            for lane in lanes.iter() {
                let capacity = network.lanes[*lane].capacity;
                let is_last = capacity >= load;
                self.link_lanes.push(LinkLane {
                    lane: *lane,
                    extra_cost: cost(lane) - cost(&lanes[0]),
                    capacity: if is_last { f64::INFINITY } else { capacity },
                });
                if is_last {
                    break;
                }
                load -= capacity;
            }
            let link = self.links.push(Link {
                from,
                to,
                cost: cost(&lanes[0]) + self.least_handling(from),
                lanes: start..self.link_lanes.len() as u32,
            });
            match to {
                Destination::Dc(dc) => self.transfers[from].push((link, dc)),
                Destination::Customer(customer) => {
                    self.deliveries[customer].push(link);
                    self.delivers[from] = true;
                }
            }
        }
    }
}

//! One period and scenario, laid out for quick scans.

use std::collections::HashMap;
use std::ops::Range;

use flow::{Ceilings, DemandId, Destination, Measure, SiteId, Stage, StageLane, StageLimit};
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId};
use lagrangian::StateId;

use super::{Charge, ChargeId, LegId, Timelines};

/// A lane that may be used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: SiteId,
    /// Its place in the stage's lanes.
    pub lane: u32,
    /// Its first entry in the tables by class and product.
    pub class: u32,
    charge: u32,
    /// Freight and carbon, per unit of weight.
    pub rate: f64,
}

/// A demand of positive quantity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub demand: DemandId,
    pub customer: CustomerId,
    pub product: ProductId,
    pub quantity: f64,
    pub unit_weight: f64,
    pub variance: f64,
    /// Of losing all of it. It is infinite if that is not allowed.
    pub loss: f64,
    pub pin: Option<SiteId>,
    pub is_unserved: bool,
    /// Where the costs of its ways are.
    pub leg: LegId,
}

/// A level of a site.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub state: StateId,
    pub capacity: f64,
    pub minimum: f64,
    /// Beyond the site's least handling cost.
    pub extra_handling: f64,
    pub storage_capacity: f64,
}

pub(crate) struct StageData<'a> {
    pub stage: Stage<'a>,
    /// What its costs were multiplied by.
    pub money: f64,
    /// The most units of each product that a site can usefully have.
    pub ceilings: Ceilings,
    pub sizes: IndexVec<SiteId, Vec<Size>>,
    pub least_handling: IndexVec<SiteId, f64>,
    pub needs: Vec<Need>,
    pub needs_of: IndexVec<CustomerId, Range<usize>>,
    /// The lanes to each customer, by their rate.
    pub offers: Vec<Link>,
    pub offers_of: IndexVec<CustomerId, Range<usize>>,
    /// Whether a site has two lanes to one customer.
    pub has_modes: bool,
    /// The lanes between sites. Without a cycle, each comes after all that lead to its start.
    pub transfers: Vec<Link>,
    pub has_cycle: bool,
    pub charges: IndexVec<ChargeId, Charge>,
    /// By site and product.
    pub line_charges: Vec<Option<ChargeId>>,
    /// What the root of a site's variance of a product costs.
    pub pool_rates: Vec<f64>,
    /// Those on what lanes carry.
    pub limits: Vec<StageLimit>,
    /// Lanes with the same surcharges and measures are a class. These are by class and product,
    /// and the measures then by limit.
    pub surcharges: Vec<f64>,
    pub measures: Vec<f64>,
}

impl Link {
    const NO_CHARGE: u32 = u32::MAX;

    #[inline]
    pub fn charge(&self) -> Option<ChargeId> {
        (self.charge != Self::NO_CHARGE).then(|| ChargeId::from_raw(self.charge))
    }

    /// Its entry in the tables by class and product.
    #[inline]
    pub fn entry(&self, product: ProductId) -> usize {
        self.class as usize + product.index()
    }
}

impl Need {
    pub fn weight(&self) -> f64 {
        self.quantity * self.unit_weight
    }

    /// By the rules.
    #[inline]
    pub fn accepts(&self, site: SiteId) -> bool {
        !self.is_unserved && self.pin.is_none_or(|pin| pin == site)
    }
}

impl<'a> StageData<'a> {
    pub fn new(stage: Stage<'a>, ceilings: Ceilings, timelines: &Timelines) -> Self {
        let network = stage.network;
        let limits = stage.limits.iter().filter(|it| it.measure != Measure::Open);
        let mut data = Self {
            money: stage.weight(),
            limits: limits.cloned().collect(),
            stage,
            ceilings,
            sizes: IndexVec::new(),
            least_handling: IndexVec::new(),
            needs: Vec::new(),
            needs_of: IndexVec::new(),
            offers: Vec::new(),
            offers_of: IndexVec::new(),
            has_modes: false,
            transfers: Vec::new(),
            has_cycle: false,
            charges: IndexVec::new(),
            line_charges: Vec::new(),
            pool_rates: Vec::new(),
            surcharges: Vec::new(),
            measures: Vec::new(),
        };
        network
            .customers
            .indices()
            .for_each(|customer| data.add_needs(customer));
        network
            .sites
            .indices()
            .for_each(|site| data.add_site(site, timelines));
        data.add_links();
        data.order_transfers();
        data
    }

    pub fn products(&self) -> usize {
        self.stage.network.products.len()
    }

    /// Its place in the tables by site and product.
    #[inline]
    pub fn slot(&self, site: SiteId, product: ProductId) -> usize {
        site.index() * self.products() + product.index()
    }

    pub fn unit_weight(&self, product: ProductId) -> f64 {
        self.stage.network.products[product].weight
    }

    /// The weight that a unit stands for, in the steps of the ascent. It is positive.
    pub fn bulk(&self, product: ProductId) -> f64 {
        let weights = self.stage.network.products.iter().map(|it| it.weight);
        let stand_in = || {
            weights
                .filter(|&it| it > 0.0)
                .reduce(f64::min)
                .unwrap_or(1.0)
        };
        Some(self.unit_weight(product))
            .filter(|&it| it > 0.0)
            .unwrap_or_else(stand_in)
    }

    pub fn has_pools(&self) -> bool {
        self.pool_rates.iter().any(|&rate| rate > 0.0)
            && self.needs.iter().any(|it| it.variance > 0.0)
    }

    pub fn lane(&self, link: &Link) -> &StageLane {
        &self.stage.lanes()[link.lane as usize]
    }

    /// What a unit of the product on the link adds to each limit.
    #[inline]
    pub fn measures_of(&self, link: &Link, product: ProductId) -> &[f64] {
        &self.measures[link.entry(product) * self.limits.len()..][..self.limits.len()]
    }

    /// The most weight that can usefully leave the site.
    pub fn most_sent(&self, site: SiteId) -> f64 {
        let units = self.ceilings.units[site].iter_enumerated();
        units
            .map(|(product, units)| units * self.unit_weight(product))
            .sum()
    }

    fn add_needs(&mut self, customer: CustomerId) {
        let (network, start) = (self.stage.network, self.needs.len());
        for id in network.demands_of(customer) {
            let demand = &self.stage.demands[id];
            self.needs.extend((demand.quantity > 0.0).then(|| {
                Need {
                    demand: id,
                    customer,
                    product: demand.product,
                    quantity: demand.quantity,
                    unit_weight: network.products[demand.product].weight,
                    variance: demand.variance,
                    loss: (demand.lost_sale_cost)
                        .map_or(f64::INFINITY, |cost| self.money * cost * demand.quantity),
                    pin: demand.pin,
                    is_unserved: network.rules.is_unserved(id),
                    leg: LegId::new(0),
                }
            }));
        }
        self.needs_of.push(start..self.needs.len());
    }

    fn add_site(&mut self, site: SiteId, timelines: &Timelines) {
        let states = timelines
            .resources
            .states_of(timelines.id(self.stage.period, site));
        let own = &self.stage.sites[site];
        let levels =
            states.filter_map(|state| Some((state, &own.levels[timelines.levels[state]?])));
        let least = levels
            .clone()
            .map(|it| it.1.handling_cost)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let sizes = levels.map(|(state, level)| Size {
            state,
            capacity: level.capacity,
            minimum: level.minimum,
            extra_handling: self.money * (level.handling_cost - least),
            storage_capacity: level.storage_capacity,
        });
        self.sizes.push(sizes.collect());
        self.least_handling.push(self.money * least);
        for (product, goods) in own.goods.iter_enumerated() {
            let (useful, bulk) = (self.ceilings.units[site][product], self.bulk(product));
            let charge = (goods.line)
                .and_then(|line| Charge::of_line(site, &line, self.money, useful, bulk));
            self.line_charges
                .push(charge.map(|charge| self.charges.push(charge)));
            self.pool_rates
                .push(self.money * self.stage.safety_stock_rate(site, product));
        }
    }

    fn add_links(&mut self) {
        let (stage, network) = (&self.stage, self.stage.network);
        let mut offers: IndexVec<CustomerId, Vec<Link>> =
            index_vec![Vec::new(); network.customers.len()];
        let mut classes: HashMap<Vec<u64>, u32> = HashMap::new();
        let (mut terms, mut last): (Vec<u64>, (Vec<u64>, u32)) = Default::default();
        for (place, lane) in (0..).zip(stage.lanes()) {
            let is_open = |site: SiteId| !self.sizes[site].is_empty();
            let useful = match lane.to {
                _ if stage.sites[lane.from].is_down || !is_open(lane.from) => continue,
                Destination::Dc(to) if !is_open(to) => continue,
                Destination::Customer(to) if self.needs_of[to].is_empty() => continue,
                Destination::Customer(to) => self.needs[self.needs_of[to].clone()]
                    .iter()
                    .map(Need::weight)
                    .sum(),
                Destination::Dc(to) => {
                    let moved = network
                        .products
                        .indices()
                        .filter(|&it| stage.may_move(lane, it));
                    let units = |it: ProductId| {
                        self.ceilings.units[lane.from][it].min(self.ceilings.units[to][it])
                    };
                    moved
                        .map(|it| units(it) * network.products[it].weight)
                        .sum::<f64>()
                }
            };
            terms.clear();
            terms.extend(
                network
                    .products
                    .indices()
                    .map(|it| (self.money * stage.surcharge(lane, it)).to_bits()),
            );
            for product in network.products.indices() {
                terms.extend(
                    self.limits
                        .iter()
                        .map(|it| stage.measured(it, lane, product).to_bits()),
                );
            }
            if terms != last.0 {
                let class = *classes.entry(terms.clone()).or_insert_with(|| {
                    let (surcharges, measures) = terms.split_at(network.products.len());
                    let class = self.surcharges.len() as u32;
                    self.surcharges
                        .extend(surcharges.iter().copied().map(f64::from_bits));
                    self.measures
                        .extend(measures.iter().copied().map(f64::from_bits));
                    class
                });
                last = (terms.clone(), class);
            }
            let charge = Charge::of_lane(
                lane,
                self.money,
                useful.min(stage.sites[lane.from].capacity()),
            );
            let link = Link {
                from: lane.from,
                lane: place,
                class: last.1,
                charge: charge.map_or(Link::NO_CHARGE, |charge| self.charges.push(charge).raw()),
                rate: self.money * network.lane_cost(lane),
            };
            match lane.to {
                Destination::Dc(_) => self.transfers.push(link),
                Destination::Customer(to) => {
                    self.has_modes |= offers[to].last().is_some_and(|it| it.from == link.from);
                    offers[to].push(link);
                }
            }
        }
        for mut own in offers {
            own.sort_by(|one, other| one.rate.total_cmp(&other.rate));
            self.offers_of
                .push(self.offers.len()..self.offers.len() + own.len());
            self.offers.append(&mut own);
        }
    }

    /// Where a transfer ends.
    pub fn end(&self, link: &Link) -> SiteId {
        match self.lane(link).to {
            Destination::Dc(to) => to,
            Destination::Customer(_) => unreachable!("a transfer ends at a site"),
        }
    }

    fn order_transfers(&mut self) {
        let sites = self.sizes.len();
        let mut ends: IndexVec<SiteId, Vec<SiteId>> = index_vec![Vec::new(); sites];
        let mut entering: IndexVec<SiteId, usize> = index_vec![0; sites];
        for link in &self.transfers {
            ends[link.from].push(self.end(link));
            entering[self.end(link)] += 1;
        }
        let mut ready: Vec<_> = entering
            .indices()
            .filter(|&site| entering[site] == 0)
            .collect();
        let (mut ranks, mut rank): (IndexVec<SiteId, usize>, _) = (index_vec![sites; sites], 0);
        while let Some(site) = ready.pop() {
            (ranks[site], rank) = (rank, rank + 1);
            for &to in &ends[site] {
                entering[to] -= 1;
                ready.extend((entering[to] == 0).then_some(to));
            }
        }
        self.has_cycle = rank < sites;
        self.transfers.sort_by_key(|link| ranks[link.from]);
    }
}

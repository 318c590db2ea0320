//! One period and scenario. Every cost in it is discounted, and weighted by the probability.

use std::collections::HashMap;

use certificate::{Charged, End};
use flow::{DemandId, Destination, Lane, SiteId, Stage, StageLane, StageLevel};
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId};

use crate::rounding::{High, Low, least};

pub(super) type ByGoods<T> = IndexVec<SiteId, IndexVec<ProductId, T>>;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: SiteId,
    pub class: u32,
    pub charge: Option<u32>,
    /// Freight, carbon and the least handling at its start, per unit of weight.
    pub rate: Low,
}

/// A lane or a line that has a capacity, a minimum or a charge.
pub(super) struct Charge {
    pub site: SiteId,
    pub carrier: Carrier,
    pub fixed_cost: Low,
    pub minimum: f64,
    /// Its capacity, until `amounts` knows better.
    pub most: High,
    pub truck_capacity: f64,
    pub truck_cost: Low,
}

pub(super) enum Carrier {
    Lane(Lane),
    Line(ProductId),
}

pub(super) struct StageData<'a> {
    pub stage: Stage<'a>,
    /// The lanes from each site to others.
    pub transfers: IndexVec<SiteId, Vec<(Link, SiteId)>>,
    /// The lanes to each customer, by their starts.
    pub offers: IndexVec<CustomerId, Vec<Link>>,
    /// Lanes that are alike in these form a class. By class and product: the surcharge on a unit,
    /// and then what it adds to each limit.
    pub classes: Vec<Vec<f64>>,
    pub charges: Vec<Charge>,
    pub charge_numbers: HashMap<Charged, usize>,
    pub groups: IndexVec<DemandId, Option<usize>>,
    /// `amounts` works these out: the most units that a site has, that it sends, and that circle.
    pub most_held: ByGoods<High>,
    pub most_sent: ByGoods<High>,
    pub most_circling: IndexVec<ProductId, High>,
}

impl<'a> StageData<'a> {
    pub fn new(stage: Stage<'a>) -> Self {
        let network = stage.network;
        let mut data = Self {
            transfers: index_vec![Vec::new(); network.sites.len()],
            offers: index_vec![Vec::new(); network.customers.len()],
            classes: Vec::new(),
            charges: Vec::new(),
            charge_numbers: HashMap::new(),
            groups: index_vec![None; network.demands.len()],
            most_held: IndexVec::new(),
            most_sent: IndexVec::new(),
            most_circling: IndexVec::new(),
            stage,
        };
        data.add_lanes();
        network.sites.indices().for_each(|it| data.add_lines(it));
        data
    }

    /// A cost as it counts in the objective.
    pub fn money(&self, cost: Low) -> Low {
        cost.times(self.stage.discount)
            .times(self.stage.probability)
    }

    pub fn resource(&self, site: SiteId) -> usize {
        self.stage.period.index() * self.stage.sites.len() + site.index()
    }

    pub fn weight(&self, product: ProductId) -> f64 {
        self.stage.network.products[product].weight
    }

    pub fn products(&self) -> impl Iterator<Item = ProductId> + use<> {
        (0..self.stage.network.products.len()).map(ProductId::new)
    }

    /// Of an option that is not "closed".
    pub fn level(&self, site: SiteId, option: usize) -> &StageLevel {
        &self.stage.sites[site].levels.raw[option - 1]
    }

    pub fn least_handling(&self, site: SiteId) -> f64 {
        least(
            self.stage.sites[site]
                .choices()
                .map(|it| Low(it.1.handling_cost)),
        )
        .0
    }

    /// What a level charges for a unit of weight, beyond what the site's links carry.
    pub fn extra_handling(&self, site: SiteId, option: usize) -> Low {
        self.money(Low(self.level(site, option).handling_cost) - High(self.least_handling(site)))
    }

    /// The most weight that leaves a site at any level.
    pub fn most_throughput(&self, site: SiteId) -> High {
        let weights = self
            .products()
            .map(|it| self.most_sent[site][it].times(self.weight(it)));
        weights
            .sum::<High>()
            .min(High(self.stage.sites[site].capacity()))
    }

    /// The most weight that a lane carries.
    #[inline]
    pub fn room_on(&self, link: &Link) -> High {
        link.charge
            .map_or(High::INFINITE, |it| self.charges[it as usize].most)
    }

    /// What the root of the variance that a site delivers of a product costs.
    pub fn pool_rate(&self, site: SiteId, product: ProductId) -> Low {
        let storage = self.stage.sites[site].goods[product].storage;
        storage
            .zip(self.stage.network.study())
            .map_or(Low::ZERO, |(it, study)| {
                let units = Low(it.cover_days).sqrt().times(study.safety_factor);
                self.money(units.times(it.holding_cost))
            })
    }

    /// The lane's surcharge on a unit of the product, and what the unit adds to each limit.
    pub fn terms(&self, class: usize, product: ProductId) -> (f64, &[f64]) {
        let width = 1 + self.stage.limits.len();
        let terms = &self.classes[class][product.index() * width..][..width];
        (terms[0], &terms[1..])
    }

    fn add_lanes(&mut self) {
        let (network, mut classes) = (self.stage.network, HashMap::new());
        if network.study().is_some() {
            for place in 0..self.stage.lanes().len() {
                let lane = self.stage.lanes()[place];
                let class = self.class_of(&lane, &mut classes);
                self.add_lane(&lane, Some(&lane), class);
            }
            return;
        }
        // Millions of deliveries may come from a rate card, so they are drawn a few at a time.
        self.classes.push(vec![0.0; network.products.len()]);
        network
            .transfers()
            .iter()
            .for_each(|it| self.add_lane(it, None, 0));
        let mut lanes = Vec::new();
        for customer in network.customers.indices() {
            network.deliveries_to(customer, &mut lanes);
            self.offers[customer].reserve_exact(lanes.len());
            lanes.iter().for_each(|it| self.add_lane(it, None, 0));
        }
    }

    fn class_of(&mut self, lane: &Lane, numbers: &mut HashMap<Vec<u64>, u32>) -> u32 {
        let (stage, mut terms) = (&self.stage, Vec::new());
        for product in self.products() {
            terms.push(stage.surcharge(lane, product));
            terms.extend(
                stage
                    .limits
                    .iter()
                    .map(|it| stage.measured(it, lane, product)),
            );
        }
        if self.classes.last() == Some(&terms) {
            return self.classes.len() as u32 - 1;
        }
        let bits = terms.iter().map(|it| it.to_bits()).collect();
        *numbers.entry(bits).or_insert_with(|| {
            self.classes.push(terms);
            self.classes.len() as u32 - 1
        })
    }

    fn add_lane(&mut self, lane: &Lane, charged: Option<&StageLane>, class: u32) {
        let rules = &self.stage.network.rules;
        let is_shut = matches!(lane.to, Destination::Dc(to) if !rules.may_open(to));
        if is_shut || !rules.may_open(lane.from) || self.stage.sites[lane.from].is_down {
            return;
        }
        let mut charge = None;
        if lane.capacity.is_finite() || charged.is_some_and(StageLane::is_charged) {
            let end = match lane.to {
                Destination::Dc(to) => End::Site(to.raw()),
                Destination::Customer(to) => End::Customer(to.raw()),
            };
            let of = |figure: fn(&StageLane) -> f64| charged.map_or(0.0, figure);
            let terms = Charge {
                site: lane.from,
                carrier: Carrier::Lane(*lane),
                fixed_cost: self.money(Low(of(|it| it.fixed_cost))),
                minimum: of(|it| it.minimum),
                most: High(lane.capacity),
                truck_capacity: charged.map_or(f64::INFINITY, |it| it.truck_capacity),
                truck_cost: self.money(Low(of(|it| it.truck_cost))),
            };
            let name = Charged::Lane((lane.from.raw(), end, lane.mode.raw()));
            charge = Some(self.add_charge(name, terms) as u32);
        }
        let carbon = Low(lane.co2).times(self.stage.network.co2_price);
        let link = Link {
            from: lane.from,
            class,
            charge,
            rate: self.money(Low(lane.rate) + carbon + Low(self.least_handling(lane.from))),
        };
        match lane.to {
            Destination::Dc(to) => self.transfers[lane.from].push((link, to)),
            Destination::Customer(to) => self.offers[to].push(link),
        }
    }

    fn add_lines(&mut self, site: SiteId) {
        for product in self.products() {
            let Some(line) = self.stage.sites[site].goods[product].line else {
                continue;
            };
            let terms = Charge {
                site,
                carrier: Carrier::Line(product),
                fixed_cost: self.money(Low(line.fixed_cost)),
                minimum: line.minimum,
                most: High(line.capacity),
                truck_capacity: f64::INFINITY,
                truck_cost: Low::ZERO,
            };
            self.add_charge(line_name(site, product), terms);
        }
    }

    fn add_charge(&mut self, name: Charged, terms: Charge) -> usize {
        self.charge_numbers.insert(name, self.charges.len());
        self.charges.push(terms);
        self.charges.len() - 1
    }
}

pub(super) fn line_name(site: SiteId, product: ProductId) -> Charged {
    Charged::Line {
        site: site.raw(),
        product: product.raw(),
    }
}

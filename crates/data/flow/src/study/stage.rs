//! One period and scenario, with everything resolved.

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::OnceLock;

use index_vec::IndexVec;
use instance::{CustomerId, LevelId, PeriodId, ProductId, ScenarioId, TOLERANCE};

use super::{StageLimit, Study};
use crate::{Demand, DemandId, Destination, Lane, Level, ModeId, Network, Site, SiteId};

/// Its costs are neither discounted nor weighted. Sites, levels and demands have the network's
/// indices, which are the same in every stage.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stage<'a> {
    pub network: &'a Network,
    pub period: PeriodId,
    pub scenario: ScenarioId,
    pub discount: f64,
    pub probability: f64,
    pub sites: IndexVec<SiteId, StageSite>,
    /// A quantity may be 0.
    pub demands: IndexVec<DemandId, StageDemand>,
    /// The rows of `limits` that hold here. The what-if rules are in the network's `rules`.
    pub limits: Vec<StageLimit>,
    /// Those of a network that is no study, once they are asked for.
    plain_lanes: OnceLock<Vec<StageLane>>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StageSite {
    /// Wholly disrupted: it makes and sends nothing, but may be open, receive and hold stock.
    pub is_down: bool,
    pub levels: IndexVec<LevelId, StageLevel>,
    pub goods: IndexVec<ProductId, Goods>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StageLevel {
    /// Whether the site may be at this level in this period.
    pub exists: bool,
    /// The most and the least weight that leaves the site, after any disruption.
    pub capacity: f64,
    pub minimum: f64,
    pub fixed_cost: f64,
    pub handling_cost: f64,
    /// The most weight in stock at the period's end.
    pub storage_capacity: f64,
    /// See [`Stage::change_cost`].
    pub opening_cost: f64,
}

/// What a site may do with a product, whatever the rules and disruptions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goods {
    /// A plant has a line for it, or a DC handles it.
    pub may_send: bool,
    /// Always at a DC. At a plant, it is a component of something for which it has a line.
    pub may_receive: bool,
    /// Only at plants.
    pub line: Option<Line>,
    pub storage: Option<Storage>,
}

/// In units that are made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// After any disruption.
    pub capacity: f64,
    pub unit_cost: f64,
    /// These two hold if it makes anything. No disruption lowers them.
    pub fixed_cost: f64,
    pub minimum: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Storage {
    /// For each unit at a period's end, and each unit of safety stock.
    pub holding_cost: f64,
    pub cover_days: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StageDemand {
    pub customer: CustomerId,
    pub product: ProductId,
    pub quantity: f64,
    pub variance: f64,
    /// Per unit. `None` if the demand must be met, or is pinned.
    pub lost_sale_cost: Option<f64>,
    /// The site that a rule pins it to.
    pub pin: Option<SiteId>,
    /// The lost sale's cost whether or not it is pinned.
    pub(crate) stated_lost_sale_cost: Option<f64>,
}

/// A [`Lane`], whose fields it shows, with what is charged if it carries any weight. A lane into a
/// plant ends at `Destination::Dc`. [`Network::lane_cost`] gives its freight and carbon by weight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StageLane {
    pub lane: Lane,
    pub fixed_cost: f64,
    pub minimum: f64,
    /// Positive. Where it is infinite, any load takes one truck.
    pub truck_capacity: f64,
    pub truck_cost: f64,
}

impl Deref for StageLane {
    type Target = Lane;

    fn deref(&self) -> &Lane {
        &self.lane
    }
}

impl StageLane {
    pub(crate) fn uncharged(lane: Lane) -> Self {
        Self {
            lane,
            fixed_cost: 0.0,
            minimum: 0.0,
            truck_capacity: f64::INFINITY,
            truck_cost: 0.0,
        }
    }

    /// Whether it has a fixed cost, a minimum or a cost by the truck.
    pub fn is_charged(&self) -> bool {
        self.fixed_cost > 0.0 || self.minimum > 0.0 || self.truck_cost > 0.0
    }

    /// A load within a millionth of full needs no further truck.
    pub fn trucks(&self, weight: f64) -> f64 {
        match weight > 0.0 {
            true => (weight / self.truck_capacity * (1.0 - TOLERANCE))
                .ceil()
                .max(1.0),
            false => 0.0,
        }
    }

    /// Its fixed cost and its trucks' cost, for this weight.
    pub fn charges(&self, weight: f64) -> f64 {
        match weight > 0.0 {
            true => self.fixed_cost + self.truck_cost * self.trucks(weight),
            false => 0.0,
        }
    }

    /// Its rate and its charges, for this weight.
    pub fn freight(&self, weight: f64) -> f64 {
        weight * self.rate + self.charges(weight)
    }
}

impl Line {
    /// Of making this many units.
    pub fn cost(&self, units: f64) -> f64 {
        if units > 0.0 {
            self.fixed_cost + self.unit_cost * units
        } else {
            0.0
        }
    }
}

impl StageDemand {
    pub(crate) fn plain(demand: &Demand) -> Self {
        Self {
            customer: demand.customer,
            product: demand.product,
            quantity: demand.quantity,
            variance: 0.0,
            lost_sale_cost: None,
            pin: None,
            stated_lost_sale_cost: demand.lost_sale_cost,
        }
    }
}

impl StageLevel {
    /// What an empty row says.
    pub(crate) const FREE: Self = Self {
        exists: true,
        capacity: f64::INFINITY,
        minimum: 0.0,
        fixed_cost: 0.0,
        handling_cost: 0.0,
        storage_capacity: f64::INFINITY,
        opening_cost: 0.0,
    };

    pub(crate) fn plain(level: &Level) -> Self {
        Self {
            capacity: level.capacity,
            fixed_cost: level.fixed_cost,
            handling_cost: level.handling_cost,
            ..Self::FREE
        }
    }
}

impl StageSite {
    fn plain(site: &Site) -> Self {
        let goods = site.supply.iter().map(|supply| Goods {
            may_send: supply.is_some(),
            may_receive: !site.is_plant,
            line: supply.filter(|_| site.is_plant).map(|supply| Line {
                capacity: supply.capacity,
                unit_cost: supply.unit_cost,
                fixed_cost: 0.0,
                minimum: 0.0,
            }),
            storage: None,
        });
        Self {
            is_down: false,
            levels: site.levels.iter().map(StageLevel::plain).collect(),
            goods: goods.collect(),
        }
    }

    /// The levels at which it may be in this period.
    pub fn choices(&self) -> impl Iterator<Item = (LevelId, &StageLevel)> {
        self.levels.iter_enumerated().filter(|pair| pair.1.exists)
    }

    /// That of its largest level.
    pub fn capacity(&self) -> f64 {
        self.choices()
            .map(|pair| pair.1.capacity)
            .fold(0.0, f64::max)
    }

    fn disrupt(&mut self, share: f64) {
        self.is_down = share >= 1.0;
        let left = |amount: &mut f64| {
            *amount = if share >= 1.0 {
                0.0
            } else {
                *amount * (1.0 - share)
            }
        };
        for level in &mut self.levels {
            left(&mut level.capacity);
            left(&mut level.minimum);
        }
        let lines = self
            .goods
            .iter_mut()
            .filter_map(|goods| goods.line.as_mut());
        lines.for_each(|line| left(&mut line.capacity));
    }
}

impl Network {
    /// It takes time in sites × products and in demands, and shares the lanes.
    ///
    /// # Panics
    /// If the network has no such period or scenario.
    pub fn stage(&self, period: PeriodId, scenario: ScenarioId) -> Stage<'_> {
        assert!(period < self.periods().len() && scenario < self.scenarios().len());
        let mut stage = Stage {
            network: self,
            period,
            scenario,
            discount: 1.0,
            probability: 1.0,
            sites: self.sites.iter().map(StageSite::plain).collect(),
            demands: self.demands.iter().map(StageDemand::plain).collect(),
            limits: Vec::new(),
            plain_lanes: OnceLock::new(),
        };
        if let Some(study) = self.study() {
            stage.discount = study.periods[period].discount;
            stage.probability = study.scenarios[scenario].probability;
            stage.resolve_levels(study);
            stage.resolve_goods(study);
            study
                .rows
                .resolve_demands(period, scenario, &mut stage.demands);
            let limits = study.rows.limits.holding(period, scenario);
            stage.limits = limits.map(|row| row.resolve(&stage, study)).collect();
            stage.limits.extend(StageLimit::opening(study, period));
        }
        for (id, demand) in stage.demands.iter_mut_enumerated() {
            demand.pin = self.rules.pin(id);
            demand.lost_sale_cost = demand
                .stated_lost_sale_cost
                .filter(|_| demand.pin.is_none());
        }
        stage
    }
}

impl<'a> Stage<'a> {
    fn resolve_levels(&mut self, study: &Study) {
        for (site, own) in self.sites.iter_mut().zip(&study.rows.own_levels) {
            site.levels.raw.fill(StageLevel {
                exists: false,
                ..*own
            });
        }
        for row in study.rows.levels.holding(self.period, self.scenario) {
            self.sites[row.site].levels[row.level] = row.terms;
        }
        // A site with no row for this period has its own figures, as the level without a name.
        for site in &mut self.sites {
            if site.choices().next().is_none() {
                site.levels.raw[0].exists = true;
            }
        }
        let kept = study
            .rows
            .kept_levels
            .iter()
            .map(|(&site, &level)| (site, Some(level)));
        let courses = study.rows.courses.iter();
        for (site, kept) in kept.chain(courses.map(|(&site, course)| (site, course[self.period]))) {
            let levels = self.sites[site].levels.iter_mut_enumerated();
            levels.for_each(|(level, terms)| terms.exists &= Some(level) == kept);
        }
    }

    fn resolve_goods(&mut self, study: &Study) {
        let (rows, network) = (&study.rows, self.network);
        if !rows.supply.is_empty() {
            for goods in self.sites.iter_mut().flat_map(|site| &mut site.goods) {
                goods.may_send &= goods.line.take().is_none();
            }
            for row in rows.supply.holding(self.period, self.scenario) {
                let goods = &mut self.sites[row.site].goods[row.product];
                (goods.may_send, goods.line) = (true, Some(row.line));
            }
        }
        for site in &mut self.sites {
            for product in network.products.indices() {
                if site.goods[product].line.is_some() {
                    (study.bill[product].iter())
                        .for_each(|part| site.goods[part.product].may_receive = true);
                }
            }
        }
        // A row without a product sorts first, and so gives way.
        for (&(site, product), &storage) in &rows.storage {
            let goods = &mut self.sites[site].goods;
            match product {
                Some(product) => goods[product].storage = Some(storage),
                None => goods.iter_mut().for_each(|it| it.storage = Some(storage)),
            }
        }
        let shares = rows.disrupted(self.period, self.scenario);
        for (site, share) in self
            .sites
            .iter_mut()
            .zip(shares)
            .filter(|pair| pair.1 > 0.0)
        {
            site.disrupt(share);
        }
    }

    /// What its running costs are multiplied by in the objective.
    pub fn weight(&self) -> f64 {
        self.discount * self.probability
    }

    /// Its place among [`Network::stages`].
    pub fn index(&self) -> usize {
        self.period.index() * self.network.scenarios().len() + self.scenario.index()
    }

    /// Every lane, sorted by `from`, `to` and `mode`. Stages whose lanes are the same share one
    /// slice. [`Self::allowed_lanes`] leaves out those that cannot be used.
    pub fn lanes(&self) -> &[StageLane] {
        match self.network.study() {
            Some(study) => &study.rows.lanes[study.rows.lanes_of_stages[self.index()]],
            None => self.plain_lanes.get_or_init(|| {
                let mut whole = Cow::Borrowed(self.network);
                if whole.drawing.is_some() {
                    whole.to_mut().draw_deliveries();
                }
                whole
                    .lanes
                    .iter()
                    .copied()
                    .map(StageLane::uncharged)
                    .collect()
            }),
        }
    }

    /// Those that leave no site which is down, and touch none that a rule closes.
    pub fn allowed_lanes(&self) -> impl Iterator<Item = &StageLane> {
        self.lanes().iter().filter(|lane| self.is_allowed(lane))
    }

    fn is_allowed(&self, lane: &Lane) -> bool {
        let rules = &self.network.rules;
        !self.sites[lane.from].is_down
            && rules.may_open(lane.from)
            && match lane.to {
                Destination::Dc(to) => rules.may_open(to),
                Destination::Customer(_) => true,
            }
    }

    pub fn find_lane(&self, from: SiteId, to: Destination, mode: ModeId) -> Option<StageLane> {
        if self.network.study().is_none() {
            return self
                .network
                .find_lane(from, to, mode)
                .map(StageLane::uncharged);
        }
        let lanes = self.lanes();
        let found = lanes.binary_search_by_key(&(from, to, mode), |lane| lane.key());
        found.ok().map(|at| lanes[at])
    }

    /// Whether the lane is allowed, its start may send the product, and its end may take it. A
    /// customer must want some, and no rule may pin that elsewhere or leave it unserved.
    pub fn may_move(&self, lane: &Lane, product: ProductId) -> bool {
        self.sites[lane.from].goods[product].may_send
            && self.is_allowed(lane)
            && match lane.to {
                Destination::Dc(to) => self.sites[to].goods[product].may_receive,
                Destination::Customer(to) => {
                    self.network.demand(to, product).is_some_and(|demand| {
                        self.demands[demand].quantity > 0.0
                            && self.network.rules.may_serve(lane.from, demand)
                    })
                }
            }
    }

    /// Per unit of the product.
    pub fn surcharge(&self, lane: &Lane, product: ProductId) -> f64 {
        self.network.study().map_or(0.0, |study| {
            (study.rows).surcharge(lane, product, self.period, self.scenario)
        })
    }

    /// Freight by weight, carbon and surcharges, per unit of the product.
    pub fn unit_cost(&self, lane: &Lane, product: ProductId) -> f64 {
        self.network.products[product].weight * self.network.lane_cost(lane)
            + self.surcharge(lane, product)
    }

    /// What it costs, in this period and before discounting, that a site goes from one level to
    /// another. `None` is closed. It is the same in every scenario.
    pub fn change_cost(
        &self,
        site: SiteId,
        before: Option<LevelId>,
        after: Option<LevelId>,
    ) -> f64 {
        let opening = |level: LevelId| self.sites[site].levels[level].opening_cost;
        match (before, after) {
            (None, None) => 0.0,
            (Some(_), None) => self.network.sites[site].closing_cost,
            (_, Some(after)) => (opening(after) - before.map_or(0.0, opening)).max(0.0),
        }
    }

    /// The site pays this times the root of the variance that it delivers of the product. A
    /// delivery carries its share of its demand's variance.
    pub fn safety_stock_rate(&self, site: SiteId, product: ProductId) -> f64 {
        let storage = self.sites[site].goods[product].storage;
        (storage.zip(self.network.study())).map_or(0.0, |(storage, study)| {
            study.safety_factor * storage.holding_cost * storage.cover_days.sqrt()
        })
    }

    /// ` in period 2027 of scenario Low`, with only what the instance names.
    pub fn words(&self) -> String {
        self.network.when_words(self.period, Some(self.scenario))
    }
}

//! Rounding one product at a time, each to its cheapest pattern beside the loads of all the others.
//!
//! With the others held, every lane has a true price for the product, so pricing can choose its
//! sources and all its buyers' DCs at once. Until its turn comes, a product counts with its share
//! of every lane at the node's point.

use index_vec::IndexVec;
use instance::multi_echelon::Tariff;
use instance::{DcId, ProductId};
use plan::multi_echelon::Design;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::bounds::by_product::pricing::{Effort, Entries, Pricer};
use crate::model::formulation::{Formulation, NOMINAL_COST, SizeVar, decoding, pattern, value_at};
use crate::model::grid::{Grid, add, peak};
use crate::model::tariffs::charge;

/// Savings below this are not pursued.
const SLACK: f64 = 2e-6 * NOMINAL_COST;

/// How full a lure looks.
const LURE: f64 = 0.9;

/// In lots: what a DC that has none of a product is thought to order.
const LEAST_ORDER: f64 = 0.05;

/// For pricing a product.
const NODES: u32 = 30;

/// Under noise, this share of the turns searches only near the product's pattern.
const NEAR_SHARE: f64 = 0.7;

/// A DC that overflows by all the network's stock prices that stock at so many times the network's
/// cost. Each sweep adds the second multiple of such a rise for good.
const STIFFNESS: f64 = 2.0;
const DRIFT: f64 = 2.0;

pub(super) struct Responses<'a> {
    model: &'a Formulation<'a>,
    point: Vec<f64>,
    prices: Vec<f64>,
    forbidden: Vec<bool>,
    /// By product: the deliveries that can carry it, each with its freight at the best rate.
    lanes: IndexVec<ProductId, Vec<(usize, f64)>>,
    /// By delivery, route and DC: what the products that are not being priced put there.
    outbound: Grid,
    inbound: Grid,
    volumes: Grid,
    /// By DC: its room, and the price of that in each period.
    room: IndexVec<DcId, f64>,
    room_prices: Grid,
    regrets: Vec<f32>,
    /// By product, once it has had a turn.
    patterns: IndexVec<ProductId, Option<Entries>>,
    random: SmallRng,
    /// The lanes that look nearly full for now.
    lures: Vec<usize>,
    turns: u64,
}

impl<'a> Responses<'a> {
    /// Keeps to the sizes that the point rounds to.
    pub fn new(model: &'a Formulation<'a>, point: &[f64], room_prices: Grid, seed: u64) -> Self {
        let data = model.data;
        let mut lanes = index_vec::index_vec![Vec::new(); data.items.len()];
        for (number, (delivery, _)) in model.deliveries.iter().enumerate() {
            for &(product, freight) in &delivery.products {
                lanes[product].push((number, freight));
            }
        }
        let levels = decoding::design(model, point).levels;
        let room = |(dc, sizes): (DcId, &Vec<SizeVar>)| {
            let size = sizes.iter().find(|size| size.level == levels[dc]);
            size.map_or(0.0, |size| size.capacity)
        };
        let mut forbidden = vec![false; point.len()];
        for (product, route, _) in model.supplies() {
            let is_closed = levels[data.routes[route].dc].is_none();
            forbidden[model.layout.slot(product, route).span()].fill(is_closed);
        }
        let mut responses = Self {
            model,
            point: point.to_vec(),
            prices: model.costs.clone(),
            forbidden,
            lanes,
            outbound: Grid::zeros(model.deliveries.len(), data.periods),
            inbound: Grid::zeros(data.routes.len(), data.periods),
            volumes: Grid::zeros(model.sizes.len(), data.periods),
            room: model.sizes.iter_enumerated().map(room).collect(),
            room_prices,
            lures: Vec::new(),
            turns: 0,
            patterns: index_vec::index_vec![None; data.items.len()],
            random: SmallRng::seed_from_u64(seed),
            regrets: vec![0.0; model.sizes.len() * data.network.retailers.len()],
        };
        data.items
            .indices()
            .for_each(|product| responses.load(product, 1.0));
        responses
    }

    pub fn of_design(
        model: &'a Formulation<'a>,
        design: &Design,
        room_prices: Grid,
        seed: u64,
    ) -> Self {
        let (data, mut point) = (model.data, vec![0.0; model.layout.len()]);
        for (product, item) in data.items.iter_enumerated() {
            let source = |dc: DcId| {
                data.sources(dc, product)
                    .find(|&route| Some(data.routes[route].plant) == design.sourcing[dc][product])
            };
            let serving = item
                .buyers
                .iter()
                .filter_map(|&buyer| source(design.assignment[buyer][product]?));
            let sources = model.sizes.indices().filter_map(source);
            for (var, value) in
                pattern::entries(model, product, sources, &serving.collect::<Vec<_>>())
            {
                point[var.index()] = value;
            }
        }
        for (sizes, level) in model.sizes.iter().zip(&design.levels) {
            sizes
                .iter()
                .for_each(|size| point[size.var.index()] = f64::from(size.level == *level));
        }
        Self::new(model, &point, room_prices, seed)
    }

    /// Gives every product a turn in which it sees a lane as nearly full, and its rivals as empty.
    pub fn lure(&mut self, lanes: &[usize]) {
        self.lures = lanes.to_vec();
        self.sweep(f64::MIN_POSITIVE);
        self.lures.clear();
    }

    /// The turns so far.
    pub fn work(&self) -> u64 {
        self.turns
    }

    pub fn design(&self) -> Design {
        decoding::design(self.model, &self.point)
    }

    /// Gives every product a turn, the heaviest first. Tells whether any changed.
    /// Each sees the others' outbound loads as off by up to the share `noise`.
    pub fn sweep(&mut self, noise: f64) -> bool {
        let items = &self.model.data.items;
        let mut products: Vec<ProductId> = items.indices().collect();
        let weight = |product: ProductId| items[product].weight * items[product].most_needed;
        products.sort_by(|&first, &second| weight(second).total_cmp(&weight(first)));
        let changed = products
            .into_iter()
            .filter(|&product| self.respond(product, noise));
        changed.count() > 0
    }

    fn respond(&mut self, product: ProductId, noise: f64) -> bool {
        let model = self.model;
        self.turns += 1;
        let span = model.layout.span(product.index());
        self.prices[span.clone()].copy_from_slice(&model.costs[span.clone()]);
        self.price_room(product);
        self.load(product, -1.0);
        self.price_outbound(product, noise);
        self.price_inbound(product);
        let pricer = Pricer {
            formulation: model,
            prices: &self.prices,
            forbidden: &self.forbidden,
        };
        let effort = Effort {
            slack: SLACK,
            nodes: NODES,
            sees_plants: true,
        };
        let now = self.patterns[product].as_ref();
        let known = now.map_or(f64::INFINITY, |now| {
            value_at(now.iter().copied(), &self.prices) - 0.1 * effort.slack
        });
        let pattern = match now.filter(|_| noise > 0.0 && self.random.random_bool(NEAR_SHARE)) {
            Some(now) => pricer
                .price_near(product, &[now], known, effort.slack)
                .pop(),
            None => {
                pricer
                    .price_product(product, known, effort, &mut self.regrets)
                    .pattern
            }
        };
        if let Some(pattern) = &pattern {
            self.point[span].fill(0.0);
            for &(var, value) in pattern.entries.iter() {
                self.point[var.index()] = value;
            }
            self.patterns[product] = Some(Entries::clone(&pattern.entries));
        }
        self.load(product, 1.0);
        pattern.is_some()
    }

    fn load(&mut self, product: ProductId, sign: f64) {
        let (model, data) = (self.model, self.model.data);
        let item = &data.items[product];
        for &(lane, _) in &self.lanes[product] {
            let delivery = &model.deliveries[lane].0;
            let vars = model.assigned(delivery.dc, delivery.retailer, product);
            let share: f64 = vars.map(|var| self.point[var.index()]).sum();
            add(
                &mut self.outbound[lane],
                sign * share * item.weight,
                &item.sales[delivery.retailer],
            );
        }
        for (route, supply) in item
            .supply
            .iter_enumerated()
            .filter_map(|it| Some((it.0, (*it.1)?)))
        {
            let (slot, dc) = (model.layout.slot(product, route), data.routes[route].dc);
            for period in 0..data.periods {
                let lots = value_at(model.shipped(product, route, period), &self.point);
                self.inbound[route.index()][period] += sign * item.weight * lots;
                let held = [
                    (slot.mean(period), supply.cover_days),
                    (slot.safety(period), 1.0),
                    (slot.ahead(period), 1.0),
                ];
                self.volumes[dc.index()][period] +=
                    sign * item.volume * value_at(held.into_iter(), &self.point);
            }
        }
    }

    /// Room gets dearer while a DC overflows, and cheaper while it does not.
    fn price_room(&mut self, product: ProductId) {
        let (model, data) = (self.model, self.model.data);
        let item = &data.items[product];
        let all_room: f64 = (0..self.room.len()).map(|dc| peak(&self.volumes[dc])).sum();
        let stiffness = STIFFNESS * NOMINAL_COST / all_room.max(f64::MIN_POSITIVE);
        for (route, supply) in item
            .supply
            .iter_enumerated()
            .filter_map(|it| Some((it.0, (*it.1)?)))
        {
            let (slot, dc) = (model.layout.slot(product, route), data.routes[route].dc);
            for period in 0..data.periods {
                let excess = (self.volumes[dc.index()][period] - self.room[dc]) / all_room;
                let price = item.volume
                    * (self.room_prices[dc.index()][period] + stiffness * excess).max(0.0);
                self.prices[slot.mean(period).index()] += price * supply.cover_days;
                self.prices[slot.safety(period).index()] += price;
                self.prices[slot.ahead(period).index()] += price;
            }
        }
        for (dc, room) in self.room.iter_enumerated() {
            for (price, volume) in self.room_prices[dc.index()]
                .iter_mut()
                .zip(&self.volumes[dc.index()])
            {
                *price = (*price
                    + DRIFT / data.items.len() as f64 * stiffness * (volume - room) / all_room)
                    .max(0.0);
            }
        }
    }

    fn price_outbound(&mut self, product: ProductId, noise: f64) {
        let (model, item) = (self.model, &self.model.data.items[product]);
        for &(lane, best_rate) in &self.lanes[product] {
            let delivery = &model.deliveries[lane].0;
            let loads = self.outbound[lane]
                .iter()
                .zip(&item.sales[delivery.retailer]);
            let mut blur = 1.0 + noise * self.random.random_range(-1.0..1.0);
            let mut phantom = 0.0;
            if self
                .lures
                .iter()
                .any(|&lure| model.deliveries[lure].0.retailer == delivery.retailer)
            {
                (blur, phantom) = (
                    0.0,
                    if self.lures.contains(&lane) {
                        LURE
                    } else {
                        0.0
                    },
                );
            }
            let loads = loads.zip(&delivery.full_load);
            let freight: f64 = loads
                .map(|((&others, sales), full)| {
                    added_charge(
                        delivery.tariff,
                        blur * others + phantom * full,
                        item.weight * sales,
                    )
                })
                .sum();
            for var in model.assigned(delivery.dc, delivery.retailer, product) {
                self.prices[var.index()] += (freight - best_rate) / model.money;
            }
        }
    }

    /// Each route has the rate that the DC's present orders would add on it.
    fn price_inbound(&mut self, product: ProductId) {
        let (model, data) = (self.model, self.model.data);
        let item = &data.items[product];
        for dc in model.sizes.indices() {
            let routes = data.sources(dc, product);
            let ordered = |period| {
                routes
                    .clone()
                    .map(|route| value_at(model.shipped(product, route, period), &self.point))
                    .sum::<f64>()
            };
            let own: Vec<f64> = (0..data.periods)
                .map(|period| item.weight * ordered(period).max(LEAST_ORDER))
                .collect();
            for route in routes.clone() {
                let tariff = &data.routes[route].lane.tariff;
                let loads = self.inbound[route.index()].iter().zip(&own);
                let freight: f64 = loads
                    .map(|(&others, &own)| added_charge(tariff, others, own))
                    .sum();
                let rate =
                    freight.max(0.0) / own.iter().sum::<f64>().max(f64::MIN_POSITIVE) / model.money;
                for (var, factor) in
                    (0..data.periods).flat_map(|period| model.shipped(product, route, period))
                {
                    self.prices[var.index()] += rate * item.weight * factor;
                }
            }
        }
    }
}

/// What `own` adds to a lane's charge. Beyond the lane's limit, that is the whole charge again.
fn added_charge(tariff: &Tariff, others: f64, own: f64) -> f64 {
    let (limit, others) = (tariff.limit(), others.max(0.0));
    let [before, after] = [others, others + own].map(|load| charge(tariff, load.min(limit)));
    after - if others + own > limit { 0.0 } else { before }
}

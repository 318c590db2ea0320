//! The assignments that exist, lane by lane, each with the least that it costs.

use std::sync::OnceLock;

use index_vec::IndexVec;
use instance::{DcId, ProductId, RetailerId};
use lagrangian::{Gains, Pool};

use super::part_loads::{Freight, PartLoads, Parts};
use crate::model::carrier::Carrier;
use crate::model::data::{Data, RouteId};
use crate::model::delivery::Delivery;
use crate::model::domain::Domain;
use crate::model::grid::{Grid, peak};
use crate::model::sure_loads::SureLoads;
use crate::model::tariffs::best_useful_rate;

index_vec::define_index_type! {
    pub(crate) struct DemandId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// One product at one retailer.
pub(crate) struct Demand {
    pub retailer: RetailerId,
    pub product: ProductId,
    /// Over all periods: the lots sold, their weight, and the daily means.
    pub sales: f64,
    pub weight: f64,
    pub mean: f64,
    /// Of its retailer's weight, or an even one where that is zero.
    pub share: f64,
    /// The weight with the safety stock that it would end on alone.
    pub most_weight: f64,
    /// What it takes up at any DC in any period.
    least_volume: f64,
    /// Roughly: its volume at a DC in the busiest period, and its safety stock's cost if alone.
    pub volume: f64,
    pub safety_cost: f64,
}

/// A demand served by one DC.
pub(crate) struct Arc {
    pub demand: DemandId,
    /// Outbound security, and freight at the lane's best rate.
    pub delivery: f64,
    /// The same with cycle stock and the cheapest way in. No prices bring the arc below this.
    pub floor: f64,
    /// The most that a rebate on an inbound lane takes off that.
    rebate: f32,
}

pub(crate) struct Lane {
    pub retailer: RetailerId,
    pub arcs: Box<[Arc]>,
    /// Most lanes are never close enough to paying to need it.
    part_loads: OnceLock<Option<Box<PartLoads>>>,
}

/// An inbound lane's rebate is at most this share of its best rate.
pub(super) const MOST_REBATE: f64 = 0.9;

pub(crate) struct Arcs<'a> {
    pub data: &'a Data<'a>,
    /// Grouped by retailer.
    pub demands: IndexVec<DemandId, Demand>,
    /// By demand: the period's sales, and the daily mean.
    pub sales: Grid,
    pub mean: Grid,
    pub lanes: IndexVec<DcId, Vec<Lane>>,
    parts: IndexVec<RetailerId, OnceLock<Option<Parts>>>,
    /// The best rate per unit of weight.
    pub inbound_rates: IndexVec<RouteId, f64>,
    /// The rough part of the whole that a lot sold makes up.
    pub lot_parts: IndexVec<ProductId, f64>,
    pub carriers: IndexVec<RouteId, Carrier>,
    pub sure_loads: SureLoads,
    /// Of all demands: the weight over the horizon, and about the volume in stock.
    pub weight: f64,
    pub stock: f64,
    pub has_safety_stock: bool,
    /// If there is a plan, one costs less than this, so such a bound shows that there is none.
    pub ceiling: f64,
}

impl<'a> Arcs<'a> {
    /// The ceiling for a search at this scale. Where all plans are free, a bound's rounding must
    /// not reach it.
    pub fn ceiling_at(&self, scale: f64) -> f64 {
        self.ceiling.max(1e-6 * scale)
    }

    pub fn new(data: &'a Data<'a>, pool: &Pool) -> Self {
        let (mut demands, mut firsts) = (IndexVec::new(), IndexVec::<RetailerId, usize>::new());
        for (retailer, products) in data.purchases.iter_enumerated() {
            firsts.push(demands.len());
            demands.extend(products.iter().map(|&it| Demand::new(data, retailer, it)));
            let own: &mut [Demand] = &mut demands.raw[firsts[retailer]..];
            let weight: f64 = own.iter().map(|it| it.weight).sum();
            (own.iter_mut().filter(|_| weight > 0.0)).for_each(|it| it.share = it.weight / weight);
        }
        let [mut sales, mut mean] = [(); 2].map(|()| Grid::zeros(demands.len(), data.periods));
        for (row, demand) in demands.iter().enumerate() {
            let item = &data.items[demand.product];
            sales[row].copy_from_slice(&item.sales[demand.retailer]);
            mean[row].copy_from_slice(&item.mean[demand.retailer]);
        }
        let routes = data.routes.iter_enumerated();
        let inbound_rates: IndexVec<RouteId, f64> = routes
            .map(|(route, path)| best_useful_rate(&path.lane.tariff, data.loads(route).0))
            .collect();
        let lane = |delivery: Delivery| {
            let (dc, retailer) = (delivery.dc, delivery.retailer);
            let arc = |&(product, freight): &(ProductId, f64)| {
                let place = data.purchases[retailer].partition_point(|&other| other < product);
                let supply = data.sources(dc, product).map(|route| {
                    (
                        data.supply_cost(route, inbound_rates[route], retailer, product),
                        route,
                    )
                });
                let delivery = freight + delivery.security(data, product);
                let demand = DemandId::new(firsts[retailer] + place);
                let weight = demands[demand].most_weight * MOST_REBATE;
                let (mut floor, mut rebated) = (f64::INFINITY, f64::INFINITY);
                for (cost, route) in supply {
                    floor = floor.min(cost);
                    rebated = rebated.min(cost - weight * inbound_rates[route]);
                }
                Arc {
                    demand,
                    delivery,
                    floor: delivery + floor,
                    rebate: ((floor - rebated) as f32).next_up(),
                }
            };
            Lane {
                retailer,
                arcs: delivery.products.iter().map(arc).collect(),
                part_loads: OnceLock::new(),
            }
        };
        let lanes = pool.map(data.network.dcs.indices(), |dc| {
            data.deliveries(dc).map(lane).collect()
        });
        let mut arcs = Self {
            data,
            ceiling: f64::INFINITY,
            has_safety_stock: data.has_safety_stock(),
            carriers: (data.routes.indices().map(|it| Carrier::new(data, it))).collect(),
            sure_loads: SureLoads::new(data, demands.iter().map(|it| (it.retailer, it.product))),
            weight: demands.iter().map(|it| it.weight).sum(),
            stock: demands.iter().map(|it| it.volume).sum(),
            demands,
            sales,
            mean,
            lanes: lanes.into(),
            parts: data.purchases.iter().map(|_| OnceLock::new()).collect(),
            inbound_rates,
            lot_parts: IndexVec::new(),
        };
        let mut sums: IndexVec<ProductId, _> = index_vec::index_vec![(0.0, 0.0); data.items.len()];
        for (demand, part) in arcs.demands.iter().zip(arcs.parts()) {
            let (parts, sales): &mut (f64, f64) = &mut sums[demand.product];
            (*parts, *sales) = (*parts + part, *sales + demand.sales);
        }
        arcs.lot_parts = sums.iter().map(|(part, sales)| part / sales).collect();
        arcs.ceiling = 1.01 * arcs.dearest_plan() + f64::MIN_POSITIVE;
        arcs
    }

    /// Whether any of a lane's arcs could gain, where room for the whole horizon has this price, and no inbound
    /// lane gives more than this share of its highest rebate.
    #[inline]
    pub fn may_pay(
        &self,
        lane: &Lane,
        prices: &[f64],
        volume_price: f64,
        rebate_share: f64,
    ) -> bool {
        lane.arcs.iter().any(|arc| {
            let room = volume_price * self.demands[arc.demand].least_volume;
            let rebate = rebate_share * f64::from(arc.rebate);
            arc.floor - rebate + room < prices[arc.demand.index()]
        })
    }

    pub fn part_loads<'l>(&self, dc: DcId, lane: &'l Lane) -> Option<&'l PartLoads> {
        let new = || {
            let parts = self.parts[lane.retailer].get_or_init(|| self.parts_of(lane.retailer));
            parts.as_ref()?.on(&self.freight(dc, lane)?).map(Box::new)
        };
        lane.part_loads.get_or_init(new).as_deref()
    }

    fn parts_of(&self, retailer: RetailerId) -> Option<Parts> {
        let products = self.data.purchases[retailer].iter();
        let loads: Vec<_> = products.map(|&it| self.data.load(retailer, [it])).collect();
        let lanes = self.lanes.iter_enumerated().filter_map(|(dc, lanes)| {
            let place = lanes
                .binary_search_by_key(&retailer, |it| it.retailer)
                .ok()?;
            self.freight(dc, &lanes[place])
        });
        Parts::new(&loads, lanes)
    }

    fn freight(&self, dc: DcId, lane: &Lane) -> Option<Freight<'a>> {
        let products = lane.arcs.iter().map(|arc| self.demands[arc.demand].product);
        let tariff = &self.data.outbound(dc, lane.retailer)?.tariff;
        Some((tariff, self.data.load(lane.retailer, products)))
    }

    /// The demands' prices, once each retailer's have risen by so much in all.
    pub fn risen(&self, prices: &[f64], rises: &[f64]) -> Vec<f64> {
        let demands = self.demands.iter().zip(prices);
        let risen = demands.map(|(it, price)| price + it.share * rises[it.retailer.index()]);
        risen.map(|price| price.max(0.0)).collect()
    }

    /// By demand, the least floor of any arc from these DCs.
    pub fn floors(&self, dcs: impl Iterator<Item = DcId>) -> IndexVec<DemandId, f64> {
        let mut floors = index_vec::index_vec![f64::INFINITY; self.demands.len()];
        for arc in dcs
            .flat_map(|dc| &self.lanes[dc])
            .flat_map(|lane| &lane.arcs)
        {
            floors[arc.demand] = arc.floor.min(floors[arc.demand]);
        }
        floors
    }

    /// Each demand's rough part of the whole. They add up to 1.
    pub fn parts(&self) -> impl Iterator<Item = f64> {
        let demands = &self.demands;
        let (weight, volume) = (self.weight, self.stock);
        let even = 1.0 / demands.len() as f64;
        let part = move |own: f64, all: f64| if all > 0.0 { own / all } else { even };
        demands.iter().map(move |demand| {
            0.6 * part(demand.weight, weight) + 0.39 * part(demand.volume, volume) + 0.01 * even
        })
    }

    /// The demands' prices from scratch: each at its cheapest of these sites, with its part of their rent.
    pub fn first_prices(&self, domain: &Domain, sites: &[DcId]) -> Vec<f64> {
        let rent = |&dc: &DcId| {
            let costs = domain
                .levels(dc)
                .map(|size| domain.sizes.all[size].fixed_cost);
            costs.reduce(f64::min).unwrap_or(0.0)
        };
        let rent: f64 = sites.iter().map(rent).sum();
        let floors = self.floors(sites.iter().copied()).into_iter();
        let price =
            |(floor, part): (f64, f64)| rent * part + if floor.is_finite() { floor } else { 0.0 };
        floors.zip(self.parts()).map(price).collect()
    }

    /// By retailer, what a DC would gain from all of it at these prices.
    pub fn gains(&self, dc: DcId, prices: &[f64]) -> Gains {
        let gain = |arc: &Arc| prices[arc.demand.index()] - arc.floor;
        let lanes = self.lanes[dc].iter();
        let gains = lanes.map(|lane| (lane.retailer.index(), lane.arcs.iter().map(gain).sum()));
        gains.filter(|gain| gain.1 > 0.0).collect()
    }

    /// As if every lane and route were used to the full.
    fn dearest_plan(&self) -> f64 {
        let (data, periods) = (self.data, self.data.periods as f64);
        let mut total = 0.0;
        for (dc, site) in data.network.dcs.iter_enumerated() {
            total += site
                .levels
                .iter()
                .map(|level| level.fixed_cost)
                .fold(0.0, f64::max);
            for lane in &self.lanes[dc] {
                let weight: f64 = lane
                    .arcs
                    .iter()
                    .map(|arc| self.demands[arc.demand].weight)
                    .sum();
                let segments = data
                    .outbound(dc, lane.retailer)
                    .into_iter()
                    .flat_map(|lane| &lane.tariff.segments);
                total += periods
                    * segments
                        .map(|segment| segment.charge(weight))
                        .fold(0.0, f64::max);
                total += lane.arcs.iter().map(|arc| arc.delivery).sum::<f64>();
            }
        }
        for (route, path) in data.routes.iter_enumerated() {
            let (needed, segments) = (data.loads(route).0, path.lane.tariff.segments.iter());
            let charges = segments.map(|segment| segment.charge(needed));
            total += periods * charges.fold(0.0, f64::max);
        }
        for item in &data.items {
            let mean: f64 = item
                .buyers
                .iter()
                .flat_map(|&buyer| &item.mean[buyer])
                .sum();
            for (route, supply) in item.supply.iter_enumerated() {
                let Some(supply) = supply else { continue };
                let way_in = self.inbound_rates[route] * item.weight
                    + data.routes[route].lane.security_rate * item.value;
                total += item.most_needed * (way_in + periods * supply.holding_cost)
                    + mean * supply.holding_cost * supply.review_days;
            }
        }
        total
    }
}

impl Demand {
    fn new(data: &Data, retailer: RetailerId, product: ProductId) -> Self {
        let item = &data.items[product];
        let sales: f64 = item.sales[retailer].iter().sum();
        let deviation: f64 = item.variance[retailer]
            .iter()
            .map(|variance| variance.sqrt())
            .sum();
        let typical = item.typical_supply;
        let last_variance = item.variance[retailer].last().unwrap_or(&0.0);
        Self {
            retailer,
            product,
            sales,
            weight: item.weight * sales,
            share: 1.0 / data.purchases[retailer].len() as f64,
            most_weight: item.weight * (sales + item.most_safety_factor * last_variance.sqrt()),
            mean: item.mean[retailer].iter().sum(),
            least_volume: item.volume
                * item.least_cover_days
                * item.mean[retailer].iter().copied().fold(f64::MAX, f64::min),
            volume: item.volume * typical.cover_days * peak(&item.mean[retailer]),
            safety_cost: typical.holding_cost * typical.safety_factor * deviation,
        }
    }
}

//! The network as this method reads it: flat, and with each product counted in lots of its own
//! size, so that quantities are near 1.

use super::buyers::Buyers;
use super::tariffs::best_rate;
use std::ops::{Index, Range};
use std::sync::Arc;
use std::sync::OnceLock;

use index_vec::IndexVec;
use instance::multi_echelon::{Lane, Network, OrderFrom, Retailer};
use instance::{DcId, PlantId, ProductId, RetailerId};

use crate::model::grid::{Grid, add, peak};

index_vec::define_index_type! {
    pub(crate) struct RouteId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

pub(crate) struct Data<'a> {
    pub network: &'a Network,
    pub periods: usize,
    /// Grouped by DC.
    pub routes: IndexVec<RouteId, Route<'a>>,
    pub items: IndexVec<ProductId, Item>,
    /// The products that each retailer buys.
    pub purchases: IndexVec<RetailerId, Vec<ProductId>>,
    routes_by_dc: IndexVec<DcId, Range<usize>>,
    /// The best rate for each route's typical load.
    typical_rates: OnceLock<IndexVec<RouteId, f64>>,
}

/// A lane from a plant to a DC.
pub(crate) struct Route<'a> {
    pub plant: PlantId,
    pub dc: DcId,
    pub lane: &'a Lane,
}

/// A product. Every quantity is in lots, and every price per lot.
pub(crate) struct Item {
    /// Units in a lot.
    pub lot: f64,
    pub value: f64,
    pub volume: f64,
    pub weight: f64,
    pub buyers: Vec<RetailerId>,
    /// By DC: the buyers that it can serve, in order.
    pub reach: IndexVec<DcId, Vec<RetailerId>>,
    /// By retailer: daily mean, daily variance and the period's sales.
    pub mean: ByBuyer,
    pub variance: ByBuyer,
    pub sales: ByBuyer,
    /// Per period; zero where the product is not made.
    pub capacity: IndexVec<PlantId, f64>,
    /// `None` where the route cannot be the product's source.
    pub supply: IndexVec<RouteId, Option<Supply>>,
    /// The median of each term, for estimates.
    pub typical_supply: Supply,
    pub most_safety_factor: f64,
    pub least_cover_days: f64,
    /// No DC needs more than this over the whole horizon.
    pub most_needed: f64,
    laid_out: OnceLock<Buyers>,
}

/// One series for each buyer of a product. Any other retailer's is zero.
pub(crate) struct ByBuyer {
    /// Row 0 is the zeros, and the buyers follow in order.
    rows: Arc<[u32]>,
    grid: Grid,
}

impl Index<RetailerId> for ByBuyer {
    type Output = [f64];

    #[inline]
    fn index(&self, retailer: RetailerId) -> &[f64] {
        &self.grid[self.rows[retailer.index()] as usize]
    }
}

/// The terms on which a DC holds a product that it sources by one route.
#[derive(Clone, Copy)]
pub(crate) struct Supply {
    pub holding_cost: f64,
    pub review_days: f64,
    /// Review plus lead time.
    pub cover_days: f64,
    /// Safety stock per standard deviation of daily demand.
    pub safety_factor: f64,
}

impl<'a> Data<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (mut routes, mut routes_by_dc) = (IndexVec::new(), IndexVec::new());
        for (dc, site) in network.dcs.iter_enumerated() {
            let first = routes.len();
            let lanes = site
                .inbound
                .iter_enumerated()
                .filter(|_| network.may_open(dc));
            routes.extend(lanes.filter_map(|(plant, lane)| {
                Some(Route {
                    plant,
                    dc,
                    lane: lane.as_ref()?,
                })
            }));
            routes_by_dc.push(first..routes.len());
        }
        let items = network
            .products
            .indices()
            .map(|product| Item::new(network, &routes, product))
            .collect();
        let purchases = |site: &Retailer| {
            let products = site.demand.indices();
            products
                .filter(|&product| site.demand[product].is_some())
                .collect()
        };
        Self {
            network,
            periods: network.periods.len(),
            routes,
            items,
            purchases: network.retailers.iter().map(purchases).collect(),
            routes_by_dc,
            typical_rates: OnceLock::new(),
        }
    }

    pub fn routes_into(&self, dc: DcId) -> impl Iterator<Item = RouteId> + Clone + use<> {
        self.routes_by_dc[dc].clone().map(RouteId::new)
    }

    /// The routes by which a DC can source a product.
    pub fn sources(&self, dc: DcId, product: ProductId) -> impl Iterator<Item = RouteId> + Clone {
        self.routes_into(dc)
            .filter(move |&route| self.items[product].supply[route].is_some())
    }

    pub fn outbound(&self, dc: DcId, retailer: RetailerId) -> Option<&'a Lane> {
        self.network.dcs[dc].outbound[retailer].as_ref()
    }

    /// Whether there is a demand, a lane and a source, and no what-if rule forbids it.
    #[inline]
    pub fn can_serve(&self, dc: DcId, retailer: RetailerId, product: ProductId) -> bool {
        self.items[product].position(dc, retailer).is_some()
    }

    /// The weight that a retailer takes in each period, of these products.
    pub fn load(
        &self,
        retailer: RetailerId,
        products: impl IntoIterator<Item = ProductId>,
    ) -> Vec<f64> {
        let mut load = vec![0.0; self.periods];
        for product in products {
            let item = &self.items[product];
            add(&mut load, item.weight, &item.sales[retailer]);
        }
        load
    }

    /// All that a route could bring: what its DC may need over the horizon, and what its plant can
    /// make in a period, by weight.
    pub fn loads(&self, route: RouteId) -> (f64, f64) {
        let items = self.items.iter();
        let carried = items.filter(|item| item.supply[route].is_some() && item.weight > 0.0);
        carried.fold((0.0, 0.0), |(needed, made), item| {
            (
                needed + item.weight * item.most_needed,
                made + item.weight * item.capacity[self.routes[route].plant],
            )
        })
    }

    /// A load of the order that a route carries in a period.
    pub fn typical_load(&self, route: RouteId) -> f64 {
        self.loads(route).0 / self.periods.max(1) as f64 / self.routes.len() as f64
    }

    pub fn typical_rate(&self, route: RouteId) -> f64 {
        let rate =
            |route: RouteId| best_rate(&self.routes[route].lane.tariff, self.typical_load(route));
        (self.typical_rates).get_or_init(|| self.routes.indices().map(rate).collect())[route]
    }

    /// What a lot typically costs on a route, in freight and security.
    pub fn inbound_cost(&self, route: RouteId, product: ProductId) -> f64 {
        let item = &self.items[product];
        item.weight * self.typical_rate(route) + item.value * self.routes[route].lane.security_rate
    }

    /// What a demand costs at a DC with this source, in cycle stock and on the way in, where
    /// freight costs `rate`.
    pub fn supply_cost(
        &self,
        route: RouteId,
        rate: f64,
        retailer: RetailerId,
        product: ProductId,
    ) -> f64 {
        let item = &self.items[product];
        let Some(supply) = item.supply[route] else {
            return f64::INFINITY;
        };
        let [sales, mean] =
            [&item.sales, &item.mean].map(|series| series[retailer].iter().sum::<f64>());
        sales * (rate * item.weight + self.routes[route].lane.security_rate * item.value)
            + mean * supply.holding_cost * supply.review_days / 2.0
    }

    /// The ways to serve a demand: each DC that can, by each of its sources.
    pub fn size(&self) -> usize {
        let ways = |item: &Item| -> usize {
            let supplied = self
                .routes
                .iter()
                .zip(&item.supply)
                .filter(|route| route.1.is_some());
            supplied.map(|(route, _)| item.reach[route.dc].len()).sum()
        };
        self.items.iter().map(ways).sum()
    }

    /// The room that any plan needs in its busiest period: all at one DC, from the nearest plants.
    pub fn least_room(&self) -> f64 {
        let volume = |item: &Item, period: usize| {
            let sum =
                |of: &dyn Fn(RetailerId) -> f64| item.buyers.iter().copied().map(of).sum::<f64>();
            let least = |of: fn(&Supply) -> f64| {
                let terms = item.supply.iter().flatten().map(of);
                terms.reduce(f64::min).unwrap_or(0.0)
            };
            let (mean, variance) = (
                sum(&|it| item.mean[it][period]),
                sum(&|it| item.variance[it][period]),
            );
            item.volume
                * (least(|it| it.cover_days) * mean
                    + least(|it| it.safety_factor) * variance.sqrt())
        };
        let periods = (0..self.periods).map(|at| self.items.iter().map(|it| volume(it, at)).sum());
        // A plan may pass each capacity by the tolerance.
        periods.fold(0.0, f64::max) * (1.0 - 10.0 * instance::TOLERANCE)
    }

    pub fn has_safety_stock(&self) -> bool {
        let varies = |item: &Item| {
            item.buyers
                .iter()
                .any(|&buyer| peak(&item.variance[buyer]) > 0.0)
        };
        self.network.safety_factor > 0.0 && self.items.iter().any(varies)
    }

    pub fn allows_any_plant(&self) -> bool {
        self.network.order_from == OrderFrom::AnyPlant
    }
}

impl Supply {
    fn median(supplies: &[Option<Self>]) -> Self {
        let median = |term: fn(&Self) -> f64| {
            let mut terms: Vec<f64> = supplies.iter().flatten().map(term).collect();
            terms.sort_by(f64::total_cmp);
            terms
                .get(terms.len().saturating_sub(1) / 2)
                .copied()
                .unwrap_or(0.0)
        };
        Self {
            holding_cost: median(|supply| supply.holding_cost),
            review_days: median(|supply| supply.review_days),
            cover_days: median(|supply| supply.cover_days),
            safety_factor: median(|supply| supply.safety_factor),
        }
    }
}

impl Item {
    pub fn laid_out(&self) -> &Buyers {
        self.laid_out.get_or_init(|| {
            let [sales, variance] = [&self.sales, &self.variance].map(|series| {
                let rows = self.buyers.iter().map(|&buyer| &series[buyer]);
                rows.collect::<Vec<_>>()
            });
            Buyers::new(self.sales.grid[0].len(), &sales, &variance)
        })
    }

    /// A retailer's place in the DC's `reach`.
    #[inline]
    pub fn position(&self, dc: DcId, retailer: RetailerId) -> Option<usize> {
        if self.reach[dc].len() == self.buyers.len() {
            (self.sales.rows[retailer.index()] as usize).checked_sub(1)
        } else {
            self.reach[dc].binary_search(&retailer).ok()
        }
    }

    fn new(network: &Network, routes: &IndexVec<RouteId, Route>, product: ProductId) -> Self {
        let periods = network.periods.len();
        let demands = network.retailers.iter_enumerated();
        let demands: Vec<_> = demands
            .filter_map(|(id, site)| Some((id, site, site.demand[product].as_ref()?)))
            .collect();
        let (mut all_sales, mut all_variance) = (vec![0.0; periods], vec![0.0; periods]);
        for (_, site, demand) in &demands {
            for period in network.periods.indices() {
                all_sales[period.index()] += demand.mean[period] * site.working_days[period];
                all_variance[period.index()] += demand.variance[period];
            }
        }
        let lot = Some(peak(&all_sales) + peak(&all_variance).sqrt())
            .filter(|&lot| lot > 0.0)
            .unwrap_or(1.0);
        let [mut mean, mut variance, mut sales] =
            [(); 3].map(|()| Grid::zeros(1 + demands.len(), periods));
        let mut rows = vec![0; network.retailers.len()];
        for (row, (retailer, site, demand)) in (1..).zip(&demands) {
            rows[retailer.index()] = row as u32;
            for period in network.periods.indices() {
                let at = period.index();
                mean[row][at] = demand.mean[period] / lot;
                variance[row][at] = demand.variance[period] / (lot * lot);
                sales[row][at] = mean[row][at] * site.working_days[period];
            }
        }
        // A buyer who takes nothing may need no orders, and then any plant can be the source.
        let may_need_nothing = (1..=demands.len()).any(|row| peak(&sales[row]) == 0.0);
        let any_source = may_need_nothing || network.order_from == OrderFrom::AnyPlant;
        let supply = routes.iter().map(|route| {
            let stocking = network.dcs[route.dc].stocking[product]?;
            let cover_days = stocking.review_days + route.lane.lead_days;
            (any_source || network.plants[route.plant].capacity[product].is_some()).then(|| {
                Supply {
                    holding_cost: stocking.holding_cost * lot,
                    review_days: stocking.review_days,
                    cover_days,
                    safety_factor: network.safety_factor * cover_days.sqrt(),
                }
            })
        });
        let supply: IndexVec<RouteId, _> = supply.collect();
        let safety_factor = supply
            .iter()
            .flatten()
            .map(|supply| supply.safety_factor)
            .fold(0.0, f64::max);
        let sizes = &network.products[product];
        let mut reach = index_vec::index_vec![Vec::new(); network.dcs.len()];
        for (route, _) in routes.iter().zip(&supply).filter(|pair| pair.1.is_some()) {
            let (dc, buyers) = (route.dc, demands.iter().map(|demand| demand.0));
            if reach[dc].is_empty() {
                reach[dc].extend(buyers.filter(|&buyer| {
                    network.dcs[dc].outbound[buyer].is_some()
                        && network.may_serve(dc, buyer, product)
                }));
            }
        }
        let rows: Arc<[u32]> = rows.into();
        let [mean, variance, sales] = [mean, variance, sales].map(|grid| ByBuyer {
            rows: Arc::clone(&rows),
            grid,
        });
        Self {
            lot,
            value: sizes.value * lot,
            volume: sizes.volume * lot,
            weight: sizes.weight * lot,
            buyers: demands.iter().map(|demand| demand.0).collect(),
            reach,
            mean,
            variance,
            sales,
            capacity: network
                .plants
                .iter()
                .map(|plant| plant.capacity[product].unwrap_or(0.0) / lot)
                .collect(),
            least_cover_days: (supply.iter().flatten().map(|it| it.cover_days))
                .reduce(f64::min)
                .unwrap_or(0.0),
            typical_supply: Supply::median(&supply.raw),
            supply,
            most_safety_factor: safety_factor,
            laid_out: OnceLock::new(),
            most_needed: (all_sales.iter().sum::<f64>()
                + safety_factor * peak(&all_variance).sqrt())
                / lot,
        }
    }
}

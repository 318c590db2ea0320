//! The network as this method reads it: flat, and with each product counted in lots of its own
//! size, so that quantities are near 1.

use std::ops::Range;

use index_vec::IndexVec;
use instance::multi_echelon::{Lane, Network, OrderFrom};
use instance::{DcId, PlantId, ProductId, RetailerId};

use crate::grid::{Grid, add, peak};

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
    routes_by_dc: IndexVec<DcId, Range<usize>>,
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
    pins: IndexVec<RetailerId, Option<DcId>>,
    /// By retailer: daily mean, daily variance and the period's sales.
    pub mean: Grid,
    pub variance: Grid,
    pub sales: Grid,
    /// Per period; zero where the product is not made.
    pub capacity: IndexVec<PlantId, f64>,
    /// `None` where the route cannot be the product's source.
    pub supply: IndexVec<RouteId, Option<Supply>>,
    /// No DC needs more than this over the whole horizon.
    pub most_needed: f64,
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
        Self {
            network,
            periods: network.periods.len(),
            routes,
            items,
            routes_by_dc,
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

    /// Whether there is a lane, and no what-if rule keeps the product off it.
    #[inline]
    pub fn reaches(&self, dc: DcId, retailer: RetailerId, product: ProductId) -> bool {
        self.outbound(dc, retailer).is_some()
            && self.items[product].pins[retailer].is_none_or(|pinned| pinned == dc)
    }

    pub fn can_serve(&self, dc: DcId, retailer: RetailerId, product: ProductId) -> bool {
        self.reaches(dc, retailer, product)
            && self.network.retailers[retailer].demand[product].is_some()
            && self.sources(dc, product).next().is_some()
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
            add(&mut load, item.weight, &item.sales[retailer.index()]);
        }
        load
    }

    pub fn allows_any_plant(&self) -> bool {
        self.network.order_from == OrderFrom::AnyPlant
    }
}

impl Item {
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
            [(); 3].map(|()| Grid::zeros(network.retailers.len(), periods));
        for (retailer, site, demand) in &demands {
            for period in network.periods.indices() {
                let (row, at) = (retailer.index(), period.index());
                mean[row][at] = demand.mean[period] / lot;
                variance[row][at] = demand.variance[period] / (lot * lot);
                sales[row][at] = mean[row][at] * site.working_days[period];
            }
        }
        // A buyer who takes nothing may need no orders, and then any plant can be the source.
        let may_need_nothing = demands
            .iter()
            .any(|demand| peak(&sales[demand.0.index()]) == 0.0);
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
        Self {
            lot,
            value: sizes.value * lot,
            volume: sizes.volume * lot,
            weight: sizes.weight * lot,
            buyers: demands.iter().map(|demand| demand.0).collect(),
            pins: network
                .retailers
                .indices()
                .map(|retailer| network.rules.pins.get(&(retailer, product)).copied())
                .collect(),
            mean,
            variance,
            sales,
            capacity: network
                .plants
                .iter()
                .map(|plant| plant.capacity[product].unwrap_or(0.0) / lot)
                .collect(),
            supply,
            most_needed: (all_sales.iter().sum::<f64>()
                + safety_factor * peak(&all_variance).sqrt())
                / lot,
        }
    }
}

//! The variables that belong to no single product.

use instance::{DcId, LevelId, ProductId, RetailerId};

use super::Var;
use super::tariffs::{best_rate, useful_segments};
use crate::data::{Data, RouteId};
use crate::grid::peak;

/// A DC closed, or open at one level.
pub(crate) struct Size {
    pub var: Var,
    pub level: Option<LevelId>,
    /// Infinite where the level has no limit.
    pub capacity: f64,
}

/// One period's load on a route, as weights on the ends of its segments that sum to 1.
pub(crate) struct Shipment {
    /// No load first, then by increasing load. In a plan, the ends of one segment hold all weight.
    pub segments: Vec<Vec<End>>,
    /// A load of the order that the route carries.
    pub typical: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct End {
    pub var: Var,
    pub load: f64,
}

/// A lane from a DC to a retailer.
pub(crate) struct Delivery {
    pub dc: DcId,
    pub retailer: RetailerId,
    /// Freight above the best rate, over all periods.
    pub surcharge: Var,
    /// What the lane can carry, each with its freight at the best rate in true money.
    pub products: Vec<(ProductId, f64)>,
    /// By period, with all of them on it.
    pub full_load: Vec<f64>,
}

pub(super) struct Builder<'a> {
    data: &'a Data<'a>,
    money: f64,
    pub costs: Vec<f64>,
    pub uppers: Vec<f64>,
}

impl<'a> Builder<'a> {
    pub fn new(data: &'a Data<'a>, money: f64) -> Self {
        Self {
            data,
            money,
            costs: Vec::new(),
            uppers: Vec::new(),
        }
    }

    fn add(&mut self, true_cost: f64, upper: f64) -> Var {
        self.costs.push(true_cost / self.money);
        self.uppers.push(upper);
        Var::new(self.costs.len() - 1)
    }

    pub fn sizes(&mut self, dc: DcId) -> Vec<Size> {
        let mut levels: Vec<_> = self.data.network.dcs[dc].levels.iter_enumerated().collect();
        levels.sort_by(|first, second| first.1.capacity.total_cmp(&second.1.capacity));
        let mut sizes = vec![Size {
            var: self.add(0.0, 1.0),
            level: None,
            capacity: 0.0,
        }];
        for (level, terms) in levels {
            sizes.push(Size {
                var: self.add(terms.fixed_cost, 1.0),
                level: Some(level),
                capacity: terms.capacity,
            });
        }
        sizes
    }

    pub fn shipments(&mut self, route: RouteId) -> Vec<Shipment> {
        let (data, path) = (self.data, &self.data.routes[route]);
        let (mut needed, mut made) = (0.0, 0.0);
        for item in data
            .items
            .iter()
            .filter(|item| item.supply[route].is_some() && item.weight > 0.0)
        {
            needed += item.weight * item.most_needed;
            made += item.weight * item.capacity[path.plant];
        }
        let segments = useful_segments(&path.lane.tariff, needed, made);
        let typical = needed / data.periods.max(1) as f64 / data.routes.len() as f64;
        let shipment = |_| {
            let idle = vec![End {
                var: self.add(0.0, 1.0),
                load: 0.0,
            }];
            let ends = segments.iter().map(|ends| {
                ends.map(|(load, charge)| End {
                    var: self.add(charge, 1.0),
                    load,
                })
                .to_vec()
            });
            Shipment {
                segments: std::iter::once(idle).chain(ends).collect(),
                typical,
            }
        };
        (0..data.periods).map(shipment).collect()
    }

    pub fn deliveries(&mut self) -> Vec<Delivery> {
        let network = self.data.network;
        let pairs = network.dcs.indices().flat_map(|dc| {
            network
                .retailers
                .indices()
                .map(move |retailer| (dc, retailer))
        });
        pairs
            .filter_map(|(dc, retailer)| self.delivery(dc, retailer))
            .collect()
    }

    fn delivery(&mut self, dc: DcId, retailer: RetailerId) -> Option<Delivery> {
        let data = self.data;
        let tariff = &data.outbound(dc, retailer)?.tariff;
        let carried: Vec<_> = data
            .items
            .indices()
            .filter(|&product| data.can_serve(dc, retailer, product))
            .collect();
        if carried.is_empty() {
            return None;
        }
        let full_load = data.load(retailer, carried.iter().copied());
        let rates: Vec<f64> = full_load
            .iter()
            .map(|&load| best_rate(tariff, load))
            .collect();
        let freight = |product: ProductId| {
            let item = &data.items[product];
            (
                product,
                item.weight * crate::grid::dot(&rates, &item.sales[retailer.index()]),
            )
        };
        let heaviest = peak(&full_load);
        let dearest = tariff
            .segments
            .iter()
            .map(|segment| segment.charge(segment.up_to.min(heaviest)))
            .fold(0.0, f64::max);
        let surcharge = self.add(self.money, dearest * data.periods as f64 / self.money);
        Some(Delivery {
            dc,
            retailer,
            surcharge,
            products: carried.into_iter().map(freight).collect(),
            full_load,
        })
    }
}

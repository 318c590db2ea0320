//! The variables that belong to no single product.

use index_vec::IndexVec;
use instance::{DcId, LevelId};

use super::Var;
use crate::model::data::{Data, RouteId};
use crate::model::delivery::Delivery;
use crate::model::domain::{Size, Sizes};
use crate::model::grid::peak;
use crate::model::tariffs::useful_segments;

/// A DC closed, or open at one level.
pub(crate) struct SizeVar {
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
    /// The best rate for that load, in the formulation's money.
    pub rate: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct End {
    pub var: Var,
    pub load: f64,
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

    pub fn sizes(&mut self) -> IndexVec<DcId, Vec<SizeVar>> {
        let sizes = Sizes::new(self.data.network);
        let mut add = |size: &Size| SizeVar {
            var: self.add(size.fixed_cost, 1.0),
            level: size.level,
            capacity: size.capacity,
        };
        let of_dc = |dc| sizes.of(dc).map(|size| add(&sizes.all[size])).collect();
        sizes.dcs().map(of_dc).collect()
    }

    pub fn shipments(&mut self, route: RouteId) -> Vec<Shipment> {
        let data = self.data;
        let (needed, made) = data.loads(route);
        let segments = useful_segments(&data.routes[route].lane.tariff, needed, made);
        let typical = data.typical_load(route);
        let rate = data.typical_rate(route) / self.money;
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
                rate,
            }
        };
        (0..data.periods).map(shipment).collect()
    }

    pub fn deliveries(&mut self) -> Vec<(Delivery<'a>, Var)> {
        let data = self.data;
        let deliveries = data
            .network
            .dcs
            .indices()
            .flat_map(|dc| data.deliveries(dc));
        let with_surcharge = |delivery: Delivery<'a>| {
            let heaviest = peak(&delivery.full_load);
            let dearest = (delivery.tariff.segments.iter())
                .map(|segment| segment.charge(segment.up_to.min(heaviest)))
                .fold(0.0, f64::max);
            let surcharge = self.add(self.money, dearest * data.periods as f64 / self.money);
            (delivery, surcharge)
        };
        deliveries.map(with_surcharge).collect()
    }
}

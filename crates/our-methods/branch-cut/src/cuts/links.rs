//! Constraints of the model that are too many to state and seldom bind.

use std::collections::BTreeSet;

use instance::ProductId;
use solver::Row;

use crate::model::data::RouteId;
use crate::model::delivery::Delivery;
use crate::model::formulation::{Formulation, ShareLimits, ShareRange, Var, normalised, value_at};

/// Above the LP's own tolerance, so that no row is found twice.
const BROKEN: f64 = 3e-7;

/// `open_dc` only strengthens the bound until a level is branched on, so near misses can wait.
const BROKEN_OPENING: f64 = 1e-3;

struct Links<'a> {
    formulation: &'a Formulation<'a>,
    /// Without one, every row is wanted.
    point: Option<&'a [f64]>,
    rows: Vec<Row>,
}

pub(super) fn separate(formulation: &Formulation, point: Option<&[f64]>) -> Vec<Row> {
    let mut links = Links {
        formulation,
        point,
        rows: Vec::new(),
    };
    for (product, route, _) in formulation.supplies() {
        links.nonnegative_order(product, route);
        links.order_from_source(product, route);
        links.source_in_use(product, route);
    }
    for product in formulation.data.items.indices() {
        links.plant_capacity(product);
    }
    for (delivery, _) in &formulation.deliveries {
        links.open_dc(delivery);
        links.lane_limit(delivery);
    }
    links.rows
}

/// The branches on shares that a point breaks. A least share is a most for the retailer's other
/// lanes, as the master's artificial columns keep only such rows feasible.
pub(super) fn share_limits(
    model: &Formulation,
    limits: &ShareLimits,
    point: &[f64],
) -> Vec<(Row, Option<ShareRange>)> {
    let mut rows = Vec::new();
    for delivery in limits
        .ranges
        .iter()
        .map(|range| range.delivery)
        .collect::<BTreeSet<_>>()
    {
        let (retailer, [least, most]) =
            (model.deliveries[delivery].0.retailer, limits.of(delivery));
        let weight = model.weight_of(retailer);
        for (is_own, share, shares) in [
            (true, most.max(0.0), [0.0, most.max(0.0)]),
            (false, (1.0 - least).max(0.0), [least.min(1.0), 1.0]),
        ] {
            let lanes = model
                .deliveries_to(retailer)
                .filter(|&at| (at == delivery) == is_own);
            let terms = lanes.flat_map(|at| {
                let lane = &model.deliveries[at].0;
                lane.products.iter().flat_map(move |&(product, _)| {
                    let item = &model.data.items[product];
                    let own = item.weight * item.sales[retailer].iter().sum::<f64>();
                    model
                        .assigned(lane.dc, retailer, product)
                        .map(move |var| (var, own))
                })
            });
            if value_at(terms.clone(), point) > (share + BROKEN) * weight {
                let row = Row::at_most(terms.collect(), share * weight);
                rows.push((
                    normalised(row, weight),
                    Some(ShareRange { delivery, shares }),
                ));
            }
        }
    }
    rows
}

impl Links<'_> {
    fn at_most<Terms: Iterator<Item = (Var, f64)>>(
        &mut self,
        terms: impl Fn() -> Terms,
        upper: f64,
        size: f64,
    ) {
        if self
            .point
            .is_none_or(|point| value_at(terms(), point) - upper > BROKEN * size)
        {
            self.rows
                .push(normalised(Row::at_most(terms().collect(), upper), size));
        }
    }

    /// (22): stock is never sent back.
    fn nonnegative_order(&mut self, product: ProductId, route: RouteId) {
        let model = self.formulation;
        for period in 0..model.data.periods {
            self.at_most(
                || {
                    model
                        .sent_by_source(product, route, period)
                        .map(|(var, factor)| (var, -factor))
                },
                0.0,
                1.0,
            );
        }
    }

    /// A route brings goods only as far as it is the source, and no more than the plants can make.
    fn order_from_source(&mut self, product: ProductId, route: RouteId) {
        let model = self.formulation;
        let most: f64 = model
            .alternatives(route)
            .chain([route])
            .map(|route| model.largest_order(product, route))
            .sum();
        let source = model.layout.slot(product, route).source();
        for period in 0..model.data.periods {
            self.at_most(
                || {
                    model
                        .required(product, route, period)
                        .chain([(source, -most)])
                },
                0.0,
                1.0,
            );
        }
    }

    /// A DC sources only products that it serves to somebody.
    fn source_in_use(&mut self, product: ProductId, route: RouteId) {
        let slot = self.formulation.layout.slot(product, route);
        if self
            .point
            .is_none_or(|point| point[slot.source().index()] > 0.0)
        {
            self.at_most(
                || {
                    slot.buyers()
                        .map(|(_, serves)| (serves, -1.0))
                        .chain([(slot.source(), 1.0)])
                },
                0.0,
                1.0,
            );
        }
    }

    /// (11): all DCs' orders in a period fit the plant.
    fn plant_capacity(&mut self, product: ProductId) {
        let (model, item) = (self.formulation, &self.formulation.data.items[product]);
        for (plant, &capacity) in item
            .capacity
            .iter_enumerated()
            .filter(|(_, capacity)| capacity.is_finite())
        {
            let routes = model
                .data
                .routes
                .iter_enumerated()
                .filter(|&(route, path)| path.plant == plant && item.supply[route].is_some());
            let routes: Vec<RouteId> = routes.map(|(route, _)| route).collect();
            for period in 0..model.data.periods {
                self.at_most(
                    || {
                        routes
                            .iter()
                            .flat_map(|&route| model.shipped(product, route, period))
                    },
                    capacity,
                    1.0,
                );
            }
        }
    }

    /// (3) and (4), summed over a lane's products: a retailer is served as far as the DC is open.
    fn open_dc(&mut self, delivery: &Delivery) {
        let model = self.formulation;
        let closed = model.sizes[delivery.dc][0].var;
        let Some(point) = self.point.filter(|point| point[closed.index()] > 0.0) else {
            return;
        };
        // Weighted by freight, so that the cheap products cannot stand in for the dear ones.
        let freight: f64 = delivery.products.iter().map(|carried| carried.1).sum();
        let floor = if freight > 0.0 {
            0.1 * freight / delivery.products.len() as f64
        } else {
            1.0
        };
        let total = freight + floor * delivery.products.len() as f64;
        let terms = || {
            let shares = delivery.products.iter().flat_map(|&(product, freight)| {
                model
                    .assigned(delivery.dc, delivery.retailer, product)
                    .map(move |var| (var, (freight + floor) / total))
            });
            shares.chain([(closed, 1.0)])
        };
        let is_shut = point[closed.index()] > 1.0 - BROKEN_OPENING;
        if is_shut || value_at(terms(), point) > 1.0 + BROKEN_OPENING {
            self.at_most(terms, 1.0, 1.0);
        }
    }

    /// An outbound load stays within the tariff's last breakpoint.
    fn lane_limit(&mut self, delivery: &Delivery) {
        let model = self.formulation;
        let limit = delivery.tariff.limit();
        for period in (0..model.data.periods).filter(|&period| delivery.full_load[period] > limit) {
            let terms = || {
                delivery.products.iter().flat_map(move |&(product, _)| {
                    let item = &model.data.items[product];
                    let load = item.weight * item.sales[delivery.retailer][period];
                    model
                        .assigned(delivery.dc, delivery.retailer, product)
                        .map(move |var| (var, load))
                })
            };
            self.at_most(terms, limit, limit);
        }
    }
}

//! From plans to points, for tests that hold rows and bounds against every plan.

use plan::multi_echelon::NetworkPlan;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::{Formulation, ShareRange, pattern, value_at};
use crate::model::data::RouteId;

/// A plan in the formulation's variables. `None` if it orders more than an optimal plan needs,
/// which the formulation leaves out on purpose.
pub(crate) fn point_of(model: &Formulation, plan: &NetworkPlan) -> Option<Vec<f64>> {
    let mut point = vec![0.0; model.layout.len()];
    set_products(model, plan, &mut point)?;
    for (dc, sizes) in model.sizes.iter_enumerated() {
        point[sizes
            .iter()
            .find(|size| size.level == plan.design.levels[dc])?
            .var
            .index()] = 1.0;
    }
    for (route, period) in shipments(model) {
        let load = load(model, route, period, &point);
        let mixes = model.shipments[route][period]
            .segments
            .iter()
            .filter_map(|ends| {
                let (start, end) = (ends[0], ends[ends.len() - 1]);
                let share =
                    ((load - start.load) / (end.load - start.load).max(1e-9)).clamp(0.0, 1.0);
                (start.load - 1e-7..=end.load + 1e-7)
                    .contains(&load)
                    .then_some([(start.var, 1.0 - share), (end.var, share)])
            });
        let cost = |mix: &[_; 2]| value_at(mix.iter().copied(), &model.costs);
        let cheapest = mixes.min_by(|first, second| cost(first).total_cmp(&cost(second)))?;
        cheapest
            .iter()
            .for_each(|&(var, share)| point[var.index()] += share);
    }
    for (delivery, surcharge) in &model.deliveries {
        let is_carried = |carried: &&(_, f64)| {
            plan.design.assignment[delivery.retailer][carried.0] == Some(delivery.dc)
        };
        let carried = || delivery.products.iter().filter(is_carried);
        let tariff = &model.data.outbound(delivery.dc, delivery.retailer)?.tariff;
        let loads = model
            .data
            .load(delivery.retailer, carried().map(|carried| carried.0));
        let freight: f64 = loads.iter().map(|&load| tariff.charge(load).unwrap()).sum();
        point[surcharge.index()] =
            (freight - carried().map(|carried| carried.1).sum::<f64>()) / model.money;
    }
    Some(point)
}

fn set_products(model: &Formulation, plan: &NetworkPlan, point: &mut [f64]) -> Option<()> {
    let data = model.data;
    for (product, item) in data.items.iter_enumerated() {
        let route = |dc, plant| {
            data.routes_into(dc)
                .find(|&route| Some(data.routes[route].plant) == plant)
        };
        let source = |dc| route(dc, plan.design.sourcing[dc][product]);
        let serving: Vec<RouteId> = item
            .buyers
            .iter()
            .map(|&buyer| source(plan.design.assignment[buyer][product].unwrap()).unwrap())
            .collect();
        let sources = || model.sizes.indices().filter_map(source);
        pattern::entries(model, product, sources(), &serving)
            .iter()
            .for_each(|&(var, value)| point[var.index()] = value);
        for (source, period) in
            sources().flat_map(|source| (0..data.periods).map(move |period| (source, period)))
        {
            let (slot, path, mut received) = (
                model.layout.slot(product, source),
                &data.routes[source],
                0.0,
            );
            for order in plan.orders.iter().filter(|order| {
                (order.dc, order.product, order.period.index()) == (path.dc, product, period)
            }) {
                let lots = order.quantity / item.lot;
                (lots <= model.largest_order(product, route(path.dc, Some(order.plant))?) + 1e-9)
                    .then_some(())?;
                received += lots;
                if order.plant != path.plant {
                    point[slot.diverted(order.plant, period).index()] = lots;
                }
            }
            point[slot.ahead(period).index()] =
                received - value_at(model.required(product, source, period), point);
        }
    }
    Some(())
}

pub(crate) fn shipments(model: &Formulation) -> impl Iterator<Item = (RouteId, usize)> + use<> {
    let periods = model.data.periods;
    model
        .data
        .routes
        .indices()
        .flat_map(move |route| (0..periods).map(move |period| (route, period)))
}

pub(crate) fn load(model: &Formulation, route: RouteId, period: usize, point: &[f64]) -> f64 {
    let items = model.data.items.iter_enumerated();
    items
        .filter(|(_, item)| item.supply[route].is_some())
        .map(|(product, item)| item.weight * value_at(model.shipped(product, route, period), point))
        .sum()
}

/// How much of its retailer, by weight, a point puts on a delivery.
fn share(model: &Formulation, delivery: usize, point: &[f64]) -> f64 {
    let lane = &model.deliveries[delivery].0;
    let weight = |product| {
        model
            .data
            .load(lane.retailer, [product])
            .iter()
            .sum::<f64>()
    };
    let products = lane.products.iter().zip(model.shares(delivery, point));
    products
        .map(|(carried, share)| share * weight(carried.0))
        .sum::<f64>()
        / model.weight_of(lane.retailer)
}

pub(crate) fn is_within(model: &Formulation, range: &ShareRange, point: &[f64]) -> bool {
    (range.shares[0]..=range.shares[1]).contains(&share(model, range.delivery, point).min(1.0))
}

/// A few ranges that hold this plan, some of them only just.
pub(crate) fn ranges_round(
    model: &Formulation,
    plan: &[f64],
    random: &mut SmallRng,
) -> Vec<ShareRange> {
    let has_weight =
        |&delivery: &usize| model.weight_of(model.deliveries[delivery].0.retailer) > 0.0;
    let deliveries: Vec<usize> = (0..model.deliveries.len()).filter(has_weight).collect();
    let count = random.random_range(0..=3);
    let chosen: Vec<usize> = deliveries.choose_multiple(random, count).copied().collect();
    let range = |delivery| {
        let own = share(model, delivery, plan).min(1.0);
        let [below, above] =
            [(); 2].map(|()| [0.0, 0.05, 0.3, 1.0].choose(random).copied().unwrap_or(0.0));
        ShareRange {
            delivery,
            shares: [(own - below).max(0.0), (own + above).min(1.0)],
        }
    };
    chosen.into_iter().map(range).collect()
}

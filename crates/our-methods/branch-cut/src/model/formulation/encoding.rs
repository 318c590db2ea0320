//! From plans to points, for the audit and for tests that hold rows and bounds against every plan.

use instance::{DcId, PlantId, ProductId, RetailerId, TOLERANCE};
use plan::multi_echelon::{Design, NetworkPlan};
#[cfg(test)]
use rand::{Rng, rngs::SmallRng, seq::IndexedRandom};

use super::{Formulation, ShareRange, pattern, value_at};
use crate::model::data::RouteId;

/// A plan in the formulation's variables. `None` if it orders more than an optimal plan needs,
/// which the formulation leaves out on purpose.
pub(crate) fn point_of(model: &Formulation, plan: &NetworkPlan) -> Option<Vec<f64>> {
    let mut point = design_point(model, &plan.design)?;
    (point.iter_mut().filter(|value| value.is_nan())).for_each(|value| *value = 0.0);
    set_stocks(model, plan, &mut point)?;
    for (route, period) in shipments(model) {
        let load = load(model, route, period, &point);
        let segments = model.shipments[route][period].segments.iter();
        let mixes = segments.filter_map(|ends| {
            let (start, end) = (ends[0], ends[ends.len() - 1]);
            let share = ((load - start.load) / (end.load - start.load).max(1e-9)).clamp(0.0, 1.0);
            let slack = |load: f64| TOLERANCE * if load > 0.0 { load } else { 1.0 };
            (start.load - slack(start.load)..=end.load + slack(end.load))
                .contains(&load)
                .then_some([(start.var, 1.0 - share), (end.var, share)])
        });
        let cost = |mix: &[_; 2]| value_at(mix.iter().copied(), &model.costs);
        let cheapest = mixes.min_by(|first, second| cost(first).total_cmp(&cost(second)))?;
        let charge = model.data.routes[route].lane.tariff.charge(load)?;
        // The load may lie on the start of a segment that is left out, as it is of no use.
        (cost(&cheapest) * model.money <= charge * (1.0 + 2.0 * TOLERANCE)).then_some(())?;
        for (var, share) in cheapest {
            point[var.index()] += share;
        }
    }
    Some(point)
}

/// What a design decides, with NaN for all that turns on its orders. A source that serves nobody
/// is left out.
pub(crate) fn design_point(model: &Formulation, design: &Design) -> Option<Vec<f64>> {
    let (data, mut point) = (model.data, vec![0.0; model.layout.len()]);
    for (product, item) in data.items.iter_enumerated() {
        let source = |&buyer: &RetailerId| {
            source(model, design, design.assignment[buyer][product]?, product)
        };
        let serving: Vec<RouteId> = item.buyers.iter().map(source).collect::<Option<_>>()?;
        let sources = || {
            data.routes
                .indices()
                .filter(|route| serving.contains(route))
        };
        for (var, value) in pattern::entries(model, product, sources(), &serving) {
            point[var.index()] = value;
        }
        for route in sources() {
            let slot = model.layout.slot(product, route);
            for period in 0..data.periods {
                let plants = model
                    .alternatives(route)
                    .map(|other| data.routes[other].plant);
                let diverted = plants.map(|plant| slot.diverted(plant, period));
                for var in diverted.chain([slot.ahead(period)]) {
                    point[var.index()] = f64::NAN;
                }
            }
        }
    }
    for (dc, sizes) in model.sizes.iter_enumerated() {
        let size = sizes.iter().find(|size| size.level == design.levels[dc])?;
        point[size.var.index()] = 1.0;
    }
    for end in data.routes.indices().flat_map(|route| model.ends(route)) {
        point[end.index()] = f64::NAN;
    }
    for (delivery, surcharge) in &model.deliveries {
        let is_carried = |carried: &&(_, f64)| {
            design.assignment[delivery.retailer][carried.0] == Some(delivery.dc)
        };
        let carried = || delivery.products.iter().filter(is_carried);
        let loads = data.load(delivery.retailer, carried().map(|carried| carried.0));
        let charges = loads.iter().map(|&load| delivery.tariff.charge(load));
        let at_best_rate: f64 = carried().map(|carried| carried.1).sum();
        point[surcharge.index()] = (charges.sum::<Option<f64>>()? - at_best_rate) / model.money;
    }
    Some(point)
}

fn route(model: &Formulation, plant: PlantId, dc: DcId, product: ProductId) -> Option<RouteId> {
    let mut routes = model.data.sources(dc, product);
    routes.find(|&route| model.data.routes[route].plant == plant)
}

fn source(model: &Formulation, design: &Design, dc: DcId, product: ProductId) -> Option<RouteId> {
    route(model, design.sourcing[dc][product]?, dc, product)
}

/// Sets what is diverted, and the anticipation stock that the orders leave.
fn set_stocks(model: &Formulation, plan: &NetworkPlan, point: &mut [f64]) -> Option<()> {
    let data = model.data;
    let mut arrivals = vec![0.0; point.len()];
    for order in plan.orders.iter().filter(|order| order.quantity > 0.0) {
        let (product, period) = (order.product, order.period.index());
        let source = source(model, &plan.design, order.dc, product)?;
        let (slot, lots) = (
            model.layout.slot(product, source),
            order.quantity / data.items[product].lot,
        );
        let route = route(model, order.plant, order.dc, product)?;
        let is_useful = point[slot.source().index()] > 0.0
            && lots <= model.largest_order(product, route) + 1e-9
            && (route == source || data.allows_any_plant());
        is_useful.then_some(())?;
        arrivals[slot.ahead(period).index()] += lots;
        if route != source {
            point[slot.diverted(order.plant, period).index()] += lots;
        }
    }
    for (product, route, _) in model.supplies() {
        let slot = model.layout.slot(product, route);
        for period in 0..data.periods {
            let ahead = slot.ahead(period).index();
            point[ahead] =
                arrivals[ahead] - value_at(model.required(product, route, period), point);
            (point[ahead] <= model.most_ahead(product, route)).then_some(())?;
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
#[cfg(test)]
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

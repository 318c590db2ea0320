//! No row cuts off a plan, and the rows price every plan exactly.

use plan::multi_echelon::NetworkPlan;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use testkit::{feasible_plans, tiny_network};

use super::{Kind, Regrets, separate};
use crate::model::data::{Data, RouteId};
use crate::model::formulation::pattern;
use crate::model::formulation::{Formulation, value_at};
use crate::model::grid::{add, dot};
use crate::model::scaling::rough_cost;
use crate::parallel::Pool;

/// A plan in the formulation's variables. `None` if it orders more than an optimal plan needs,
/// which the formulation leaves out on purpose.
fn point_of(model: &Formulation, plan: &NetworkPlan) -> Option<Vec<f64>> {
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

fn shipments(model: &Formulation) -> impl Iterator<Item = (RouteId, usize)> + use<> {
    let periods = model.data.periods;
    model
        .data
        .routes
        .indices()
        .flat_map(move |route| (0..periods).map(move |period| (route, period)))
}

fn load(model: &Formulation, route: RouteId, period: usize, point: &[f64]) -> f64 {
    let items = model.data.items.iter_enumerated();
    items
        .filter(|(_, item)| item.supply[route].is_some())
        .map(|(product, item)| item.weight * value_at(model.shipped(product, route, period), point))
        .sum()
}

/// A mix of plans, spoilt in the ways that the relaxation would spoil it.
fn fractional_point(model: &Formulation, plans: &[Vec<f64>], random: &mut SmallRng) -> Vec<f64> {
    let (mut point, mut left) = (vec![0.0; model.layout.len()], 1.0);
    for _ in 0..random.random_range(0..3) {
        let weight = left * random.random::<f64>();
        add(&mut point, weight, plans.choose(random).unwrap());
        left -= weight;
    }
    add(&mut point, left, plans.choose(random).unwrap());
    model
        .deliveries
        .iter()
        .for_each(|(_, surcharge)| point[surcharge.index()] = 0.0);
    for (route, period) in shipments(model) {
        let ends: Vec<_> = model.shipments[route][period]
            .segments
            .iter()
            .flatten()
            .collect();
        let (idle, heaviest) = (ends[0], ends[ends.len() - 1]);
        let share = load(model, route, period, &point) / heaviest.load.max(1e-9);
        ends.iter().for_each(|end| point[end.var.index()] = 0.0);
        (point[idle.var.index()], point[heaviest.var.index()]) = (1.0 - share, share);
    }
    if random.random_bool(0.3) {
        point
            .iter_mut()
            .for_each(|value| *value = (*value + random.random_range(-0.5..0.5)).clamp(0.0, 1.0));
    }
    point
}

#[test]
fn every_row_holds_at_every_plan_and_the_objective_is_its_cost() {
    let mut checked = [0; 3];
    for seed in 0..300 {
        let network = tiny_network(seed);
        if testkit::designs(&network).len() > 24 {
            continue;
        }
        let data = Data::new(&network);
        let model = Formulation::new(&data, rough_cost(&data));
        let mut plans = Vec::new();
        for (plan, cost) in feasible_plans(&network) {
            let Some(point) = point_of(&model, &plan) else {
                continue;
            };
            let objective = model.money * dot(&point, &model.costs);
            assert!(
                (objective - cost).abs() <= 1e-6 * cost.max(1.0),
                "seed {seed}: {objective} for {cost}"
            );
            assert!(
                point.iter().all(|&value| value > -1e-3),
                "seed {seed}: a variable is negative"
            );
            assert!(
                model
                    .stated_rows()
                    .iter()
                    .all(|row| row.violation(&point) < 1e-6),
                "seed {seed}"
            );
            plans.push(point);
        }
        let mut random = SmallRng::seed_from_u64(seed);
        for _ in 0..if plans.is_empty() { 0 } else { 60 } {
            let point = fractional_point(&model, &plans, &mut random);
            for cut in separate(&model, &Pool::default(), &point, &Regrets::new(&data), 0.0) {
                // Freight rows are in money, of which a plan costs about 1e4.
                let slack = if cut.kind == Kind::OutboundFreight {
                    1e-3
                } else {
                    1e-6
                };
                assert!(
                    plans.iter().all(|plan| cut.row.violation(plan) < slack),
                    "seed {seed}: {:?}",
                    cut.kind
                );
                checked[cut.kind as usize] += plans.len();
            }
        }
    }
    assert!(checked.iter().all(|&count| count > 5000), "{checked:?}");
}

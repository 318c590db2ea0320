//! No row cuts off a plan in its scope, and the rows price every plan exactly.

use lagrangian::Pool;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use testkit::{feasible_plans, tiny_network};

use super::{Kind, Regrets, Separation};
use crate::model::data::Data;
use crate::model::formulation::encoding::{is_within, load, point_of, ranges_round, shipments};
use crate::model::formulation::{Formulation, ShareLimits};
use crate::model::grid::{add, dot};
use crate::model::scaling::rough_cost;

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
    let (mut checked, mut scoped) = ([0; 3], 0);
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
            let ranges = ranges_round(&model, plans.choose(&mut random).unwrap(), &mut random);
            let separation = Separation {
                formulation: &model,
                pool: &Pool::default(),
                point: &point,
                limits: &ShareLimits::new(&model, ranges, |_| false),
                regrets: &Regrets::new(&data),
            };
            for cut in separation.cuts(0.0) {
                let in_scope = |plan: &&Vec<f64>| {
                    cut.scope
                        .is_none_or(|scope| is_within(&model, &scope, plan))
                };
                let plans: Vec<_> = plans.iter().filter(in_scope).collect();
                scoped += if cut.scope.is_some() { plans.len() } else { 0 };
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
    assert!(scoped > 5000, "{scoped}");
    assert!(checked.iter().all(|&count| count > 5000), "{checked:?}");
}

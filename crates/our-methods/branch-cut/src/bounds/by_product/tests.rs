//! The ascent's Lagrangian against every plan, and its bound against the LP's.

use std::sync::Arc;

use instance::Instance;
use instance::multi_echelon::Network;
use lagrangian::Pool;
use method::Monitor;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use solver::Stop;
use testkit::{designs, feasible_plans, generated, tiny_network};

use super::{Accuracy, Context, ProductRelaxation, State};
use crate::heuristics::local_search::{Estimates, improve};
use crate::incumbent::Incumbent;
use crate::model::data::Data;
use crate::model::formulation::encoding::{is_within, point_of, ranges_round};
use crate::model::formulation::{Formulation, ShareRange};
use crate::model::grid::dot;
use crate::model::restriction::Restriction;
use crate::model::scaling::rough_cost;

/// With no plan yet, so that no node is cut off.
fn with_context(network: &Network, test: impl FnOnce(Context)) {
    let instance = Arc::new(Instance::MultiEchelon(network.clone()));
    let (data, monitor) = (
        Data::new(network),
        Monitor::new(instance, 0.0, Stop::default()),
    );
    let scale = rough_cost(&data);
    test(Context {
        model: &Formulation::new(&data, scale),
        restriction: &Restriction::new(network, network.dcs.indices()),
        incumbent: &Incumbent::new(network, &monitor, scale, 0.0),
        pool: &Pool::default(),
    });
}

fn ascend_from_lp(relaxation: &mut ProductRelaxation, accuracy: &Accuracy) -> Option<[f64; 2]> {
    let (State::Solved, by_lp) = relaxation.solve_by_lp(f64::NEG_INFINITY, accuracy) else {
        return None;
    };
    let patterns = relaxation.master.patterns().cloned().collect();
    let (state, bound) = relaxation.ascend(by_lp, accuracy, patterns);
    assert_eq!(state, State::Solved);
    Some([by_lp, bound])
}

#[test]
fn the_ascent_charges_no_plan_of_its_node_more_than_it_costs() {
    let (mut checked, mut raised) = (0, 0);
    for seed in 0..200 {
        let (network, mut random) = (tiny_network(seed), SmallRng::seed_from_u64(seed));
        if designs(&network).len() > 24 {
            continue;
        }
        with_context(&network, |context| {
            let model = context.model;
            let plans = feasible_plans(&network);
            let plans: Vec<_> = plans
                .filter_map(|(plan, _)| point_of(model, &plan))
                .collect();
            let (mut relaxation, accuracy) = (
                ProductRelaxation::new(context),
                Accuracy::new(context, 0.0, &|_| {}),
            );
            // One relaxation goes from node to node, so that nothing local may stay behind.
            for _ in 0..if plans.is_empty() { 0 } else { 6 } {
                let ranges: Vec<ShareRange> =
                    ranges_round(model, plans.choose(&mut random).unwrap(), &mut random);
                relaxation.enter(None, std::iter::empty(), ranges.clone());
                let [by_lp, bound] = ascend_from_lp(&mut relaxation, &accuracy).unwrap();
                let (lagrangian, handed_back) = (
                    relaxation.duals.best.clone(),
                    relaxation.solve(bound, &accuracy).1,
                );
                raised += usize::from(bound > by_lp + 1e-3);
                for plan in plans
                    .iter()
                    .filter(|plan| ranges.iter().all(|range| is_within(model, range, plan)))
                {
                    let (cost, charged) = (
                        dot(&model.costs, plan),
                        lagrangian.constant + dot(&lagrangian.prices, plan),
                    );
                    let most = cost + 1e-6 * cost.max(1e3);
                    assert!(
                        charged <= most && handed_back <= most,
                        "seed {seed}: {charged}, {handed_back}, {cost}"
                    );
                    checked += 1;
                }
            }
        });
    }
    assert!(
        checked > 1000 && raised > 20,
        "{checked} plans, {raised} nodes raised"
    );
}

#[test]
fn the_ascent_charges_for_the_freight_cuts_that_the_lp_lets_go() {
    for seed in 1..=3 {
        let network = generated(
            "retailers = 24, products = 20, periods = 6, tight_plants = true",
            seed,
        );
        with_context(&network, |context| {
            // Tolerances follow the gap, so there must be a plan. The node has that plan's sizes.
            let (model, incumbent) = (context.model, context.incumbent);
            let estimates = Estimates::new(model.data);
            let start = estimates.roomy_design(model.data);
            let plan = improve(model.data, &estimates, &start, incumbent, f64::INFINITY)
                .plan
                .unwrap();
            let point = point_of(model, &plan).unwrap();
            incumbent.offer(plan).unwrap();
            let sizes = model.sizes.iter().flatten().map(|size| size.var);
            let mut relaxation = ProductRelaxation::new(context);
            let others = sizes.filter(|size| point[size.index()] == 0.0);
            relaxation.enter(None, others, Vec::new());
            let prove = |bound: f64| incumbent.prove(bound * model.money);
            let accuracy = Accuracy::new(context, f64::INFINITY, &prove);
            let [by_lp, bound] = ascend_from_lp(&mut relaxation, &accuracy).unwrap();
            assert!(bound > 1.001 * by_lp, "seed {seed}: {bound} after {by_lp}");
        });
    }
}

//! The incremental score against a full pricing of the plan.

use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use testkit::{designs, tiny_network};

use super::state::{State, Step};
use crate::model::data::Data;

/// Any changes at all, to one product or to several.
fn random_move(data: &Data, random: &mut SmallRng) -> Vec<Step> {
    let mut steps = Vec::new();
    for (product, item) in data.items.iter_enumerated() {
        for &buyer in &item.buyers {
            let dc = data
                .network
                .dcs
                .indices()
                .filter(|&dc| data.can_serve(dc, buyer, product))
                .choose(random);
            steps.extend(
                dc.filter(|_| random.random_bool(0.3))
                    .map(|dc| Step::Serve(product, buyer, dc)),
            );
        }
        for dc in data.network.dcs.indices() {
            let route = data.sources(dc, product).choose(random);
            steps.extend(
                route
                    .filter(|_| random.random_bool(0.2))
                    .map(|route| Step::Source(product, route)),
            );
        }
    }
    steps
}

#[test]
fn predicted_deltas_add_up_to_the_true_cost() {
    let (mut feasible, mut broken) = (0, 0);
    for seed in 0..500 {
        let (network, mut random) = (tiny_network(seed), SmallRng::seed_from_u64(seed));
        let data = Data::new(&network);
        let Some(mut design) = designs(&network).choose(&mut random).cloned() else {
            continue;
        };
        if data.items.iter_enumerated().any(|(product, item)| {
            item.buyers.iter().any(|&buyer| {
                !data.can_serve(design.assignment[buyer][product].unwrap(), buyer, product)
            })
        }) {
            continue;
        }
        design.levels = network
            .dcs
            .iter()
            .map(|dc| Some(dc.levels.last_idx()))
            .collect();
        let mut state = State::new(&data, &design);
        for _ in 0..40 {
            let steps = random_move(&data, &mut random);
            let delta = state.trial(&steps);
            if random.random_bool(0.3) {
                continue;
            }
            state.commit(&steps, delta);
            let plan = state.plan();
            let evaluation = plan::multi_echelon::evaluate(&network, &plan);
            if !state.is_feasible() {
                broken += usize::from(!evaluation.violations.is_empty());
                continue;
            }
            assert_eq!(evaluation.violations, [], "seed {seed}");
            let opening = plan
                .design
                .levels
                .iter()
                .zip(&network.dcs)
                .filter_map(|(level, dc)| Some(dc.levels[(*level)?].fixed_cost));
            let cost = state.score.cost + opening.sum::<f64>();
            assert!(
                (cost - evaluation.objective).abs() < 1e-6 * cost.max(1.0),
                "seed {seed}: {cost}, {}",
                evaluation.objective
            );
            feasible += 1;
        }
    }
    assert!(
        feasible > 2000 && broken > 500,
        "{feasible} feasible and {broken} broken plans"
    );
}

//! The incremental score against a full pricing of the plan, and the later searches against descent.

use instance::Instance;
use method::Monitor;
use plan::multi_echelon::Order;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use solver::Stop;
use std::sync::Arc;
use testkit::{designs, tiny_network};

use super::state::{State, Step};
use super::{Annealing, Estimates, Search, filled_descent, improve};
use crate::incumbent::Incumbent;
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
    let (mut feasible, mut broken, mut diverted) = (0, 0, 0);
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
        let mut state = State::new(&data, &design, false);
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
            let is_diverted =
                |order: &Order| plan.design.sourcing[order.dc][order.product] != Some(order.plant);
            diverted += usize::from(plan.orders.iter().any(is_diverted));
        }
    }
    assert!(
        feasible > 2000 && broken > 500 && diverted > 50,
        "{feasible} feasible and {broken} broken plans, {diverted} with a diverted order"
    );
}

#[test]
fn annealing_improves_on_descent_where_plants_are_tight() {
    let mut gains = 0;
    for seed in 1..=4 {
        let network = testkit::generated("retailers = 15, products = 8, tight_plants = true", seed);
        let instance = Arc::new(Instance::MultiEchelon(network));
        let Instance::MultiEchelon(network) = &*instance else {
            panic!("no network");
        };
        let (data, monitor) = (
            Data::new(network),
            Monitor::new(Arc::clone(&instance), 0.0, Stop::default()),
        );
        let incumbent = Incumbent::new(
            data.network,
            &monitor,
            crate::model::scaling::rough_cost(&data),
            0.0,
        );
        let estimates = Estimates::new(&data);
        let descended = improve(
            &data,
            &estimates,
            &estimates.roomy_design(&data),
            &incumbent,
            f64::INFINITY,
        )
        .plan
        .unwrap();
        let mut annealing =
            Annealing::new(&data, &estimates, &descended.design, &incumbent, 4, seed);
        let before = incumbent.offer(descended).unwrap();
        while annealing.step() {}
        for plan in annealing.designs().filter_map(|design| {
            improve(&data, &estimates, &design, &incumbent, f64::INFINITY).plan
        }) {
            assert!(incumbent.offer(plan).is_some(), "seed {seed}");
        }
        gains += usize::from(incumbent.cost() < before * (1.0 - 1e-5));
    }
    assert!(gains >= 2, "{gains}");
}

#[test]
fn judging_moves_by_their_filled_plans_improves_on_descent_under_deep_discounts() {
    let mut gains = 0;
    for seed in 1..=12 {
        let keys = "shape = 'wide', dcs = 5, retailers = 20, products = 8, tariff = 'discounts'";
        let network = testkit::generated(keys, seed);
        let instance = Arc::new(Instance::MultiEchelon(network.clone()));
        let (data, monitor) = (
            Data::new(&network),
            Monitor::new(instance, 0.0, Stop::default()),
        );
        let scale = crate::model::scaling::rough_cost(&data);
        let (incumbent, estimates) = (
            Incumbent::new(&network, &monitor, scale, 0.0),
            Estimates::new(&data),
        );
        let roomy = estimates.roomy_design(&data);
        let descended = improve(&data, &estimates, &roomy, &incumbent, f64::INFINITY)
            .plan
            .unwrap();
        let mut search = Search::new(&data, &estimates, &descended.design, &incumbent);
        let before = incumbent.offer(filled_descent::filled(&search)).unwrap();
        filled_descent::descend(&mut search, f64::INFINITY);
        let after = incumbent.offer(filled_descent::filled(&search)).unwrap();
        assert!(
            after <= before * (1.0 + 1e-9),
            "seed {seed}: {after} from {before}"
        );
        gains += usize::from(after < before * (1.0 - 1e-5));
    }
    assert!(gains >= 3, "{gains}");
}

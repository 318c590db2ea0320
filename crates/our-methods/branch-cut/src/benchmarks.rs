//! The inner loops, timed on a generated network of the paper's size M2.

use divan::Bencher;
use instance::multi_echelon::Network;
use instance::{DcId, Instance, Recipe};
use lagrangian::Pool;

use crate::bounds::by_product::pricing::{Effort, Pricer};
use crate::cuts::{Regrets, Separation};
use crate::heuristics::local_search::Estimates;
use crate::heuristics::local_search::state::{State, Step};
use crate::model::data::{Data, RouteId};
use crate::model::formulation::pattern;
use crate::model::formulation::{Formulation, ShareLimits};
use crate::model::scaling::rough_cost;

fn network() -> Network {
    match instance::generate(&Recipe::default()) {
        Ok(Instance::MultiEchelon(network)) => network,
        _ => unreachable!("the default recipe gives a network"),
    }
}

/// Every retailer is split among all routes, unevenly and differently for each product.
fn fractional_point(model: &Formulation) -> Vec<f64> {
    let mut point = vec![0.0; model.layout.len()];
    for (product, item) in model.data.items.iter_enumerated() {
        let routes: Vec<_> = item
            .supply
            .indices()
            .filter(|&route| item.supply[route].is_some())
            .collect();
        let weight = |route: &RouteId| (1 + (product.index() * route.index()) % 7) as f64;
        let total: f64 = routes.iter().map(weight).sum();
        for route in &routes {
            let serving = vec![*route; item.buyers.len()];
            let pattern = pattern::entries(model, product, [*route].into_iter(), &serving);
            for &(var, value) in &pattern {
                point[var.index()] += value * weight(route) / total;
            }
        }
    }
    point
}

#[divan::bench]
fn separate_with_every_lane_fractional(bencher: Bencher) {
    let network = network();
    let data = Data::new(&network);
    let model = Formulation::new(&data, rough_cost(&data));
    let (point, regrets) = (fractional_point(&model), Regrets::new(&data));
    let (pool, limits) = (Pool::default(), ShareLimits::none(&model));
    let separation = Separation {
        formulation: &model,
        pool: &pool,
        point: &point,
        limits: &limits,
        regrets: &regrets,
    };
    bencher.bench(|| separation.cuts(0.0));
}

#[divan::bench]
fn price_every_product(bencher: Bencher) {
    let network = network();
    let data = Data::new(&network);
    let model = Formulation::new(&data, rough_cost(&data));
    let forbidden = vec![false; model.layout.len()];
    let pricer = Pricer {
        formulation: &model,
        prices: &model.costs,
        forbidden: &forbidden,
    };
    let (mut regrets, effort) = (
        Regrets::new(&data),
        Effort {
            slack: 1e-3,
            nodes: 60,
            sees_plants: true,
        },
    );
    bencher.bench_local(|| {
        let products = regrets.by_product.iter_mut_enumerated();
        products
            .map(|(product, regrets)| {
                pricer
                    .price_product(product, f64::INFINITY, effort, regrets)
                    .bound
            })
            .sum::<f64>()
    });
}

#[divan::bench(args = [1, 10, 50])]
fn evaluate_moving_products_of_a_retailer(bencher: Bencher, products: usize) {
    let network = network();
    let data = Data::new(&network);
    let mut state = State::new(&data, &Estimates::new(&data).roomy_design(&data), true);
    let retailer = network.retailers.last_idx();
    let steps = data.items.indices().filter_map(|product| {
        let to = DcId::new((state.dc_of(retailer, product)?.index() + 1) % network.dcs.len());
        Some(Step::Serve(product, retailer, to))
    });
    let steps: Vec<Step> = steps.take(products).collect();
    bencher.bench_local(|| state.trial(&steps).cost);
}

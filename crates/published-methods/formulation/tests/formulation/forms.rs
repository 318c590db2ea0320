//! The compact form is the printed model, and every master is a relaxation.

use depotwise_formulation::Formulation;
use method::settings::published::{Form, Gamma, Piecewise};
use solver::{Lp, LpLimits, LpStatus, Stop};

use crate::{assert_close, optimum_of};

fn lp_bound(formulation: &Formulation) -> f64 {
    let mut lp = Lp::new(formulation.model()).unwrap();
    match lp.solve(&LpLimits::until(&Stop::default())) {
        LpStatus::Optimal => formulation.to_money(lp.objective()),
        LpStatus::Infeasible => f64::INFINITY,
        other => panic!("{other:?}"),
    }
}

#[test]
fn both_forms_have_the_same_optimum_and_lp_bound() {
    for seed in 0..12 {
        let network = testkit::tiny_network(seed);
        let gamma = [Gamma::Integral, Gamma::Relaxed][seed as usize % 2];
        let [compact, printed] = [Form::Compact, Form::Printed].map(|form| {
            let piecewise = Piecewise {
                gamma,
                form,
                segments: 3,
                ..Piecewise::default()
            };
            Formulation::enhanced_master(&network, &piecewise)
        });
        assert!(compact.model().rows.len() < printed.model().rows.len());
        assert_close(lp_bound(&compact), lp_bound(&printed));
        assert_close(optimum_of(&compact), optimum_of(&printed));
    }
}

#[test]
fn each_model_knows_more_of_the_cost_than_the_last() {
    for seed in 20..40 {
        let (network, piecewise) = (testkit::tiny_network(seed), Piecewise::default());
        let costs = [
            optimum_of(&Formulation::basic_master(&network)),
            optimum_of(&Formulation::upper_level(&network)),
            optimum_of(&Formulation::enhanced_master(&network, &piecewise)),
            optimum_of(&Formulation::apxm(&network, &piecewise)),
            testkit::optimum(&network).unwrap_or(f64::INFINITY),
        ];
        assert!(
            costs.is_sorted_by(|a, b| *a <= b * (1.0 + 1e-6)),
            "seed {seed}: {costs:?}"
        );
    }
}

#[test]
fn a_load_within_the_checkers_tolerance_of_a_breakpoint_gets_the_cheaper_side() {
    let mut network = (0..)
        .map(testkit::tiny_network)
        .find(|network| network.dcs.len() == 1 && testkit::optimum(network).is_some())
        .unwrap();
    network.safety_factor = 0.0;
    network
        .products
        .iter_mut()
        .for_each(|product| product.weight = 1e-3);
    network.products[0].weight = 0.1;
    let shop = &network.retailers[0];
    let loads = network.periods.indices().map(|period| {
        let demands = shop.demand.iter().zip(&network.products);
        let daily =
            demands.filter_map(|(demand, item)| Some(demand.as_ref()?.mean[period] * item.weight));
        daily.sum::<f64>() * shop.working_days[period]
    });
    let heaviest = loads.fold(0.0, f64::max);
    let mut cost_with_breakpoint = |up_to: f64| {
        let bracket = |up_to, fixed_cost| instance::multi_echelon::Segment {
            up_to,
            fixed_cost,
            rate: 0.0,
        };
        let lane = network.dcs[0].outbound[0].as_mut().unwrap();
        lane.tariff.segments = vec![bracket(up_to, 10.0), bracket(f64::INFINITY, 5_000.0)];
        let found = optimum_of(&Formulation::apxm(&network, &Piecewise::default()));
        assert_close(found, testkit::optimum(&network).unwrap());
        found
    };
    let (just_over, clearly_over) = (heaviest * (1.0 - 9e-7), heaviest * (1.0 - 1e-3));
    assert!(cost_with_breakpoint(just_over) + 4_000.0 < cost_with_breakpoint(clearly_over));
}

//! Prices against known optima and against sums done by hand.

use depotwise_plan::multi_echelon::{self, Design, NetworkPlan, Order};
use depotwise_plan::{Plan, evaluate, measures};
use instance::Instance;
use instance::multi_echelon::{Network, Segment};

use crate::support::{SOLVED, assert_close, cost, instances, solved, solved_network};

#[test]
fn optimal_plans_have_their_known_values() {
    let known = std::fs::read_to_string(instances().join("known-values.csv")).unwrap();
    for name in SOLVED {
        let row = known
            .lines()
            .find(|row| row.starts_with(&format!("{name},")))
            .unwrap();
        let best: f64 = row.rsplit(',').next().unwrap().parse().unwrap();
        let (instance, plan) = solved(name);
        let evaluation = evaluate(&instance, &plan);
        assert_eq!(evaluation.violations, []);
        assert!(
            (evaluation.objective - best).abs() <= 0.005,
            "{name}: {}",
            evaluation.objective
        );
    }
}

/// One retailer that sells 10 a day in three months of 30 days, with a safety stock of
/// 2·√((10 + 6)·25) = 40 and a tariff that drops at 600.
fn round_numbers(quantities: [f64; 3]) -> (Network, NetworkPlan) {
    let (mut network, _) = solved_network("micro-1");
    network.safety_factor = 2.0;
    let product = &mut network.products[0];
    (product.value, product.weight) = (100.0, 2.0);
    network.retailers.raw[1..]
        .iter_mut()
        .for_each(|retailer| retailer.demand[0] = None);
    let demand = network.retailers[0].demand[0].as_mut().unwrap();
    demand.mean.raw.fill(10.0);
    demand.variance.raw.fill(25.0);
    let dc = &mut network.dcs[0];
    dc.levels[0].fixed_cost = 5000.0;
    dc.stocking[0].as_mut().unwrap().holding_cost = 3.0;
    for lane in [&mut dc.inbound[0], &mut dc.outbound[0]]
        .into_iter()
        .flatten()
    {
        (lane.lead_days, lane.security_rate) = (6.0, 0.01);
        let segment = |up_to, rate| Segment {
            up_to,
            fixed_cost: 7.0,
            rate,
        };
        lane.tariff.segments = vec![segment(600.0, 2.0), segment(f64::INFINITY, 1.0)];
    }
    let mut design = Design::empty(&network);
    (
        design.levels[0],
        design.assignment[0][0],
        design.sourcing[0][0],
    ) = (Some(0.into()), Some(0.into()), Some(0.into()));
    let order = |(period, quantity): (usize, f64)| Order {
        plant: 0.into(),
        dc: 0.into(),
        product: 0.into(),
        period: period.into(),
        quantity,
    };
    let orders = quantities.into_iter().enumerate().map(order).collect();
    (network, NetworkPlan { design, orders })
}

#[test]
fn every_component_of_a_network_by_hand() {
    let (network, plan) = round_numbers([740.0, 0.0, 200.0]);
    let evaluation = multi_echelon::evaluate(&network, &plan);
    assert_eq!(evaluation.violations, []);
    let expected = [
        ("location", 5000.0),
        ("cycle_stock", 3.0 * 3.0 * 50.0),
        ("safety_stock", 3.0 * 3.0 * 40.0),
        ("anticipation_stock", 3.0 * (400.0 + 100.0)),
        ("inbound_freight", (7.0 + 1480.0) + (7.0 + 2.0 * 400.0)),
        // Each load lies on the breakpoint, and pays the cheaper side.
        ("outbound_freight", 3.0 * (7.0 + 600.0)),
        ("security", 940.0 + 900.0),
    ];
    assert_eq!(evaluation.costs, expected);
    assert_eq!(
        evaluation.objective,
        expected.iter().map(|(_, cost)| cost).sum::<f64>()
    );
}

#[test]
fn stock_left_at_the_end_pays_for_half_a_period() {
    let (network, plan) = round_numbers([340.0, 300.0, 400.0]);
    assert_close(
        cost(
            &multi_echelon::evaluate(&network, &plan),
            "anticipation_stock",
        ),
        3.0 * 50.0,
    );
}

#[test]
fn repeated_orders_add_up() {
    let (network, mut plan) = round_numbers([740.0, 0.0, 200.0]);
    let whole = multi_echelon::evaluate(&network, &plan);
    plan.orders[0].quantity /= 2.0;
    plan.orders.push(plan.orders[0]);
    assert_eq!(multi_echelon::evaluate(&network, &plan), whole);
}

#[test]
fn measures_by_hand() {
    let (network, plan) = round_numbers([740.0, 0.0, 200.0]);
    let found = measures(&Instance::MultiEchelon(network), &Plan::MultiEchelon(plan));
    let expected = [
        ("open_dcs", 1.0),
        ("safety_stock_units", 120.0),
        ("anticipation_stock_units", 500.0),
        ("cycle_stock_units", 150.0),
        ("inbound_weight_mean", 940.0),
        ("outbound_weight_min", 600.0),
    ];
    assert!(
        expected.iter().all(|measure| found.contains(measure)),
        "{found:?}"
    );
}

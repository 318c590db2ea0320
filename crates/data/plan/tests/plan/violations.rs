//! A plan broken in each possible way is caught under the right name.

use std::collections::BTreeSet;

use depotwise_plan::location::{self, LocationPlan};
use depotwise_plan::multi_echelon::{self, NetworkPlan, Order};
use depotwise_plan::{Evaluation, evaluate};
use instance::location::{Lanes, Territory};
use instance::multi_echelon::{Network, OrderFrom};
use instance::{DcId, PlantId};

use crate::support::{SOLVED, solved, solved_network, solved_territory};

/// The names of the broken constraints, in alphabetical order.
fn names(evaluation: &Evaluation) -> String {
    let names: BTreeSet<_> = evaluation
        .violations
        .iter()
        .map(|violation| violation.constraint)
        .collect();
    Vec::from_iter(names).join(" ")
}

/// `change` also gets the plan's first order, whose DC and plant are in use.
fn network_breaks(change: impl FnOnce(&mut Network, &mut NetworkPlan, Order)) -> String {
    let (mut network, mut plan) = solved_network("micro-1");
    let first = plan.orders[0];
    change(&mut network, &mut plan, first);
    names(&multi_echelon::evaluate(&network, &plan))
}

fn location_breaks(
    name: &str,
    change: impl FnOnce(&mut Territory, &mut LocationPlan, DcId),
) -> String {
    let (mut territory, mut plan) = solved_territory(name);
    let first = plan.assignment[0].unwrap();
    change(&mut territory, &mut plan, first);
    names(&location::evaluate(&territory, &plan))
}

#[test]
fn broken_designs() {
    assert_eq!(
        network_breaks(|network, plan, _| {
            network.products[0].volume = 0.0;
            plan.design.assignment[0][0] = None
        }),
        "single_assignment"
    );
    assert_eq!(
        network_breaks(|_, plan, order| plan.design.levels[order.dc] = None),
        "open_dc"
    );
    assert_eq!(
        network_breaks(|_, plan, order| plan.design.sourcing[order.dc][0] = None),
        "source_required"
    );
    assert_eq!(
        network_breaks(|network, _, order| network.dcs[order.dc].stocking[0] = None),
        "product_stocked"
    );
    assert_eq!(
        network_breaks(|network, _, order| network.dcs[order.dc].inbound.raw.fill(None)),
        "lane_exists"
    );
    assert_eq!(
        network_breaks(|network, _, order| network.dcs[order.dc].outbound.raw.fill(None)),
        "lane_exists"
    );
}

#[test]
fn broken_orders() {
    assert_eq!(
        network_breaks(|_, plan, _| plan.orders[0].quantity *= 0.999),
        "inventory_balance"
    );
    assert_eq!(
        network_breaks(|_, plan, _| plan.orders[0].quantity *= 1.0 - 1e-8),
        ""
    );
    for quantity in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(
            network_breaks(|_, plan, _| plan.orders[0].quantity = quantity),
            "inventory_balance nonnegative_order"
        );
    }
    let unsold = |network: &mut Network, _: &mut NetworkPlan, _| {
        network
            .retailers
            .iter_mut()
            .for_each(|retailer| retailer.demand[0] = None)
    };
    assert_eq!(network_breaks(unsold), "order_served_product");
}

#[test]
fn another_plant_may_fill_an_order_only_where_allowed() {
    for (order_from, expected) in [
        (OrderFrom::Source, "order_from_source"),
        (OrderFrom::AnyPlant, ""),
    ] {
        let broken = network_breaks(|network, plan, order| {
            network.order_from = order_from;
            plan.orders[0].plant = PlantId::new(1 - order.plant.index());
        });
        assert_eq!(broken, expected);
    }
}

#[test]
fn broken_network_limits() {
    for capacity in [None, Some(1.0)] {
        assert_eq!(
            network_breaks(|network, _, order| network.plants[order.plant].capacity[0] = capacity),
            "plant_capacity"
        );
    }
    assert_eq!(
        network_breaks(|network, _, _| network.products[0].volume *= 10.0),
        "dc_capacity"
    );
    assert_eq!(
        network_breaks(|network, _, _| network.products[0].weight *= 1e3),
        "lane_limit"
    );
    assert_eq!(
        network_breaks(|network, _, _| network.products[0].value = f64::MAX),
        "finite_cost"
    );
}

#[test]
fn every_violation_is_listed() {
    let (network, mut plan) = solved_network("micro-1");
    plan.design
        .assignment
        .iter_mut()
        .for_each(|serving| serving[0] = None);
    let violations = multi_echelon::evaluate(&network, &plan).violations;
    assert_eq!(
        violations.len(),
        network.retailers.len() + plan.orders.len()
    );
    assert_eq!(
        violations[0].to_string(),
        "single_assignment: no DC serves P001 at MG-capital"
    );
}

#[test]
fn broken_location_plans() {
    let name = "lead-time-60";
    assert_eq!(
        location_breaks(name, |_, plan, _| plan.assignment[0] = None),
        "single_assignment"
    );
    assert_eq!(
        location_breaks(name, |_, plan, dc| plan.open[dc] = false),
        "open_dc"
    );
    assert_eq!(
        location_breaks(name, |_, plan, dc| plan.assignment.raw.fill(Some(dc))),
        "dc_capacity"
    );
    assert_eq!(
        location_breaks(name, |territory, _, _| territory.open_dcs = Some(1)),
        "open_count"
    );
    assert_eq!(
        location_breaks(name, |territory, _, _| territory.lanes =
            Lanes::Listed([].into())),
        "lane_exists"
    );
    for name in ["random-yield-88", "disruption-150"] {
        assert_eq!(
            location_breaks(name, |_, plan, _| plan.assignment[0] = None),
            ""
        );
    }
}

#[test]
fn broken_routes() {
    let name = "routing-10";
    assert_eq!(
        location_breaks(name, |_, plan, _| plan.routes[0].stops.truncate(1)),
        "visit_once"
    );
    assert_eq!(
        location_breaks(name, |_, plan, _| plan.routes.push(plan.routes[0].clone())),
        "visit_once"
    );
    assert_eq!(
        location_breaks(name, |_, plan, _| plan.routes[0].dc = plan.routes[1].dc),
        "route_from_own_dc"
    );
    assert_eq!(
        location_breaks(name, |_, plan, _| plan.assignment[0] = None),
        "route_from_own_dc single_assignment"
    );
    assert_eq!(
        location_breaks(name, |territory, _, _| territory
            .fleet
            .as_mut()
            .unwrap()
            .vehicles = Some(1)),
        "fleet_size"
    );
    assert_eq!(
        location_breaks(name, |territory, _, _| territory
            .fleet
            .as_mut()
            .unwrap()
            .vehicle_capacity = 2000.0),
        "vehicle_capacity"
    );
    assert_eq!(
        location_breaks(name, |territory, _, _| territory.lanes =
            Lanes::Listed([].into())),
        "lane_exists"
    );
}

#[test]
fn a_plan_for_another_instance_is_no_panic() {
    let all = SOLVED.map(solved);
    for (own, (instance, _)) in all.iter().enumerate() {
        for (other, (_, plan)) in all.iter().enumerate() {
            let expected = if own == other { "" } else { "plan_shape" };
            assert_eq!(names(&evaluate(instance, plan)), expected);
            assert_eq!(
                depotwise_plan::tables(instance, plan).is_empty(),
                own != other
            );
        }
    }
    assert_eq!(
        network_breaks(|_, plan, _| plan.orders[0].period = 9.into()),
        "plan_shape"
    );
    assert_eq!(
        network_breaks(|_, plan, _| plan.design.levels[0] = Some(9.into())),
        "plan_shape"
    );
    assert_eq!(
        location_breaks("routing-10", |_, plan, _| plan.routes[0]
            .stops
            .push(99.into())),
        "plan_shape"
    );
}

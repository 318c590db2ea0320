//! Each cheap proof of infeasibility names its cause.

use depotwise_instance::Instance;
use depotwise_instance::location::{Lanes, Site, Territory};
use depotwise_instance::multi_echelon::{Lane, Network, Segment};

use crate::support::{SMALL, network, shipped, territory};

#[track_caller]
fn assert_cause(instance: Instance, cause: &str) {
    let obstacle = instance.obstacle().unwrap_or_default();
    assert!(
        obstacle.contains(cause),
        "{obstacle:?} should say {cause:?}"
    );
}

fn micro(change: impl FnOnce(&mut Network)) -> Instance {
    let mut network = network(shipped("micro-1"));
    change(&mut network);
    Instance::MultiEchelon(network)
}

fn changed(name: &str, change: impl FnOnce(&mut Territory)) -> Instance {
    let mut territory = territory(shipped(name));
    change(&mut territory);
    Instance::Location(territory)
}

fn limit<'a>(lanes: impl Iterator<Item = &'a mut Option<Lane>>, up_to: f64) {
    for lane in lanes.flatten() {
        lane.tariff.segments = vec![Segment {
            up_to,
            fixed_cost: 0.0,
            rate: 1.0,
        }];
    }
}

#[test]
fn feasible_instances_have_none() {
    for name in SMALL {
        assert_eq!(shipped(name).obstacle(), None);
    }
}

#[test]
fn a_demand_that_no_dc_can_serve() {
    let instance =
        micro(|network| (network.dcs[0].outbound[0], network.dcs[1].stocking[0]) = (None, None));
    assert_cause(
        instance,
        "no DC can serve P001 to MG-capital: DC-GO has no lane there; DC-SP does not stock it",
    );
    let instance = micro(|network| {
        network.dcs[0].levels.clear();
        network.dcs[1].inbound.raw.fill(None);
    });
    assert_cause(
        instance,
        "DC-GO has no level to open at; DC-SP has no lane from any plant",
    );
    let instance = micro(|network| {
        network
            .plants
            .iter_mut()
            .for_each(|plant| plant.capacity[0] = None)
    });
    assert_cause(instance, "no lane from a plant that makes it");
    assert_cause(
        micro(|network| network.products[0].volume = 1.0),
        "would hold a volume",
    );
    assert_cause(
        micro(|network| network.products[0].weight = 1e6),
        "would ship a weight",
    );
}

#[test]
fn too_little_of_something_in_total() {
    let instance = micro(|network| {
        network
            .plants
            .iter_mut()
            .for_each(|plant| plant.capacity[0] = Some(140_000.0))
    });
    assert_cause(instance, "plant capacity is short");
    let instance = micro(|network| {
        let levels = network.dcs.iter_mut().flat_map(|dc| &mut dc.levels);
        levels.for_each(|level| level.capacity = 22.0);
        network.products[0].volume = 0.0003;
    });
    assert_cause(instance, "DC capacity is short");
    let instance =
        micro(|network| limit(network.dcs.iter_mut().flat_map(|dc| &mut dc.inbound), 100.0));
    assert_cause(instance, "must leave the plants");
}

#[test]
fn a_retailer_whose_products_fit_its_lanes_only_one_by_one() {
    let instance = micro(|network| {
        for _ in 0..4 {
            network.products.push(network.products[0].clone());
            network
                .plants
                .iter_mut()
                .for_each(|plant| plant.capacity.raw.push(plant.capacity.raw[0]));
            network
                .dcs
                .iter_mut()
                .for_each(|dc| dc.stocking.extend([dc.stocking[0]]));
            network
                .retailers
                .iter_mut()
                .for_each(|site| site.demand.extend([site.demand[0].clone()]));
        }
        limit(
            network.dcs.iter_mut().flat_map(|dc| &mut dc.outbound),
            15_000.0,
        );
    });
    assert_cause(instance, "the tariffs of all its lanes end at 30000");
}

#[test]
fn customers_that_fit_nowhere() {
    let huge = |territory: &mut Territory| territory.customers[2].demand = 1e6;
    assert_cause(changed("lead-time-60", huge), "customer C3 fits no DC");
    assert_eq!(
        changed("random-yield-88", huge).obstacle(),
        None,
        "the sale may be lost"
    );
    assert_cause(
        changed("routing-10", |territory| {
            territory.customers[2].demand = 6000.0
        }),
        "customer C3 fits no vehicle",
    );
    assert_cause(
        changed("lead-time-60", |territory| {
            territory.lanes = Lanes::Listed([].into())
        }),
        "no DC has a lane",
    );
    let one_way = |territory: &mut Territory| {
        let lanes = territory
            .customers
            .indices()
            .map(|customer| ((Site::Dc(0.into()), Site::Customer(customer)), 1.0));
        territory.lanes = Lanes::Listed(lanes.collect());
    };
    assert_cause(
        changed("routing-10", one_way),
        "customer C1: no lanes lead from it back to a DC",
    );
}

#[test]
fn too_few_dcs_or_vehicles() {
    assert_cause(
        changed("lead-time-60", |territory| territory.open_dcs = Some(18)),
        "the instance has 17",
    );
    assert_cause(
        changed("lead-time-60", |territory| territory.open_dcs = Some(2)),
        "with open_dcs = 2",
    );
    assert_cause(
        changed("lead-time-60", |territory| territory.days_per_year = 1500.0),
        "all DCs together",
    );
    let fleet = |vehicles, demand| {
        changed("routing-10", |territory| {
            territory
                .dcs
                .iter_mut()
                .for_each(|dc| dc.capacity = f64::INFINITY);
            territory
                .customers
                .iter_mut()
                .for_each(|customer| customer.demand = demand);
            territory.fleet.as_mut().unwrap().vehicles = Some(vehicles);
        })
    };
    assert_cause(
        fleet(1, 1000.0),
        "the demand is 10000, and 1 vehicle can carry 5585",
    );
    assert_cause(fleet(4, 2000.0), "a vehicle takes at most 2 of them");
    assert_eq!(fleet(5, 5585.0 / 2.0).obstacle(), None);
}

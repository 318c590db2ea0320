//! The least raise that gives an infeasible instance a plan.

use depotwise_runner::methods;
use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{Family, Instance, Recipe};
use location::Location;
use method::{Monitor, Settings};
use model::{Diagnosis, Model};
use multi_echelon::MultiEchelon;
use plan::{Limit, Relaxation};
use solver::Stop;

fn diagnose(instance: &Instance, stop: &Stop, report: &mut dyn FnMut(Diagnosis)) {
    let diagnose = match instance {
        Instance::MultiEchelon(_) => MultiEchelon::diagnose,
        Instance::Location(_) => Location::diagnose,
    };
    diagnose(instance, &Default::default(), stop, report).unwrap();
}

fn finding(instance: &Instance) -> Option<Diagnosis> {
    let mut last = None;
    diagnose(instance, &Stop::default(), &mut |found| last = Some(found));
    last
}

/// The relaxation with each amount a little smaller.
fn nearly(relaxation: &Relaxation) -> Relaxation {
    let mut smaller = relaxation.clone();
    smaller
        .raises
        .iter_mut()
        .for_each(|raise| raise.add *= 0.98);
    smaller
}

fn enumerated(instance: Instance) -> Option<f64> {
    match instance {
        Instance::MultiEchelon(network) => testkit::optimum(&network),
        Instance::Location(_) => unreachable!(),
    }
}

/// The network with one kind of limit cut until it has no plan, if that happens.
fn infeasible_network(seed: u64) -> Option<Network> {
    let mut networks = [0.7, 0.5, 0.35, 0.2]
        .into_iter()
        .map(|share| tight_network(seed, share));
    networks.find(|network| {
        let optimum = testkit::optimum(network);
        let obstacle = Instance::MultiEchelon(network.clone()).obstacle();
        assert!(optimum.is_none() || obstacle.is_none(), "seed {seed}");
        optimum.is_none()
    })
}

fn tight_network(seed: u64, share: f64) -> Network {
    let mut network = testkit::tiny_network(seed);
    let share = |kind| if seed % 3 == kind { share } else { 1.0 };
    for plant in &mut network.plants {
        plant
            .capacity
            .iter_mut()
            .flatten()
            .for_each(|capacity| *capacity *= share(0));
    }
    for dc in &mut network.dcs {
        dc.levels
            .iter_mut()
            .for_each(|level| level.capacity *= share(1));
        for lane in dc
            .inbound
            .iter_mut()
            .chain(&mut dc.outbound)
            .flatten()
            .filter(|_| seed % 3 == 2)
        {
            lane.tariff.segments.truncate(1);
            lane.tariff.segments[0].up_to = lane.tariff.limit().min(400.0 * share(2));
        }
    }
    match seed % 4 {
        0 | 1 => testkit::with_random_rules(network, seed),
        _ => network,
    }
}

#[test]
fn the_stated_amounts_give_a_network_a_plan_and_smaller_ones_do_not() {
    let (mut kinds, mut beyond_cheap_proofs) = ([0; 3], 0);
    for seed in 0..48 {
        let Some(mut network) = infeasible_network(seed) else {
            continue;
        };
        let instance = Instance::MultiEchelon(network.clone());
        let relaxation = match finding(&instance) {
            Some(Diagnosis {
                relaxation: Some(relaxation),
                ..
            }) => relaxation,
            hopeless => {
                remove_limits(&mut network);
                assert_eq!(
                    (hopeless, testkit::optimum(&network)),
                    (Some(Diagnosis::hopeless()), None),
                    "seed {seed}"
                );
                continue;
            }
        };
        assert!(relaxation.least, "seed {seed}");
        assert!(
            enumerated(relaxation.apply(&instance)).is_some(),
            "seed {seed}"
        );
        assert_eq!(
            enumerated(nearly(&relaxation).apply(&instance)),
            None,
            "seed {seed}"
        );
        beyond_cheap_proofs += usize::from(instance.obstacle().is_none());
        for raise in &relaxation.raises {
            match raise.limit {
                Limit::DcCapacity { .. } => kinds[0] += 1,
                Limit::PlantCapacity { .. } => kinds[1] += 1,
                _ => kinds[2] += 1,
            }
        }
    }
    assert!(
        kinds.iter().all(|&count| count > 0) && beyond_cheap_proofs >= 3,
        "{kinds:?}, {beyond_cheap_proofs}"
    );
}

fn remove_limits(network: &mut Network) {
    for plant in &mut network.plants {
        plant.capacity.raw.fill(Some(f64::INFINITY));
    }
    for dc in &mut network.dcs {
        dc.levels
            .iter_mut()
            .for_each(|level| level.capacity = f64::INFINITY);
        for lane in dc.inbound.iter_mut().chain(&mut dc.outbound).flatten() {
            lane.tariff.segments.last_mut().unwrap().up_to = f64::INFINITY;
        }
    }
}

/// Its DCs hold all demand together, but only just.
fn tight_territory(family: Family, seed: u64) -> Territory {
    let recipe = Recipe {
        family,
        customers: Some(6),
        dcs: Some(3),
        seed,
        ..Recipe::default()
    };
    let Ok(Instance::Location(mut territory)) = instance::generate(&recipe) else {
        panic!("not a territory")
    };
    let demand: f64 = territory
        .customers
        .indices()
        .map(|one| territory.yearly_demand(one))
        .sum();
    for (dc, share) in territory.dcs.iter_mut().zip([0.25, 0.35, 0.42]) {
        dc.capacity = share * demand;
    }
    if let Some(fleet) = &mut territory.fleet {
        fleet.vehicles = Some(2 + seed as usize % 3);
        fleet.vehicle_capacity = (0.2 + 0.1 * (seed % 4) as f64) * demand / territory.days_per_year;
    } else {
        territory
            .customers
            .iter_mut()
            .for_each(|customer| customer.lost_sale_cost = None);
    }
    match seed % 2 {
        0 => testkit::territory_with_random_rules(territory, seed),
        _ => territory,
    }
}

fn is_solved(instance: Instance, method: &str) -> bool {
    let mut settings = Settings::default();
    settings.routing.iterations = Some(50);
    let method = methods::choose(Some(method), &instance, settings.solver).unwrap();
    let monitor = Monitor::new(instance.clone().into(), 1.0, Stop::default());
    monitor.prove(0.0);
    method.run(&instance, &settings, &monitor).unwrap();
    monitor.incumbent().is_some()
}

#[test]
fn the_stated_amounts_give_a_territory_a_plan() {
    for (family, method) in [
        (Family::LeadTime, "branch-cut"),
        (Family::LocationRouting, "exact"),
    ] {
        let (mut infeasible, mut beyond_cheap_proofs) = (0, 0);
        for seed in 0..24 {
            let instance = Instance::Location(tight_territory(family, seed));
            if is_solved(instance.clone(), method) {
                assert_eq!(instance.obstacle(), None, "{method}, seed {seed}");
                continue;
            }
            let Some(Diagnosis {
                relaxation: Some(relaxation),
                ..
            }) = finding(&instance)
            else {
                panic!("{method}, seed {seed}")
            };
            assert!(
                is_solved(relaxation.apply(&instance), method),
                "{method}, seed {seed}"
            );
            assert!(
                relaxation.least || family == Family::LocationRouting,
                "seed {seed}"
            );
            if relaxation.least {
                assert!(
                    !is_solved(nearly(&relaxation).apply(&instance), method),
                    "{method}, seed {seed}"
                );
            }
            infeasible += 1;
            beyond_cheap_proofs += usize::from(instance.obstacle().is_none());
        }
        assert!(
            infeasible >= 8 && beyond_cheap_proofs >= 2,
            "{method}: {infeasible}, {beyond_cheap_proofs}"
        );
    }
}

#[test]
fn a_large_network_gets_a_checked_answer_before_any_search() {
    let recipe = Recipe {
        retailers: Some(30),
        products: Some(10),
        ..Recipe::default()
    };
    let Ok(Instance::MultiEchelon(mut network)) = instance::generate(&recipe) else {
        panic!("not a network")
    };
    for level in network.dcs.iter_mut().flat_map(|dc| &mut dc.levels) {
        level.capacity *= 0.2;
    }
    let (instance, stop) = (Instance::MultiEchelon(network), Stop::default());
    let mut reports = Vec::new();
    let mut report = |finding| {
        reports.push(finding);
        stop.request();
    };
    diagnose(&instance, &stop, &mut report);
    let Some(Diagnosis {
        relaxation: Some(relaxation),
        ..
    }) = reports.last()
    else {
        panic!("{reports:?}")
    };
    assert!(!relaxation.least && instance.obstacle().is_some());
    assert_eq!(relaxation.apply(&instance).obstacle(), None);
}

//! Generated and varied instances have a plan, and no instance with a plan has an obstacle.

use depotwise_plan::location::{LocationPlan, Route};
use depotwise_plan::multi_echelon::{Design, Needs, NetworkPlan, Order};
use depotwise_plan::{Plan, evaluate};
use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{DcId, Instance, ProductId, Variation};

fn generated(keys: &str) -> Instance {
    instance::generate(&toml::from_str(&keys.replace(", ", "\n")).unwrap()).unwrap()
}

fn assert_has_plan(instance: &Instance, label: &str) {
    let plan = match instance {
        Instance::MultiEchelon(network) => Plan::MultiEchelon(nearest_dc_plan(network)),
        Instance::Location(territory) => Plan::Location(first_fit_plan(territory)),
    };
    assert_eq!(evaluate(instance, &plan).violations, [], "{label}");
    assert_eq!(instance.obstacle(), None, "{label}");
}

/// Every DC at its largest, retailers at the nearest, and each product from its largest plant.
fn nearest_dc_plan(network: &Network) -> NetworkPlan {
    let mut design = Design::empty(network);
    for (retailer, serving) in design.assignment.iter_mut_enumerated() {
        let days = |dc: &DcId| {
            network.dcs[*dc].outbound[retailer]
                .as_ref()
                .unwrap()
                .lead_days
        };
        serving.raw.fill(
            network
                .dcs
                .indices()
                .min_by(|left, right| days(left).total_cmp(&days(right))),
        );
    }
    for (dc, site) in network.dcs.iter_enumerated() {
        design.levels[dc] = Some(site.levels.last_idx());
        for product in network.products.indices() {
            let plants = network.plants.iter_enumerated();
            let largest = plants.max_by_key(|(_, plant)| plant.capacity[product].map(f64::to_bits));
            design.sourcing[dc][product] = largest.map(|(plant, _)| plant);
        }
    }
    let needs = Needs::of(network, &design);
    let orders = network
        .products
        .indices()
        .flat_map(|product| late_orders(network, &design, &needs, product));
    NetworkPlan {
        orders: orders.collect(),
        design,
    }
}

/// From the last period back, a plant makes what it can, and the rest falls to the period before.
fn late_orders(
    network: &Network,
    design: &Design,
    needs: &Needs,
    product: ProductId,
) -> Vec<Order> {
    let plant = design.sourcing[0][product].unwrap();
    let mut wanted: Vec<Vec<Order>> = vec![Vec::new(); network.periods.len()];
    for dc in network.dcs.indices() {
        let (mut sold, mut received) = (0.0, 0.0);
        for (period, need) in needs.at(dc, product).iter().enumerate() {
            sold += need.sales;
            let quantity = f64::max(0.0, sold + need.safety_stock - received);
            received += quantity;
            wanted[period].push(Order {
                plant,
                dc,
                product,
                period: period.into(),
                quantity,
            });
        }
    }
    let (mut waiting, mut orders) = (Vec::<Order>::new(), Vec::new());
    for period in network.periods.indices().rev() {
        // The orders that are due latest are made first, so none waits longer than it must.
        waiting.append(&mut wanted[period.index()]);
        let mut room = network.plants[plant].capacity[product].unwrap();
        for batch in waiting.chunks_mut(network.dcs.len()) {
            let size: f64 = batch.iter().map(|order| order.quantity).sum();
            let part = if size > room { room / size } else { 1.0 };
            room = (room - size).max(0.0);
            for order in batch {
                orders.push(Order {
                    period,
                    quantity: part * order.quantity,
                    ..*order
                });
                order.quantity *= 1.0 - part;
            }
        }
    }
    orders
}

/// The largest DCs open, and the largest customers take the first vehicle or DC with room.
fn first_fit_plan(territory: &Territory) -> LocationPlan {
    let mut plan = LocationPlan::empty(territory);
    let mut dcs: Vec<_> = territory.dcs.indices().collect();
    dcs.sort_by(|&left, &right| {
        territory.dcs[right]
            .capacity
            .total_cmp(&territory.dcs[left].capacity)
    });
    dcs.truncate(territory.open_dcs.unwrap_or(usize::MAX));
    dcs.iter().for_each(|&dc| plan.open[dc] = true);
    let (vehicles, capacity) = match territory.fleet {
        Some(fleet) => (fleet.vehicles.unwrap(), fleet.vehicle_capacity),
        None => (dcs.len(), f64::INFINITY),
    };
    let homes = dcs.iter().cycle().take(vehicles);
    let mut routes: Vec<_> = homes
        .map(|&dc| {
            (
                Route {
                    dc,
                    stops: Vec::new(),
                },
                capacity,
            )
        })
        .collect();
    let mut rooms: Vec<_> = territory.dcs.iter().map(|dc| dc.capacity).collect();
    let mut customers: Vec<_> = territory.customers.indices().collect();
    customers.sort_by(|&left, &right| {
        territory
            .yearly_demand(right)
            .total_cmp(&territory.yearly_demand(left))
    });
    for customer in customers {
        let demand = territory.yearly_demand(customer);
        let fitting = routes
            .iter_mut()
            .find(|(route, room)| demand <= room.min(rooms[route.dc.index()]));
        let Some((route, room)) = fitting else {
            continue;
        };
        *room -= demand;
        rooms[route.dc.index()] -= demand;
        route.stops.push(customer);
        plan.assignment[customer] = Some(route.dc);
    }
    if territory.fleet.is_some() {
        plan.routes = routes.into_iter().map(|(route, _)| route).collect();
    }
    plan
}

fn network_recipe(seed: usize) -> String {
    let pick = |choices: &[usize]| choices[seed % choices.len()];
    format!(
        "family = 'multi-echelon', seed = {seed}, plants = {}, dcs = {}, retailers = {}, products = {}, periods = {}, levels = {}, segments = {}, cv = {}, tight_plants = {}, tariff = '{}'",
        pick(&[1, 2, 2, 3, 6]),
        pick(&[1, 2, 3, 3, 4, 10, 13]),
        pick(&[1, 2, 3, 5, 8, 13, 21, 30, 52, 60, 110]),
        pick(&[1, 2, 5]),
        pick(&[1, 2, 3, 4, 5, 6, 8, 12, 12, 12, 13, 24, 30]),
        pick(&[1, 3, 3, 5]),
        pick(&[1, 2, 3, 5, 5, 8, 12, 20, 20]),
        pick(&[0, 1, 1, 1, 1, 2, 3, 10]),
        seed % 17 < 9,
        ["all-units", "incremental", "brackets"][seed / 3 % 3],
    )
}

#[test]
fn generated_networks_have_a_plan() {
    let sizes = ["s1", "s2", "m1", "m2", "l1", "l2"]
        .into_iter()
        .flat_map(|size| {
            [false, true].map(|tight| {
                format!("family = 'multi-echelon', size = '{size}', tight_plants = {tight}")
            })
        });
    for recipe in sizes.chain((0..400).map(network_recipe)) {
        assert_has_plan(&generated(&recipe), &recipe);
    }
}

#[test]
fn varied_networks_have_a_plan() {
    for recipe in (0..80).map(network_recipe) {
        let instance = generated(&recipe);
        for keys in [
            "cv = 3",
            "cv = 0.2",
            "safety_factor = 5",
            "plants = 1",
            "periods = 1",
            "products = 1",
        ] {
            let varied = toml::from_str::<Variation>(keys)
                .unwrap()
                .apply(&instance)
                .unwrap();
            assert_has_plan(&varied, &format!("{recipe} with {keys}"));
        }
    }
}

#[test]
fn generated_territories_have_a_plan() {
    for family in [
        "facility-location",
        "random-yield",
        "disruption",
        "lead-time",
        "location-routing",
    ] {
        for seed in 0..120 {
            let customers = [1, 2, 4, 15, 40, 150, 200][seed % 7];
            let dcs = [1_usize, 2, 3, 6, 15][seed % 5].min(customers);
            let mut recipe =
                format!("family = '{family}', seed = {seed}, customers = {customers}, dcs = {dcs}");
            if seed % 3 == 0 {
                recipe += &format!(", open_dcs = {}", dcs.div_ceil(2));
            }
            if family == "location-routing" && seed % 2 == 0 {
                recipe += &format!(", vehicles = {}", 1 + seed % 11);
            }
            assert_has_plan(&generated(&recipe), &recipe);
        }
    }
}

#[test]
fn an_obstacle_is_a_proof() {
    let mut proofs = 0;
    for seed in 0..600 {
        let network = testkit::tiny_network(seed);
        if let Some(obstacle) = Instance::MultiEchelon(network.clone()).obstacle() {
            assert_eq!(testkit::optimum(&network), None, "seed {seed}: {obstacle}");
            proofs += 1;
        }
    }
    assert!(proofs >= 30, "only {proofs} networks had an obstacle");
}

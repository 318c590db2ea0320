//! Variations change what they name, and nothing else.

use depotwise_instance::{Instance, RecipeError, Variation};

use crate::round_trips::assert_round_trip;
use crate::support::{SMALL, generated, network, shipped, territory};

fn varied(instance: &Instance, keys: &str) -> Result<Instance, RecipeError> {
    let varied = toml::from_str::<Variation>(&keys.replace(", ", "\n"))
        .unwrap()
        .apply(instance)?;
    assert_round_trip(&varied);
    Ok(varied)
}

#[test]
fn an_empty_or_undone_variation_changes_nothing() {
    for instance in SMALL.map(shipped) {
        assert!(varied(&instance, "").unwrap() == instance);
        let doubled = varied(
            &instance,
            "opening_cost = 2, holding_cost = 2, transport_cost = 2",
        )
        .unwrap();
        assert!(doubled != instance);
        assert!(
            varied(
                &doubled,
                "opening_cost = 0.5, holding_cost = 0.5, transport_cost = 0.5"
            )
            .unwrap()
                == instance
        );
    }
}

#[test]
fn a_tight_network_is_not_loosened_for_nothing() {
    let mut tight = network(shipped("small-3"));
    tight
        .plants
        .iter_mut()
        .flat_map(|plant| &mut plant.capacity)
        .flatten()
        .for_each(|capacity| *capacity /= 3.0);
    let tight = Instance::MultiEchelon(tight);
    assert!(varied(&tight, "safety_factor = 1.64").unwrap() == tight);
}

#[test]
fn cv_sets_every_variance() {
    let network = network(varied(&shipped("micro-1"), "cv = 0.5").unwrap());
    for demand in network
        .retailers
        .iter()
        .flat_map(|retailer| &retailer.demand)
        .flatten()
    {
        assert!(
            demand
                .mean
                .iter()
                .zip(&demand.variance)
                .all(|(mean, variance)| variance.sqrt() == mean / 2.0)
        );
    }
}

#[test]
fn one_plant_period_or_product() {
    let whole = generated("family = 'multi-echelon'\nproducts = 4\nretailers = 6");
    let single = varied(&whole, "plants = 1, periods = 1, products = 1").unwrap();
    assert_eq!(
        single.summary(),
        "1 plant, 3 DCs, 6 retailers, 1 product, 1 period"
    );
    let month = network(varied(&whole, "periods = 1").unwrap());
    let (whole, single) = (network(whole), network(single));
    assert_eq!(
        single.plants[0].capacity[0],
        whole.plants.iter().map(|plant| plant.capacity[0]).sum()
    );
    let costs = [&whole, &month, &single].map(|network| network.dcs[0].levels[0].fixed_cost);
    assert!((costs[0] / costs[1] - 12.0).abs() < 1e-9 && costs[2] < costs[1]);
}

#[test]
fn scenarios_are_redrawn_or_removed() {
    let instance = shipped("disruption-150");
    assert!(
        territory(varied(&instance, "disruptions = false").unwrap())
            .scenarios
            .is_empty()
    );
    assert_eq!(
        territory(varied(&instance, "scenarios = 60").unwrap())
            .scenarios
            .len(),
        60
    );
    let shares = |keys| {
        let scenarios = territory(varied(&instance, keys).unwrap()).scenarios;
        scenarios
            .into_iter()
            .flat_map(|scenario| scenario.lost)
            .collect::<Vec<_>>()
    };
    let (rare, frequent) = (
        shares("disruption_probability = 0.1"),
        shares("disruption_probability = 0.3"),
    );
    assert_eq!(rare.len(), 40 * 150);
    assert!(
        rare != frequent
            && rare
                .iter()
                .zip(&frequent)
                .all(|(rare, frequent)| *rare == 0.0 || rare == frequent)
    );
}

#[test]
fn the_knobs_of_the_random_yield_study() {
    let keys =
        "open_dcs = 15, lost_sale_cost = 10, inventory_weight = 0.25, transport_weight = 0.5";
    let territory = territory(varied(&shipped("random-yield-88"), keys).unwrap());
    assert_eq!(
        (
            territory.open_dcs,
            territory.inventory_weight,
            territory.transport_weight
        ),
        (Some(15), 0.25, 0.5)
    );
    assert!(
        territory
            .customers
            .iter()
            .all(|customer| customer.lost_sale_cost == Some(10.0))
    );
}

#[test]
fn bad_variations_are_refused() {
    let cases = [
        (
            "micro-1",
            "open_dcs = 1",
            "open_dcs does not apply to multi-echelon",
        ),
        ("micro-1", "plants = 3", "between 1 and 2"),
        ("micro-1", "holding_cost = -1", "holding_cost is -1"),
        ("lead-time-60", "disruptions = false", "does not apply"),
        ("routing-10", "backorder_share = 70", "between 0 and 1"),
    ];
    for (name, keys, expected) in cases {
        let message = varied(&shipped(name), keys).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

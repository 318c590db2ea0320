//! Generated instances repeat exactly and have the shape that was asked for. That they are
//! feasible is tested where plans can be checked.

use depotwise_instance::multi_echelon::Tariff;
use depotwise_instance::{Recipe, generate};

use crate::round_trips::assert_round_trip;
use crate::support::{generated, network, territory};

const PINNED: [(&str, &str); 8] = [
    (
        "family = 'multi-echelon'\nsize = 's1'",
        "641b65098889d571b53d6567b515bc02",
    ),
    (
        "family = 'multi-echelon'\nproducts = 3\ntariff = 'incremental'\ntight_plants = true",
        "f2f3f7e480fe0e641ad70997944a79bd",
    ),
    (
        "family = 'multi-echelon'\nproducts = 2\nretailers = 120\ndcs = 14\nplants = 7\nlevels = 11\ntariff = 'brackets'\nseed = 9",
        "48c4df26c4edf41ce2efab10599ca63f",
    ),
    (
        "family = 'facility-location'",
        "930f2dedff7870cc508cd3f7fe6176fb",
    ),
    (
        "family = 'random-yield'\ncustomers = 88",
        "2c7fe1079d41fab48420d5b773e30918",
    ),
    (
        "family = 'disruption'\ncustomers = 150\nscenarios = 40",
        "e9a25f052b0207d76f876a778b58d9c9",
    ),
    ("family = 'lead-time'", "4b7283daccb77c99083e9e3ff7066665"),
    (
        "family = 'location-routing'",
        "d0af3c71a1ae4255b548c89953bc9586",
    ),
];

/// Users cite a recipe and a seed, so a change here changes their published results.
#[test]
fn recipes_give_the_same_bytes_everywhere() {
    let found = PINNED.map(|(recipe, _)| generated(recipe).fingerprint());
    assert_eq!(found, PINNED.map(|(_, fingerprint)| fingerprint));
}

#[test]
fn generated_instances_read_back_as_they_are() {
    PINNED
        .iter()
        .for_each(|(recipe, _)| assert_round_trip(&generated(recipe)));
}

#[test]
fn another_seed_gives_another_instance() {
    for (recipe, _) in &PINNED[3..] {
        assert_ne!(
            generated(recipe).fingerprint(),
            generated(&format!("{recipe}\nseed = 2")).fingerprint()
        );
    }
}

#[test]
fn the_papers_sizes() {
    let sizes = [
        ("s1", 30, 30),
        ("s2", 52, 30),
        ("m1", 52, 40),
        ("m2", 52, 50),
        ("l1", 52, 75),
        ("l2", 52, 100),
    ];
    for (size, retailers, products) in sizes {
        let instance = generated(&format!("family = 'multi-echelon'\nsize = '{size}'"));
        let expected =
            format!("2 plants, 3 DCs, {retailers} retailers, {products} products, 12 periods");
        assert_eq!(instance.summary(), expected);
        let dc = &network(instance).dcs[0];
        assert_eq!(
            (
                dc.levels.len(),
                dc.outbound[0].as_ref().unwrap().tariff.segments.len()
            ),
            (3, 5)
        );
    }
}

#[test]
fn each_kind_of_tariff_jumps_its_own_way() {
    let jumps = |kind: &str| {
        let network = network(generated(&format!(
            "family = 'multi-echelon'\nproducts = 2\ntariff = '{kind}'"
        )));
        let Tariff { segments } = &network.dcs[0].outbound[0].as_ref().unwrap().tariff;
        let jump = |at: usize| {
            segments[at + 1].charge(segments[at].up_to) / segments[at].charge(segments[at].up_to)
                - 1.0
        };
        [0, 1, 2, 3].map(jump)
    };
    assert!(jumps("all-units").iter().all(|&jump| jump < -0.01));
    assert!(jumps("incremental").iter().all(|jump| jump.abs() < 1e-12));
    assert!(jumps("brackets")[0] > 0.5);
}

#[test]
fn tight_plants_cannot_meet_every_peak() {
    let network = network(generated(
        "family = 'multi-echelon'\nproducts = 20\ntight_plants = true",
    ));
    let outrun = network.products.indices().filter(|&product| {
        let capacity: f64 = network
            .plants
            .iter()
            .filter_map(|plant| plant.capacity[product])
            .sum();
        let demands = || {
            network
                .retailers
                .iter()
                .filter_map(|retailer| retailer.demand[product].as_ref())
        };
        (0..12).any(|period| {
            30.0 * demands().map(|demand| demand.mean[period]).sum::<f64>() > capacity
        })
    });
    assert!(outrun.count() >= 3);
}

#[test]
fn scenarios_follow_the_disruption_paper() {
    let territory = territory(generated(
        "family = 'disruption'\ncustomers = 100\nscenarios = 60",
    ));
    let total: f64 = territory
        .scenarios
        .iter()
        .map(|scenario| scenario.probability)
        .sum();
    assert!((total - 1.0).abs() < 1e-12);
    let hits = territory
        .scenarios
        .iter()
        .flat_map(|scenario| &scenario.lost)
        .filter(|&&share| share > 0.0);
    assert!((500..700).contains(&hits.count()), "a tenth of 6,000");
}

#[test]
fn bad_recipes_are_refused() {
    let cases = [
        ("family = 'multi-echelon'\nproducts = 0", "products is 0"),
        ("family = 'multi-echelon'\ncv = nan", "cv is NaN"),
        (
            "family = 'multi-echelon'\ncustomers = 5",
            "customers does not apply",
        ),
        (
            "family = 'multi-echelon'\nproducts = 100000\nretailers = 100000",
            "sites × products",
        ),
        (
            "family = 'lead-time'\ntight_plants = true",
            "tight_plants does not apply",
        ),
        (
            "family = 'lead-time'\ndcs = 3\nopen_dcs = 4",
            "open_dcs is 4",
        ),
        ("family = 'disruption'\ndcs = 50", "dcs is 50"),
        ("family = 'lead-tiem'", "did you mean \"lead-time\""),
        ("family = 'lead-time'\ncustomer = 3", "unknown field"),
    ];
    for (text, expected) in cases {
        let message = match toml::from_str::<Recipe>(text) {
            Ok(recipe) => generate(&recipe).unwrap_err().to_string(),
            Err(error) => error.to_string(),
        };
        assert!(message.contains(expected), "{message}");
    }
}

//! Lanes that are worked out when needed, against every pair looked up by its names.

use std::fmt::Write;
use std::fs;

use instance::toolkit::{Dice, Loaded, Source, Topic};
use instance::{Code, Faults, LevelId, Position, Units};
use plan::Problem;
use tempfile::TempDir;

use super::{read, read_lazily};
use crate::data::StatedLane;
use crate::{Destination, Flow, FlowPlan, Lane, MODEL, Network, SiteId, Variation};

type Read = Result<Loaded<Network>, Faults>;

fn folder(files: &[(&str, String)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn open(folder: &TempDir) -> Source {
    Source::open(folder.path(), &[MODEL]).unwrap()
}

fn pick<T: Clone>(dice: &mut Dice, among: &[T]) -> T {
    among[(dice.between(0.0, among.len() as f64) as usize).min(among.len() - 1)].clone()
}

/// Groups span tiers, places coincide, and some ranges are exactly the length of a lane.
fn random_folder(seed: u64) -> TempDir {
    let dice = &mut Dice::new(seed, Topic::Product);
    let keyword = pick(dice, &["great-circle-km", "great-circle-miles"]);
    let mut units = Units::default();
    (units.distance, units.distance_scale) = (keyword.parse().ok(), 1.3);
    let settings = format!(
        "format = 1\nmodel = \"flow\"\ndistance = \"{keyword}\"\ndistance_scale = 1.3\nsourcing = \"{}\"\n",
        pick(dice, &["split", "per-product", "per-customer"])
    );
    let mut files = vec![("instance.toml", settings)];
    let spots: Vec<_> = (0..9)
        .map(|_| Position {
            latitude: dice.between(-60.0, 60.0),
            longitude: dice.between(-180.0, 180.0),
        })
        .collect();
    let mut ids: [Vec<String>; 3] = Default::default();
    let mut names = ["plants", "DCs", "dcs", "customers"]
        .map(str::to_owned)
        .to_vec();
    let tiers = [
        ("plants.csv", "plant", 2),
        ("dcs.csv", "dc", 5),
        ("customers.csv", "customer", 70),
    ];
    let unplaced = pick(dice, &[0.0, 0.0, 0.0, 0.02]);
    for ((file, column, most), ids) in tiers.into_iter().zip(&mut ids) {
        let mut text = format!("{column},group,latitude,longitude\n");
        for number in 0..pick(dice, &[1, 2, most, most]) {
            let (id, group) = (
                format!("{column}{number}"),
                pick(dice, &["", "far north", "south"]),
            );
            let at = pick(dice, &spots);
            match dice.between(0.0, 1.0) < unplaced {
                true => writeln!(text, "{id},{group},,").unwrap(),
                false => writeln!(text, "{id},{group},{},{}", at.latitude, at.longitude).unwrap(),
            }
            if number < 2 {
                names.extend(
                    [id.clone(), group.to_owned()]
                        .into_iter()
                        .filter(|it| !it.is_empty()),
                );
            }
            ids.push(id);
        }
        files.push((file, text));
    }
    let mut demand = "customer,product,quantity\n".to_owned();
    for customer in &ids[2] {
        for product in ["a", "b"] {
            writeln!(
                demand,
                "{customer},{product},{}",
                pick(dice, &[0.0, 0.1, 7.3])
            )
            .unwrap();
        }
    }
    let modes = ["", "rail", "road"];
    let mut cards =
        "from,to,mode,rate,distance_rate,minimum_rate,max_distance,co2_rate\n".to_owned();
    let mut keys = Vec::new();
    for number in 0..pick(dice, &[2, 5, 14]) {
        let key = match number {
            0 => "plants,dcs,".to_owned(),
            1 => format!("dcs,customers,{}", pick(dice, &modes)),
            _ => format!(
                "{},{},{}",
                pick(dice, &names),
                pick(dice, &names),
                pick(dice, &modes)
            ),
        };
        let length = units
            .between(pick(dice, &spots), pick(dice, &spots))
            .unwrap();
        let range = pick(
            dice,
            &[
                None,
                None,
                Some(length),
                Some(length.next_down()),
                Some(1e6),
            ],
        );
        let range = range
            .filter(|&it| it > 0.0)
            .map_or(String::new(), |it| it.to_string());
        let [rate, distance_rate, least, co2] =
            [0.7, 0.003, 9.1, 0.01].map(|it| pick(dice, &[0.0, it]));
        if !keys.contains(&key.to_lowercase()) {
            let typed = key.replace(' ', pick(dice, &[" ", "  "]));
            writeln!(
                cards,
                "{typed},{rate},{distance_rate},{least},{range},{co2}"
            )
            .unwrap();
            keys.push(key.to_lowercase());
        }
    }
    let mut lanes = "from,to,mode,rate,distance,capacity\n".to_owned();
    for _ in 0..pick(dice, &[0, 3, 20]) {
        let (from, tier) = (pick(dice, &ids[..2].concat()), pick(dice, &[1, 2, 2]));
        let to = pick(dice, &ids[tier]);
        let key = format!("\n{from},{to},{},", pick(dice, &modes));
        if from != to && !lanes.contains(&key) {
            let cells = ["2.5", "100", "3"].map(|cell| pick(dice, &["", cell]));
            writeln!(lanes, "{}{}", &key[1..], cells.join(",")).unwrap();
        }
    }
    let products = "product,weight\na,1\nb,0.3\n".to_owned();
    files.extend([("products.csv", products), ("demand.csv", demand)]);
    files.extend([("rate_cards.csv", cards), ("lanes.csv", lanes)]);
    folder(&files)
}

/// Every lane, and how many cards apply to no pair.
fn by_names(network: &Network) -> (Vec<Lane>, usize) {
    let names = |place: Destination| {
        let (group, tier) = match place {
            Destination::Dc(site) if network.sites[site].is_plant => {
                (&network.sites[site].group, "plants")
            }
            Destination::Dc(site) => (&network.sites[site].group, "dcs"),
            Destination::Customer(customer) => (&network.customers[customer].group, "customers"),
        };
        [
            Some(network.destination_id(place)),
            group.as_deref(),
            Some(tier),
        ]
        .into_iter()
        .flatten()
    };
    let means = |typed: &str, name| typed.replace("  ", " ").eq_ignore_ascii_case(name);
    let (mut lanes, mut unused): (_, Vec<_>) = (Vec::new(), network.cards.iter().collect());
    for from in network.sites.indices() {
        let dcs = network.dcs().filter(|&dc| dc != from).map(Destination::Dc);
        for to in dcs.chain(network.customers.indices().map(Destination::Customer)) {
            for mode in network.modes.indices() {
                let mut ends = names(Destination::Dc(from))
                    .flat_map(|from| names(to).map(move |to| (from, to)));
                let card = ends.find_map(|(from, to)| {
                    network.cards.iter().find(|card| {
                        card.mode == mode && means(&card.from, from) && means(&card.to, to)
                    })
                });
                unused.retain(|&other| Some(other) != card);
                let distance = network.distance(from, to);
                let mut stated = network.stated_lanes.iter().copied();
                let drawn = card.filter(|card| distance.unwrap_or(0.0) <= card.max_distance);
                let lane = (stated
                    .find(|lane| (lane.from, lane.to, lane.mode) == (from, to, mode)))
                .or(drawn.map(|_| StatedLane::blank(from, to, mode)));
                lanes.extend(lane.map(|lane| lane.lane(card, distance)));
            }
        }
    }
    (lanes, unused.len())
}

fn check_lanes(network: &Network, all: &[Lane]) {
    let those = |is_kept: &dyn Fn(&Lane) -> bool| -> Vec<_> {
        all.iter().copied().filter(is_kept).collect()
    };
    assert_eq!(
        network.transfers(),
        those(&|lane| matches!(lane.to, Destination::Dc(_)))
    );
    let mut lanes = Vec::new();
    for customer in network.customers.indices() {
        let to = Destination::Customer(customer);
        network.deliveries_to(customer, &mut lanes);
        assert_eq!(lanes, those(&|lane| lane.to == to));
        let by_pair = network
            .sites
            .indices()
            .flat_map(|from| network.deliveries(from, customer));
        assert_eq!(lanes, by_pair.collect::<Vec<_>>());
    }
    assert_eq!(network.lane_count(), all.len());
    assert_eq!(
        network.has_emissions(),
        all.iter().any(|lane| lane.co2 > 0.0)
    );
    assert_eq!(network.with_all_lanes().unwrap().lanes.raw, all);
}

/// Its flows are in no order, and some have no lane.
fn random_plan(network: &Network, seed: u64) -> FlowPlan {
    let dice = &mut Dice::new(seed, Topic::Product);
    let levels = network.sites.iter().map(|_| Some(LevelId::new(0)));
    let mut plan = FlowPlan::new(levels.collect(), Vec::new());
    for _ in 0..30 {
        let mut flow = Flow::on(
            &pick(dice, &network.lanes.raw),
            pick(dice, &[0, 1]).into(),
            2.1,
        );
        flow.from = pick(dice, &[flow.from, flow.from, SiteId::new(0)]);
        plan.flows.push(flow);
    }
    plan
}

fn both(seed: u64) -> [Read; 2] {
    let folder = random_folder(seed);
    [read(open(&folder)), read_lazily(open(&folder))]
}

#[test]
fn lazy_lanes_are_those_of_every_pair() {
    let mut lazy_ones = 0;
    for seed in 0..150 {
        let [Ok(drawn), Ok(lazy)] = both(seed) else {
            continue;
        };
        let (all, unused) = by_names(&drawn.data);
        let warnings =
            (lazy.warnings.iter()).filter(|it| it.problem.contains("applies to no lane"));
        let warned: usize = warnings.map(|it| 1 + it.repeats + it.similar).sum();
        assert_eq!(warned, unused, "seed {seed}");
        assert_eq!(drawn.data.lanes.raw, all, "seed {seed}");
        check_lanes(&drawn.data, &all);
        check_lanes(&lazy.data, &all);
        lazy_ones += usize::from(lazy.data.lanes.len() < all.len());
    }
    assert!(lazy_ones > 80, "{lazy_ones}");
}

#[test]
fn a_lazy_network_answers_as_a_drawn_one() {
    let dearer = Variation {
        transport_cost: Some(1.1),
        ..Variation::default()
    };
    let mut obstacles = [0; 2];
    for seed in 200..350 {
        let [Ok(drawn), Ok(lazy)] = both(seed) else {
            continue;
        };
        let vary = |network: &Network| dearer.apply(&dearer.apply(network).unwrap()).unwrap();
        let [drawn, lazy] = [drawn, lazy].map(|read| vary(&read.data));
        check_lanes(&lazy, &drawn.lanes.raw);
        assert_eq!(lazy.fingerprint(), drawn.fingerprint());
        assert_eq!(lazy.sizes(), drawn.sizes());
        assert_eq!(lazy.obstacle(), drawn.obstacle(), "seed {seed}");
        assert_eq!(lazy.demand_in_reach(), drawn.demand_in_reach());
        obstacles[usize::from(lazy.obstacle().is_some())] += 1;
        if !drawn.lanes.is_empty() {
            let plan = random_plan(&drawn, seed);
            assert_eq!(lazy.evaluate(&plan), drawn.evaluate(&plan));
            assert_eq!(lazy.tables(&plan), drawn.tables(&plan));
            assert_eq!(lazy.measures(&plan), drawn.measures(&plan));
        }
    }
    assert!(obstacles.iter().all(|&count| count > 15), "{obstacles:?}");
}

#[test]
fn a_change_to_a_lane_counts() {
    let mut network = crate::Recipe::default().generate(1).unwrap();
    let plan = random_plan(&network, 1);
    let (before, rate) = (
        network.evaluate(&plan).objective,
        network.transfers()[0].rate,
    );
    network.lanes.iter_mut().for_each(|lane| lane.rate *= 2.0);
    assert!(network.evaluate(&plan).objective > before);
    assert_eq!(network.reindexed().transfers()[0].rate, 2.0 * rate);
}

/// So many DCs and as many customers, without positions.
fn square(side: usize, cards: &str) -> TempDir {
    let rows = |head: &str, row: fn(usize) -> String| {
        (0..side)
            .map(row)
            .fold(head.to_owned(), |all, row| all + &row)
    };
    folder(&[
        ("instance.toml", "format = 1\nmodel = \"flow\"\n".to_owned()),
        ("plants.csv", "plant\nP\n".to_owned()),
        ("dcs.csv", rows("dc\n", |it| format!("D{it}\n"))),
        ("customers.csv", rows("customer\n", |it| format!("C{it}\n"))),
        (
            "demand.csv",
            rows("customer,quantity\n", |it| format!("C{it},1\n")),
        ),
        (
            "rate_cards.csv",
            format!("from,to,rate\nplants,dcs,1\n{cards}"),
        ),
    ])
}

#[test]
fn more_lanes_than_memory_holds_are_read_only_lazily() {
    let is_too_large = |read: Read| read.unwrap_err().iter().any(|it| it.code == Code::TooLarge);
    let folder = square(3200, "dcs,customers,2\n");
    assert!(is_too_large(read(open(&folder))));
    let network = read_lazily(open(&folder)).unwrap().data;
    assert_eq!(
        (network.lanes.len(), network.lane_count()),
        (3200, 3200 * 3201)
    );
    assert!(network.with_all_lanes().is_err());
    assert!(is_too_large(read_lazily(open(&square(
        3200,
        "dcs,dcs,2\n"
    )))));
}

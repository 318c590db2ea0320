//! Reading rate cards, and finding which applies to each class of places.

use std::collections::{BTreeSet, HashMap, HashSet};

use instance::table::{Row, Table};
use instance::toolkit::{self, CardEnds, CardSite, CardSites, PAIRS};
use instance::{Code, Fault, Faults};

use super::lanes::{key, modes_of};
use super::reading::Places;
use crate::data::{Card, CardTable};
use crate::{ModeId, Network, SiteId};

const TIERS: [&str; 3] = ["plants", "dcs", "customers"];

/// A place's id, group and tier.
type Names<'a> = (&'a str, Option<&'a str>, &'static str);

/// The sites, and then the customers.
fn names(network: &Network) -> impl Iterator<Item = Names<'_>> {
    let [plants, dcs, customers] = TIERS;
    let sites = network.sites.iter().map(move |site| {
        (
            &*site.id,
            site.group.as_deref(),
            if site.is_plant { plants } else { dcs },
        )
    });
    sites.chain(
        network
            .customers
            .iter()
            .map(move |it| (&*it.id, it.group.as_deref(), customers)),
    )
}

/// Places that differ only in names that no card uses.
struct Classes {
    of_places: Vec<u32>,
    /// Each class's first place, and whether that is its only one.
    firsts: Vec<(usize, bool)>,
}

impl Classes {
    fn new<'a>(
        places: impl Iterator<Item = Names<'a>>,
        used: impl Iterator<Item = &'a str>,
    ) -> Self {
        // A card may space a name otherwise, or respell a tier that an id or a group is named as.
        let spaced = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ");
        let used: HashSet<_> = (used.chain(TIERS))
            .flat_map(|name| [name.to_owned(), spaced(name)])
            .collect();
        let (mut numbers, mut of_places, mut firsts) = (HashMap::new(), Vec::new(), Vec::new());
        for (place, (id, group, tier)) in places.enumerate() {
            let told = [Some(id), group].map(|name| name.filter(|name| used.contains(*name)));
            let class = *numbers.entry((told, tier)).or_insert(firsts.len());
            match firsts.get_mut(class) {
                Some((_, is_alone)) => *is_alone = false,
                None => firsts.push((place, true)),
            }
            of_places.push(class as u32);
        }
        Self { of_places, firsts }
    }
}

/// The cards, and what there is to say of those that apply to no lane.
pub(super) struct Resolved {
    pub cards: Vec<Card>,
    pub table: CardTable,
    pub unused: Vec<Fault>,
}

/// `None` if there are more than `pairs` of sites and destinations, or too many classes of them.
pub(super) fn resolve(
    network: &Network,
    places: &Places,
    rows: &Table,
    pairs: usize,
    faults: &mut Faults,
) -> Option<Resolved> {
    let sites = names(network).map(|(id, group, tier)| CardSite::new(id, group, tier));
    let sites = CardSites::new(sites, &TIERS, &places.tables);
    let (ends, mode) = (sites.ends(rows, faults), modes_of(network));
    let keyed: Vec<((CardEnds, ModeId), Row)> =
        (rows.keyed(key(rows), faults, |row| Some((ends(row)?, mode(row))))).collect();
    let cards: Vec<_> = keyed
        .iter()
        .map(|&((_, mode), row)| card(row, mode))
        .collect();
    let modes: BTreeSet<_> = cards.iter().map(|card| card.mode).collect();
    let origins = names(network).take(network.sites.len());
    let origins = Classes::new(origins, cards.iter().map(|card| &*card.from));
    let destinations = Classes::new(names(network), cards.iter().map(|card| &*card.to));
    let is_plant = |place: usize| {
        network
            .sites
            .get(SiteId::new(place))
            .is_some_and(|it| it.is_plant)
    };
    let reachable = network.dcs().count() + network.customers.len();
    let classes = destinations
        .firsts
        .iter()
        .filter(|it| !is_plant(it.0))
        .count();
    let limits = [
        (
            "sites × destinations × modes",
            [network.sites.len(), reachable, modes.len()],
            pairs,
        ),
        (
            "sites × destinations × modes, of those that its cards tell apart,",
            [origins.firsts.len(), classes, modes.len()],
            PAIRS,
        ),
    ];
    for (what, sizes, limit) in limits {
        if !modes.is_empty() && !toolkit::fits(rows.file(), what, &sizes, limit, faults) {
            return None;
        }
    }
    let positions: HashMap<_, u32> = keyed.iter().map(|pair| pair.0).zip(0..).collect();
    let (mut starts, mut entries) = (vec![0], Vec::new());
    for &(from, is_alone) in &origins.firsts {
        for &(to, is_only) in &destinations.firsts {
            if !(is_plant(to) || (from == to && is_alone && is_only)) {
                entries.extend(modes.iter().filter_map(|&mode| {
                    sites.most_specific(from, to, |ends| positions.get(&(ends, mode)).copied())
                }));
            }
            starts.push(entries.len() as u32);
        }
    }
    let mut is_used = vec![false; cards.len()];
    entries
        .iter()
        .for_each(|&card| is_used[card as usize] = true);
    let unused = keyed.iter().zip(is_used).filter(|pair| !pair.1);
    Some(Resolved {
        cards,
        unused: unused.map(|(&(_, row), _)| unused_card(row)).collect(),
        table: CardTable {
            origins: origins.of_places,
            destination_classes: destinations.firsts.len(),
            destinations: destinations.of_places,
            starts,
            entries,
        },
    })
}

fn card(row: Row, mode: ModeId) -> Card {
    Card {
        from: row.name("from").to_owned(),
        to: row.name("to").to_owned(),
        mode,
        rate: row.number("rate"),
        distance_rate: row.number("distance_rate"),
        minimum_rate: row.number("minimum_rate"),
        max_distance: row.number("max_distance"),
        co2_rate: row.number("co2_rate"),
    }
}

fn unused_card(row: Row) -> Fault {
    let fault = row.fault(
        Code::Ignored,
        "from",
        "starts a card that applies to no lane",
    );
    fault.remedy("lanes go from plants or DCs to DCs or customers, and a more specific card wins")
}

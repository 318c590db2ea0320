//! Reading lanes, and drawing those of the rate cards.

use std::collections::{BTreeSet, HashMap};

use instance::table::{Ids, Row, Table};
use instance::toolkit::{self, CardEnds, CardSite, CardSites, PAIRS, Settings, id_order};
use instance::{Code, CustomerId, Fault, Faults};

use super::reading::Places;
use crate::data::{Card, StatedLane};
use crate::{Destination, Lane, ModeId, Network, SiteId};

/// `None` if the cards would draw more lanes than memory holds.
pub(super) fn connect(
    network: &mut Network,
    places: &Places,
    [lanes, cards]: [&Table; 2],
    settings: &mut Settings,
    faults: &mut Faults,
) -> Option<()> {
    if lanes.is_empty() && cards.is_empty() && lanes.is_sound() && cards.is_sound() {
        let fault = Fault::new(
            Code::MissingTable,
            lanes.file(),
            format!("has no lane, and {} draws none", cards.file()),
        );
        faults.add(fault.remedy("list the lanes, or add a rate card such as from plants to dcs and one from dcs to customers"));
    }
    let modes: BTreeSet<_> = lanes
        .rows()
        .chain(cards.rows())
        .filter_map(|row| row.id("mode"))
        .collect();
    network.modes.extend(modes.into_iter().map(str::to_owned));
    network.modes.sort_by(|one, other| id_order(one, other));
    let stated = stated_lanes(network, places, lanes, faults);
    let mut drawing = Drawing::new(network, places, cards, faults);
    let modes: BTreeSet<ModeId> = drawing.cards.iter().map(|card| card.0.mode).collect();
    let sizes = [
        network.sites.len(),
        network.dcs().count() + network.customers.len(),
        modes.len(),
    ];
    if !modes.is_empty()
        && !toolkit::fits(
            cards.file(),
            "sites × destinations × modes",
            &sizes,
            PAIRS,
            faults,
        )
    {
        return None;
    }
    let mut all: Vec<_> = stated
        .iter()
        .map(|(lane, row)| drawing.complete(lane, *row, faults))
        .collect();
    for from in network.sites.indices().filter(|_| !modes.is_empty()) {
        let dcs = network.dcs().filter(|&dc| dc != from).map(Destination::Dc);
        for to in dcs.chain(network.customers.indices().map(Destination::Customer)) {
            let is_stated = |mode| {
                stated
                    .binary_search_by_key(&(from, to, mode), |(lane, _)| {
                        (lane.from, lane.to, lane.mode)
                    })
                    .is_ok()
            };
            all.extend(
                modes
                    .iter()
                    .filter(|&&mode| !is_stated(mode))
                    .filter_map(|&mode| drawing.draw(from, to, mode)),
            );
        }
    }
    all.sort_by_key(|lane| (lane.from, lane.to, lane.mode));
    network.cards = drawing.finish(places, settings, faults);
    network.stated_lanes = stated.into_iter().map(|pair| pair.0).collect();
    network.lanes = all.into();
    Some(())
}

fn modes_of(network: &Network) -> impl Fn(Row) -> ModeId {
    let modes: HashMap<&str, ModeId> = network
        .modes
        .iter_enumerated()
        .map(|(id, mode)| (&**mode, id))
        .collect();
    move |row: Row| modes[row.name("mode")]
}

fn key(table: &Table) -> &'static [&'static str] {
    if table.has("mode") {
        &["from", "to", "mode"]
    } else {
        &["from", "to"]
    }
}

/// Sorted by their ends and mode.
fn stated_lanes<'a>(
    network: &Network,
    places: &Places,
    table: &'a Table,
    faults: &mut Faults,
) -> Vec<(StatedLane, Row<'a>)> {
    let sites = network
        .sites
        .iter_enumerated()
        .map(|(id, site)| (&*site.id, Destination::Dc(id)));
    let customers = network
        .customers
        .iter_enumerated()
        .map(|(id, it)| (&*it.id, Destination::Customer(id)));
    let [plants, dcs, buyers] = places.tables.map(Table::file);
    let ids = Ids::new(
        &format!("{plants}, {dcs} or {buyers}"),
        sites.chain(customers),
    )
    .complete(places.tables.iter().all(|table| table.is_sound()));
    let (from, to) = (
        ids.resolve(table, "from", faults),
        ids.resolve(table, "to", faults),
    );
    let mode = modes_of(network);
    let rows = table.keyed(key(table), faults, |row| {
        Some((from(row)?, to(row)?, mode(row)))
    });
    let lane = |((from, to, mode), row): ((Destination, Destination, ModeId), Row<'a>)| {
        let (column, problem) = match (from, to) {
            (Destination::Customer(_), _) => ("from", "is a customer, and nothing leaves one"),
            (_, Destination::Dc(site)) if network.sites[site].is_plant => {
                ("to", "is a plant, and nothing enters one")
            }
            _ if from == to => ("to", "is where the lane starts"),
            (Destination::Dc(from), _) => {
                let lane = StatedLane {
                    rate: row.stated("rate"),
                    distance: row.stated("distance"),
                    capacity: row.number("capacity"),
                    co2: row.stated("co2"),
                    ..StatedLane::blank(from, to, mode)
                };
                return Some((lane, row));
            }
        };
        let fault = row.fault(Code::BadLane, column, problem);
        faults.add(fault.remedy("a lane goes from a plant or a DC to another DC or a customer: swap its ends, or remove it"));
        None
    };
    rows.filter_map(lane).collect()
}

struct Drawing<'a> {
    network: &'a Network,
    sites: CardSites<'a>,
    cards: Vec<(Card, Row<'a>)>,
    positions: HashMap<(CardEnds, ModeId), usize>,
    is_used: Vec<bool>,
    /// The ends of lanes whose card needs a distance that cannot be measured.
    unmeasured: BTreeSet<Destination>,
}

impl<'a> Drawing<'a> {
    fn new(network: &'a Network, places: &Places, table: &'a Table, faults: &mut Faults) -> Self {
        let tier = |is_plant| if is_plant { "plants" } else { "dcs" };
        let sites = network
            .sites
            .iter()
            .map(|site| CardSite::new(&site.id, site.group.as_deref(), tier(site.is_plant)));
        let customers = network
            .customers
            .iter()
            .map(|it| CardSite::new(&it.id, it.group.as_deref(), "customers"));
        let sites = CardSites::new(
            sites.chain(customers),
            &["plants", "dcs", "customers"],
            &places.tables,
        );
        let (ends, mode) = (sites.ends(table, faults), modes_of(network));
        let (mut cards, mut positions) = (Vec::new(), HashMap::new());
        for (key, row) in table.keyed(key(table), faults, |row| Some((ends(row)?, mode(row)))) {
            positions.insert(key, cards.len());
            let card = Card {
                from: row.name("from").to_owned(),
                to: row.name("to").to_owned(),
                mode: key.1,
                rate: row.number("rate"),
                distance_rate: row.number("distance_rate"),
                minimum_rate: row.number("minimum_rate"),
                max_distance: row.number("max_distance"),
                co2_rate: row.number("co2_rate"),
            };
            cards.push((card, row));
        }
        Self {
            network,
            sites,
            is_used: vec![false; cards.len()],
            cards,
            positions,
            unmeasured: BTreeSet::new(),
        }
    }

    /// The position of the card that applies.
    fn card(&mut self, lane: &StatedLane) -> Option<usize> {
        let to = match lane.to {
            Destination::Dc(dc) => dc.index(),
            Destination::Customer(customer) => self.network.sites.len() + customer.index(),
        };
        let found = |ends| self.positions.get(&(ends, lane.mode)).copied();
        let position = self.sites.most_specific(lane.from.index(), to, found)?;
        self.is_used[position] = true;
        Some(position)
    }

    fn measure(&mut self, lane: &StatedLane, is_needed: bool) -> Option<f64> {
        let distance = self.network.distance(lane.from, lane.to);
        if is_needed && distance.is_none() {
            self.unmeasured
                .extend([Destination::Dc(lane.from), lane.to]);
        }
        distance
    }

    fn complete(&mut self, lane: &StatedLane, row: Row, faults: &mut Faults) -> Lane {
        let card = self.card(lane);
        if card.is_none() && lane.rate.is_none() {
            let fault = row.fault(
                Code::Assumed,
                "rate",
                "is empty and no rate card applies, so the lane is free",
            );
            faults.add(fault.remedy("give its rate, which may be 0"));
        }
        let measured = self.measure(
            lane,
            card.is_some_and(|card| lane.needs_measuring(&self.cards[card].0)),
        );
        lane.lane(card.map(|card| &self.cards[card].0), measured)
    }

    fn draw(&mut self, from: SiteId, to: Destination, mode: ModeId) -> Option<Lane> {
        let lane = StatedLane::blank(from, to, mode);
        let position = self.card(&lane)?;
        let (card, _) = &self.cards[position];
        let most = card.max_distance;
        let measured = self.measure(&lane, lane.needs_measuring(card) || most.is_finite());
        (measured.unwrap_or(0.0) <= most)
            .then(|| lane.lane(Some(&self.cards[position].0), measured))
    }

    /// Reports the cards that do nothing and the distances that are missing, and gives the cards.
    fn finish(self, places: &Places, settings: &mut Settings, faults: &mut Faults) -> Vec<Card> {
        for ((_, row), _) in self.cards.iter().zip(&self.is_used).filter(|pair| !pair.1) {
            let fault = row.fault(
                Code::Ignored,
                "from",
                "starts a card that applies to no lane",
            );
            faults.add(fault.remedy(
                "lanes go from plants or DCs to DCs or customers, and a more specific card wins",
            ));
        }
        if !self.unmeasured.is_empty() && !settings.has("distance") {
            settings.require(
                "distance",
                "\"great-circle-km\", as a rate card depends on distance",
            );
        }
        let is_unplaced = |place: &&Destination| self.network.position(**place).is_none();
        for place in self.unmeasured.iter().filter(is_unplaced) {
            let customer = |customer: CustomerId| (places.customers[customer], "customer");
            let (row, column) = match *place {
                Destination::Dc(site) => places.sites[site],
                Destination::Customer(id) => customer(id),
            };
            let fault = row.fault(
                Code::MissingValue,
                column,
                "has no position, and a rate card needs its distance",
            );
            faults.add(fault.remedy(
                "give its latitude and longitude, or the distance of each of its lanes in lanes",
            ));
        }
        self.cards.into_iter().map(|pair| pair.0).collect()
    }
}

//! Reading lanes, and joining them with those of the rate cards.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use instance::table::{Ids, Row, Table};
use instance::toolkit::{self, PAIRS, Settings, id_order};
use instance::{Code, Fault, Faults};

use super::cards;
use super::reading::Places;
use crate::data::{Drawing, StatedLane, sort_and_keep_first};
use crate::{Destination, ModeId, Network};

/// Holds the stated lanes and those into DCs, and leaves the others to the network's drawing.
/// `None` if the cards have more than `pairs` to look at, or would fill the memory.
pub(super) fn connect(
    network: &mut Network,
    places: &Places,
    [lanes, cards]: [&Table; 2],
    pairs: usize,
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
    let file = cards.file();
    let cards::Resolved {
        cards,
        table,
        unused,
    } = cards::resolve(network, places, cards, pairs, faults)?;
    network.cards = cards;
    network.stated_lanes = stated.iter().map(|pair| pair.0).collect();
    let (drawing, mut census) = Drawing::new(network, table);
    let what = "the number of lanes that it draws into DCs";
    if !toolkit::fits(file, what, &[census.transfers], PAIRS, faults) {
        return None;
    }
    let mut held = Vec::with_capacity(stated.len() + census.transfers);
    for (lane, row) in &stated {
        let card = drawing.card(lane.from, lane.to, lane.mode);
        if card.is_none() && lane.rate.is_none() {
            let fault = row.fault(
                Code::Assumed,
                "rate",
                "is empty and no rate card applies, so the lane is free",
            );
            faults.add(fault.remedy("give its rate, which may be 0"));
        }
        let measured = network.distance(lane.from, lane.to);
        if measured.is_none() && card.is_some_and(|card| lane.needs_measuring(card)) {
            census.is_unmeasured[lane.from.index()] = true;
            census.is_unmeasured[drawing.place(lane.to)] = true;
        }
        held.push(lane.lane(card, measured));
    }
    for &from in &census.senders {
        let dcs = network.dcs().filter(|&dc| dc != from);
        held.extend(dcs.flat_map(|dc| drawing.lanes(from, Destination::Dc(dc))));
    }
    sort_and_keep_first(&mut held);
    unused.into_iter().for_each(|fault| faults.add(fault));
    report_unmeasured(network, places, &census.is_unmeasured, settings, faults);
    network.lanes = held.into();
    network.drawing = (drawing.delivery_count() > 0).then(|| Arc::new(drawing));
    Some(())
}

/// `is_unmeasured` has the sites and then the customers.
fn report_unmeasured(
    network: &Network,
    places: &Places,
    is_unmeasured: &[bool],
    settings: &mut Settings,
    faults: &mut Faults,
) {
    if is_unmeasured.contains(&true) && !settings.has("distance") {
        settings.require(
            "distance",
            "\"great-circle-km\", as a rate card depends on distance",
        );
    }
    let customers = places.customers.iter().map(|&row| (row, "customer"));
    let rows = places.sites.iter().copied().chain(customers);
    for (((row, column), position), _) in
        (rows.zip(network.positions()).zip(is_unmeasured)).filter(|it| *it.1)
    {
        if position.is_none() {
            let fault = row.fault(
                Code::MissingValue,
                column,
                "has no position, and a rate card needs its distance",
            );
            faults.add(fault.remedy(
                "give its latitude and longitude, or the distance of each of its lanes in lanes",
            ));
        }
    }
}

pub(super) fn modes_of(network: &Network) -> impl Fn(Row) -> ModeId {
    let modes: HashMap<&str, ModeId> = network
        .modes
        .iter_enumerated()
        .map(|(id, mode)| (&**mode, id))
        .collect();
    move |row: Row| modes[row.name("mode")]
}

pub(super) fn key(table: &Table) -> &'static [&'static str] {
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

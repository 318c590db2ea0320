//! Reading lanes and their tariffs.

use std::collections::{BTreeMap, HashMap};

use super::declared::Declared;
use super::terms::Terms;
use super::{Lane, Network, Segment, Tariff};
use crate::table::{Ids, Row, Table};
use crate::{Code, DcId, Fault, Faults, PlantId, RetailerId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Site {
    Plant(PlantId),
    Dc(DcId),
    Retailer(RetailerId),
}

impl Site {
    fn noun(self) -> &'static str {
        match self {
            Self::Plant(_) => "plant",
            Self::Dc(_) => "DC",
            Self::Retailer(_) => "retailer",
        }
    }
}

/// The ids that a lane may join. One that two sites share stands for neither.
pub(super) struct Sites<'a>(Ids<'a, Option<Site>>);

impl<'a> Sites<'a> {
    pub(super) fn new(declared: &Declared<'a>, tables: [&Table; 3], faults: &mut Faults) -> Self {
        let plants = declared
            .plants
            .iter_enumerated()
            .map(|(id, row)| (Site::Plant(id), "plant", row));
        let dcs = declared
            .dcs
            .iter_enumerated()
            .map(|(id, row)| (Site::Dc(id), "dc", row));
        let retailers = declared
            .retailers
            .iter_enumerated()
            .map(|(id, row)| (Site::Retailer(id), "retailer", row));
        let (mut seen, mut sites) = (HashMap::new(), Vec::new());
        for (site, column, row) in plants.chain(dcs).chain(retailers) {
            let name = row.name(column);
            let other: Option<Site> = seen.insert(name, site);
            if let Some(other) = other {
                let fault = row.fault(
                    Code::SharedId,
                    column,
                    format!("is also a {}", other.noun()),
                );
                faults.add(fault.remedy("rename one of them, as a lane could mean either"));
            }
            sites.push((name, other.is_none().then_some(site)));
        }
        let [plants, dcs, retailers] = tables.map(|table| &table.file);
        let ids = Ids::new(&format!("{plants}, {dcs} or {retailers}"), sites);
        Self(ids.complete(tables.iter().all(|table| table.sound)))
    }

    fn ends(
        &self,
        table: &Table,
        faults: &mut Faults,
    ) -> impl Fn(Row) -> Option<(Site, Site)> + use<> {
        let from = self.0.resolve(table, "from", faults);
        let to = self.0.resolve(table, "to", faults);
        move |row: Row| Some((from(row)??, to(row)??))
    }
}

/// Gives the network its listed lanes. Where a card drew one, it fills what the tables leave out.
pub(super) fn connect(
    network: &mut Network,
    sites: &Sites,
    lanes: &Table,
    tariffs: &Table,
    faults: &mut Faults,
) {
    let (lane_ends, tariff_ends) = (sites.ends(lanes, faults), sites.ends(tariffs, faults));
    // A row with a wrong id is already reported, and may be the one that seems to be missing.
    let all_lanes = lanes.sound && lanes.rows().all(|row| lane_ends(row).is_some());
    let all_tariffs = tariffs.sound && tariffs.rows().all(|row| tariff_ends(row).is_some());
    let mut segments = segments(tariffs, tariff_ends, faults);
    for (ends, row) in lanes.keyed(&["from", "to"], faults, lane_ends) {
        let rows = segments.remove(&ends).unwrap_or_default();
        let Some(slot) = slot(network, ends) else {
            faults.add(bad_lane(ends, row));
            continue;
        };
        let drawn = slot.take();
        if rows.is_empty() && drawn.is_none() && all_tariffs {
            let problem = format!("has no tariff in {}", tariffs.file);
            let remedy = "add a row for it there; leave up_to empty for any weight";
            faults.add(lane_fault(Code::MissingTariff, row, problem).remedy(remedy));
        }
        let lead_days = row
            .stated("lead_days")
            .or(drawn.as_ref().map(|lane| lane.lead_days));
        if lead_days.is_none() && matches!(ends.0, Site::Plant(_)) {
            let fault = row.fault(Code::MissingValue, "lead_days", "the cell is empty");
            faults.add(fault.remedy("a lane from a plant needs its lead time"));
        }
        let security_rate =
            (row.stated("security_rate")).or(drawn.as_ref().map(|lane| lane.security_rate));
        if security_rate.is_none() && lanes.has("security_rate") {
            let fault = row.fault(
                Code::Assumed,
                "security_rate",
                "the empty cell was read as 0",
            );
            faults.add(fault.remedy("fill in the cell"));
        }
        let terms = Terms {
            minimum_charge: row.number("minimum_charge"),
            next_break: row.number("next_break") == 1.0,
        };
        let segments = match drawn {
            Some(lane) if rows.is_empty() => lane.tariff.segments,
            _ => rows.iter().map(segment).collect(),
        };
        // A cell that was refused is infinite, and leaves nothing to compute with.
        let is_sound = terms.minimum_charge.is_finite()
            && segments
                .iter()
                .all(|segment| segment.charge(1.0).is_finite())
            && segments.is_sorted_by(|one, next| one.up_to < next.up_to);
        let terms = if is_sound { terms } else { Terms::default() };
        *slot = Some(Lane {
            lead_days: lead_days.unwrap_or(0.0),
            security_rate: security_rate.unwrap_or(0.0),
            tariff: terms.apply(Tariff { segments }),
        });
    }
    for (ends, rows) in segments {
        if let Some(Some(drawn)) = slot(network, ends) {
            drawn.tariff.segments = rows.iter().map(segment).collect();
        } else if all_lanes {
            let problem = format!("is not a lane in {}, so its tariff is not used", lanes.file);
            faults
                .add(lane_fault(Code::Ignored, rows[0], problem).remedy("add the lane to use it"));
        }
    }
}

/// Orders segments. A refused breakpoint repeats no other; the rest are not negative, so they sort
/// by their bits.
pub(super) fn breakpoint_key(row: Row) -> (u64, Option<usize>) {
    let is_refused = row.stated("up_to").is_some_and(f64::is_infinite);
    (
        row.number("up_to").to_bits(),
        is_refused.then(|| row.line()),
    )
}

/// The rows of each lane's tariff, by increasing breakpoint.
fn segments<'a>(
    tariffs: &'a Table,
    ends: impl Fn(Row) -> Option<(Site, Site)>,
    faults: &mut Faults,
) -> BTreeMap<(Site, Site), Vec<Row<'a>>> {
    let key = |row| Some((ends(row)?, breakpoint_key(row)));
    let mut segments = BTreeMap::<_, Vec<_>>::new();
    for ((ends, ..), row) in tariffs.keyed(&["from", "to", "up_to"], faults, key) {
        segments.entry(ends).or_default().push(row);
    }
    segments
}

fn segment(row: &Row) -> Segment {
    Segment {
        up_to: row.number("up_to"),
        fixed_cost: row.number("fixed_cost"),
        rate: row.number("rate"),
    }
}

fn slot(network: &mut Network, ends: (Site, Site)) -> Option<&mut Option<Lane>> {
    match ends {
        (Site::Plant(plant), Site::Dc(dc)) => Some(&mut network.dcs[dc].inbound[plant]),
        (Site::Dc(dc), Site::Retailer(retailer)) => Some(&mut network.dcs[dc].outbound[retailer]),
        _ => None,
    }
}

fn bad_lane((from, to): (Site, Site), row: Row) -> Fault {
    let problem = format!("leads from a {} to a {}", from.noun(), to.noun());
    let mut remedy = "a lane leads from a plant to a DC, or from a DC to a retailer".to_owned();
    if let (Site::Plant(_), Site::Retailer(_)) | (Site::Dc(_), Site::Dc(_)) = (from, to) {
        remedy +=
            "; for direct deliveries or more tiers use model = \"flow\" (depotwise init flow)";
    }
    lane_fault(Code::BadLane, row, problem).remedy(remedy)
}

fn lane_fault(code: Code, row: Row, problem: String) -> Fault {
    let lane = format!("{}, {}", row.name("from"), row.name("to"));
    row.fault(code, "from", problem)
        .column("from+to")
        .value(&lane)
}

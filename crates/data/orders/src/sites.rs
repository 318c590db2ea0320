//! From one list of sites to the tables of plants, DCs and customers.

use std::collections::HashMap;

use instance::table::{
    Cell, Column, File, GROUP, LATITUDE, LONGITUDE, Presence, Row, Schema, Table, TableFile, Writer,
};
use instance::toolkit::{folded, id_order, position};
use instance::{Code, Fault, Faults, Position, cells};

use crate::lines::Lines;
use crate::{Options, Target};

/// Two positions of one customer that are further apart than this are two places.
const SAME_PLACE_KM: f64 = 25.0;
const EARTH_RADIUS_KM: f64 = 6371.0;
const USUAL_REVIEW_DAYS: f64 = 7.0;

const PLACE: [&str; 3] = ["group", "latitude", "longitude"];
const FLOW_TERMS: [&str; 4] = ["fixed_cost", "capacity", "handling_cost", "closing_cost"];
const STOCK_TERMS: [&str; 4] = ["fixed_cost", "capacity", "holding_cost", "review_days"];

const fn term(name: &'static str) -> Column {
    Column::amount(name).or_blank().optional()
}

const SITES: Schema = Schema {
    name: "sites",
    presence: Presence::Filled,
    columns: &[
        Column::id("site").respaced(),
        Column::id("type"),
        GROUP,
        LATITUDE,
        LONGITUDE,
        term("fixed_cost"),
        Column::limit("capacity").optional(),
        term("handling_cost"),
        term("closing_cost"),
        term("holding_cost"),
        term("review_days"),
    ],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tier {
    Plant,
    Dc,
    Customer,
}

impl Tier {
    pub(crate) fn of(row: Row) -> Option<Self> {
        let word = folded(row.id("type")?);
        match word.strip_suffix('s').unwrap_or(&word) {
            "plant" | "factory" | "supplier" => Some(Self::Plant),
            "dc" | "warehouse" | "depot" | "distributioncentre" | "distributioncenter" => {
                Some(Self::Dc)
            }
            "customer" | "retailer" | "store" => Some(Self::Customer),
            _ => None,
        }
    }

    /// The columns, beyond its place, that a model reads of such a site.
    fn terms(self, target: Target) -> &'static [&'static str] {
        match (self, target) {
            (Self::Plant | Self::Dc, Target::Flow) => &FLOW_TERMS,
            (Self::Dc, Target::MultiEchelon) => &STOCK_TERMS,
            _ => &[],
        }
    }
}

pub(crate) fn read(options: &Options, faults: &mut Faults) -> Option<Table> {
    let table = TableFile::new(options.sites.as_ref()?, options.dialect).read(&SITES, faults)?;
    for row in table.rows().filter(|row| row.id("type").is_some()) {
        position(row, faults);
        let Some(tier) = Tier::of(row) else {
            let fault = row.fault(Code::OutOfRange, "type", "is no type of site");
            faults.add(fault.remedy("write plant, dc or customer"));
            continue;
        };
        for column in FLOW_TERMS.iter().chain(&STOCK_TERMS[2..]) {
            if row.number(column) > 0.0
                && row.stated(column).is_some()
                && !tier.terms(options.target).contains(column)
            {
                let problem = format!(
                    "model {} has no use for this at a {}",
                    options.target,
                    row.name("type")
                );
                let fault = Fault::new(Code::Ignored, table.file(), problem).row(row.line());
                faults.add(
                    fault
                        .column(column)
                        .remedy("the instance's README or guide lists what the model takes"),
                );
            }
        }
    }
    Some(table)
}

/// The customers, and the tables of each tier that the list has sites of.
pub(crate) fn tables(
    lines: &Lines,
    list: Option<&Table>,
    options: &Options,
    faults: &mut Faults,
) -> Vec<File> {
    let key = |row| Some((Tier::of(row)?, row.id("site")?));
    let rows = list.map(|list| list.keyed(&["site"], faults, key));
    let mut rows: Vec<_> = rows.into_iter().flatten().collect();
    rows.sort_by(|((_, one), _), ((_, other), _)| id_order(one, other));
    let [plants, dcs, customers] = [Tier::Plant, Tier::Dc, Tier::Customer].map(|tier| {
        let of_tier = rows.iter().filter(|((other, _), _)| *other == tier);
        of_tier.map(|&(_, row)| row).collect::<Vec<_>>()
    });
    let mut files = vec![buyers(lines, &customers, options.target, faults)];
    let terms: &[_] = if options.target == Target::Flow {
        &FLOW_TERMS
    } else {
        &[]
    };
    files.extend(copied("plants.csv", "plant", &plants, terms));
    files.extend(copied("dcs.csv", "dc", &dcs, terms));
    if options.target == Target::MultiEchelon {
        files.extend((!plants.is_empty()).then(|| plant_capacity(&plants, &lines.products)));
        files.extend(
            (!dcs.is_empty())
                .then(|| levels_and_stocking(&dcs, faults))
                .into_iter()
                .flatten(),
        );
    }
    files
}

/// The sites with their place, and with those `terms` that any of them states.
fn copied(file: &str, id: &str, rows: &[Row], terms: &[&'static str]) -> Option<File> {
    let is_stated = |column: &&str| rows.iter().any(|row| row.cell(column) != Cell::Empty);
    let columns: Vec<_> = PLACE
        .iter()
        .chain(terms)
        .copied()
        .filter(is_stated)
        .collect();
    let mut table = Writer::new(file, [id].into_iter().chain(columns.iter().copied()));
    for row in rows {
        table.row(
            ["site"]
                .iter()
                .chain(&columns)
                .map(|column| row.cell(column)),
        );
    }
    (!rows.is_empty()).then(|| table.finish())
}

/// Those of the lines and those of the list, whose position wins.
fn buyers(lines: &Lines, listed: &[Row], target: Target, faults: &mut Faults) -> File {
    let ordering = lines.customers.iter().zip(positions(lines, faults));
    let mut all: HashMap<_, _> = ordering
        .map(|(&id, position)| (id, (None, position)))
        .collect();
    for &row in listed {
        let (group, known) = all.entry(row.name("site")).or_default();
        (*group, *known) = (row.id("group"), position(row, faults).or(*known));
    }
    let mut all: Vec<_> = all.into_iter().collect();
    all.sort_by(|(one, _), (other, _)| id_order(one, other));
    let has_groups = all.iter().any(|(_, (group, _))| group.is_some());
    let kept = |at: &usize| *at != 1 || has_groups;
    let (file, id) = target.buyers();
    let header = [id, "group", "latitude", "longitude"];
    let mut table = Writer::new(
        &format!("{file}.csv"),
        (0..4).filter(kept).map(|at| header[at]),
    );
    for (id, (group, at)) in all {
        let row = cells![
            id,
            group,
            at.map(|at| at.latitude),
            at.map(|at| at.longitude)
        ];
        table.row((0..4).filter(kept).map(|at| row[at]));
    }
    table.finish()
}

/// Each customer's position on its latest line that has one.
fn positions(lines: &Lines, faults: &mut Faults) -> Vec<Option<Position>> {
    let mut positions = vec![None; lines.customers.len()];
    let Some((north, east)) = lines
        .columns
        .latitude
        .as_ref()
        .zip(lines.columns.longitude.as_ref())
    else {
        return positions;
    };
    for own in lines
        .all
        .chunk_by(|one, next| one.customer == next.customer)
    {
        let placed = own.iter().filter_map(|line| {
            let (latitude, longitude) = (line.row.stated(north)?, line.row.stated(east)?);
            Some((
                line,
                Position {
                    latitude,
                    longitude,
                },
            ))
        });
        let Some((latest, here)) = placed.clone().max_by_key(|(line, _)| line.day) else {
            continue;
        };
        positions[latest.customer] = Some(here);
        let is_far =
            |there| there != here && EARTH_RADIUS_KM * here.angle_to(there) > SAME_PLACE_KM;
        if let Some((other, _)) = placed.into_iter().find(|&(_, there)| is_far(there)) {
            let problem = format!(
                "is at another place in row {}, which was taken",
                latest.row.line()
            );
            let fault = other
                .row
                .fault(Code::Assumed, &lines.columns.customer, problem);
            faults.add(fault.remedy("if it has several addresses, name the column of the delivery address as --customer"));
        }
    }
    positions
}

/// Every plant makes every product, with no limit.
fn plant_capacity(plants: &[Row], products: &[&str]) -> File {
    let mut table = Writer::new("plant_capacity.csv", ["plant", "product", "capacity"]);
    for plant in plants {
        for &product in products {
            table.row([plant.cell("site"), product.into(), Cell::Empty]);
        }
    }
    table.finish()
}

/// Each DC has one level, and stocks every product.
fn levels_and_stocking(dcs: &[Row], faults: &mut Faults) -> [File; 2] {
    let mut levels = Writer::new("dc_levels.csv", ["dc", "level", "capacity", "fixed_cost"]);
    let mut stocking = Writer::new("stocking.csv", ["dc", "holding_cost", "review_days"]);
    for dc in dcs {
        let id = dc.name("site");
        levels.row(cells![
            id,
            "standard",
            dc.stated("capacity"),
            dc.number("fixed_cost")
        ]);
        let review_days = dc.stated("review_days").unwrap_or(USUAL_REVIEW_DAYS);
        stocking.row(cells![id, dc.number("holding_cost"), review_days]);
        if dc.stated("holding_cost").is_none() {
            let fault = dc.fault(
                Code::Assumed,
                "holding_cost",
                "stock at this DC was taken to be free",
            );
            faults.add(
                fault.remedy("give the cost per unit and period, here or in the table stocking"),
            );
        }
    }
    [levels.finish(), stocking.finish()]
}

//! Daskin's tables of US cities.

use std::path::Path;

use index_vec::IndexVec;

use crate::generate::cities::{City, territory};
use crate::location::{Model, Territory};
use crate::table::{Column, Dialect, Presence, Range, Row, Schema, TableFile};
use crate::{CustomerId, Faults, Position};

const CITIES: Schema = Schema {
    name: "cities",
    presence: Presence::Filled,
    columns: &[
        Column::id("index"),
        Column::amount("population"),
        Column::amount("fixed_cost"),
        Column::number("latitude", Range::Between(-90.0, 90.0)),
        Column::number("longitude_west", Range::Between(-180.0, 180.0)),
    ],
};

pub(super) fn read(path: &Path, model: Model, seed: u64, faults: &mut Faults) -> Option<Territory> {
    let table = TableFile::new(path, Dialect::default()).read(&CITIES, faults)?;
    let rows: IndexVec<CustomerId, _> = table.declare("index", faults);
    let city = |row: &Row| City {
        population: row.number("population"),
        fixed_cost: row.number("fixed_cost"),
        position: Position {
            latitude: row.number("latitude"),
            longitude: 0.0 - row.number("longitude_west"),
        },
    };
    let cities: Vec<_> = rows.iter().map(city).collect();
    Some(territory(&cities, cities.len(), model, seed))
}

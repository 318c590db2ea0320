//! Taking over the user's rate cards.

use instance::Faults;
use instance::table::{Cell, File, TableFile, Writer};
use instance::toolkit::{Layout, folded};

use crate::Options;

/// The cards as a clean table. Either model's word for the tier of buyers will do.
pub(crate) fn copy(options: &Options, layout: &Layout, faults: &mut Faults) -> Option<File> {
    let schema = layout.table("rate_cards")?;
    let cards =
        TableFile::new(options.rate_cards.as_ref()?, options.dialect).read(schema, faults)?;
    let columns = schema.columns.iter().map(|column| column.name());
    let columns: Vec<_> = columns.filter(|column| cards.has(column)).collect();
    let mut table = Writer::new(&schema.file(), columns.iter().copied());
    let tier = |name: &str| match &*folded(name) {
        "plants" => Some("plants"),
        "dcs" => Some("dcs"),
        "customers" | "retailers" => Some(options.target.buyers().0),
        _ => None,
    };
    for row in cards.rows() {
        table.row(
            columns
                .iter()
                .map(|&column| match (column, row.cell(column)) {
                    ("from" | "to", Cell::Text(name)) => tier(name).unwrap_or(name).into(),
                    (_, cell) => cell,
                }),
        );
    }
    Some(table.finish())
}

//! Reading pins from text and from a planner's table of assignments.

use std::collections::BTreeMap;
use std::path::Path;

use super::catalogue::Catalogue;
use super::{Pin, RuleError};
use crate::table::{Column, Dialect, Presence, Schema, TableFile};
use crate::{Code, DcId, Fault, Faults};

/// A buyer, and one product or else all that have no pin of their own.
pub(super) type Target = (usize, Option<usize>);

const BY_RETAILER: Schema = Schema {
    name: "assignment",
    presence: Presence::Filled,
    columns: &[
        Column::id("retailer"),
        Column::id("product").or_blank().optional(),
        Column::id("dc").or_blank(),
    ],
};

const BY_CUSTOMER: Schema = Schema {
    name: "assignment",
    presence: Presence::Filled,
    columns: &[Column::id("customer"), Column::id("dc").or_blank()],
};

const BY_CUSTOMER_AND_PRODUCT: Schema = Schema {
    columns: &[
        Column::id("customer"),
        Column::id("product").or_blank().optional(),
        Column::id("dc").or_blank(),
    ],
    ..BY_CUSTOMER
};

pub(super) fn resolve(catalogue: &Catalogue, pin: &Pin) -> Result<(Target, DcId), RuleError> {
    let (buyer, product, dc) = match pin {
        Pin::Text(text) => split(catalogue, text)?,
        Pin::Retailer {
            retailer,
            product,
            dc,
        } => (&**retailer, product.as_deref(), &**dc),
        Pin::Customer { customer, dc } => (&**customer, None, &**dc),
    };
    let buyer = catalogue.buyers.find(buyer, "pin")?;
    let product = product.map(|product| catalogue.products.find(product, "pin"));
    let dc = DcId::new(catalogue.dcs.find(dc, "pin")?);
    Ok(((buyer, product.transpose()?), dc))
}

/// Ids may hold `=` and `:` themselves, so it takes the split that makes most of them known.
fn split<'t>(
    catalogue: &Catalogue,
    text: &'t str,
) -> Result<(&'t str, Option<&'t str>, &'t str), RuleError> {
    let halves = |text: &'t str, mark: char| {
        let marks = text.match_indices(mark);
        marks.map(move |(at, _)| (&text[..at], &text[at + 1..]))
    };
    let splits = halves(text, '=').flat_map(|(left, dc)| {
        let with_product = halves(left, ':').filter(|_| catalogue.has_products());
        let with_product = with_product.map(move |(buyer, product)| (buyer, Some(product), dc));
        [(left, None, dc)].into_iter().chain(with_product)
    });
    let unknown = |&(buyer, product, dc): &(&str, Option<&str>, &str)| {
        let is_known = [
            catalogue.dcs.get(dc).is_some(),
            catalogue.buyers.get(buyer).is_some(),
            product.is_none_or(|product| catalogue.products.get(product).is_some()),
        ];
        (is_known.map(|is_known| !is_known), product.is_none())
    };
    splits
        .min_by_key(unknown)
        .ok_or_else(|| RuleError::Malformed {
            text: text.to_owned(),
            forms: match (catalogue.has_retailers(), catalogue.has_products()) {
                (true, _) => "RETAILER=DC or RETAILER:PRODUCT=DC",
                (false, true) => "CUSTOMER=DC or CUSTOMER:PRODUCT=DC",
                (false, false) => "CUSTOMER=DC",
            },
        })
}

/// A row without a DC pins nothing. With `is_whole`, every demand that must be served needs one.
pub(super) fn read(
    catalogue: &Catalogue,
    path: &Path,
    is_whole: bool,
) -> Result<BTreeMap<Target, DcId>, Faults> {
    let mut faults = Faults::new(path);
    let source = TableFile::new(path, Dialect::default());
    let file = source.name();
    let schema = match (catalogue.has_retailers(), catalogue.has_products()) {
        (true, _) => &BY_RETAILER,
        (false, true) => &BY_CUSTOMER_AND_PRODUCT,
        (false, false) => &BY_CUSTOMER,
    };
    let Some(table) = source.read(schema, &mut faults) else {
        return faults.conclude(None);
    };
    let buyer = (catalogue.buyers.for_tables()).resolve(&table, catalogue.buyers.kind, &mut faults);
    let dc = catalogue
        .dcs
        .for_tables()
        .resolve(&table, "dc", &mut faults);
    let product = (catalogue.has_products()).then(|| {
        catalogue
            .products
            .for_tables()
            .resolve(&table, "product", &mut faults)
    });
    let (mut pins, mut are_all_known) = (BTreeMap::new(), true);
    for row in table.rows().filter(|row| row.id("dc").is_some()) {
        let named = product.as_ref().filter(|_| row.id("product").is_some());
        let product = named.map_or(Some(None), |product| product(row).map(Some));
        let (Some(buyer), Some(product), Some(dc)) = (buyer(row), product, dc(row)) else {
            are_all_known = false;
            continue;
        };
        let (first, line) = *pins.entry((buyer, product)).or_insert((dc, row.line()));
        if first != dc {
            let (what, first) = (catalogue.name(buyer, product), catalogue.dcs.ids[first]);
            let problem = format!("serves {what}, which row {line} gives to {first}");
            faults.add(
                row.fault(Code::RepeatedId, "dc", problem)
                    .remedy("keep one DC for it"),
            );
        }
    }
    let pins = pins
        .into_iter()
        .map(|(target, (dc, _))| (target, DcId::new(dc)))
        .collect();
    // A row with a wrong id is already reported, and may be the one that seems to be missing.
    if is_whole && are_all_known {
        for what in unassigned(catalogue, &pins) {
            let fault = Fault::new(Code::MissingValue, &file, "has no DC").value(&what);
            faults.add(
                fault.remedy("give it one, or use the table as `pins` to leave the choice free"),
            );
        }
    }
    faults.conclude(Some(pins))
}

fn unassigned(catalogue: &Catalogue, pins: &BTreeMap<Target, DcId>) -> Vec<String> {
    let buyers =
        (0..catalogue.buyers.ids.len()).filter(|&buyer| !pins.contains_key(&(buyer, None)));
    let mut names = Vec::new();
    for buyer in buyers {
        let mut demands = catalogue.demands_of(buyer);
        let count = demands.len();
        demands.retain(|&demand @ (_, product)| {
            catalogue.must_serve(demand) && !pins.contains_key(&(buyer, Some(product)))
        });
        if count > 0 && demands.len() == count {
            names.push(catalogue.name(buyer, None));
        } else {
            names.extend(
                demands
                    .iter()
                    .map(|&(_, product)| catalogue.name(buyer, Some(product))),
            );
        }
    }
    names
}

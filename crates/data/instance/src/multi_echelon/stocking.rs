//! Reading `stocking`, where a row without a DC or a product covers them all.

use super::{Network, Stocking};
use crate::table::{Ids, Row, Table};
use crate::{Code, DcId, Faults, ProductId};

type Scope = (Option<DcId>, Option<ProductId>);

pub(super) fn read(
    network: &mut Network,
    table: &Table,
    (dcs, products): (&Ids<DcId>, &Ids<ProductId>),
    faults: &mut Faults,
) {
    let dc = dcs.resolve(table, "dc", faults);
    let product = products.resolve(table, "product", faults);
    // No id stands for all, and sorts before any, so that the more specific row comes later.
    let key = |row: Row| {
        let dc = row.id("dc").map_or(Some(None), |_| dc(row).map(Some))?;
        let product = row
            .id("product")
            .map_or(Some(None), |_| product(row).map(Some))?;
        Some((dc, product))
    };
    let (dcs, products) = (network.dcs.len(), network.products.len());
    let covered = |id: Option<usize>, count| id.map_or(0..count, |id| id..id + 1);
    let rows: Vec<_> = table.keyed(&["dc", "product"], faults, key).collect();
    check_overlap(&rows, faults);
    for ((dc, product), row) in rows {
        let stocking = Stocking {
            holding_cost: row.number("holding_cost"),
            review_days: row.number("review_days"),
        };
        for site in &mut network.dcs.raw[covered(dc.map(DcId::index), dcs)] {
            site.stocking.raw[covered(product.map(ProductId::index), products)]
                .fill(Some(stocking));
        }
    }
}

/// A row for a DC and a row for a product both cover that product at that DC.
fn check_overlap(rows: &[(Scope, Row)], faults: &mut Faults) {
    let is_stated = |key| rows.binary_search_by_key(&key, |&(key, _)| key).is_ok();
    let by_product = rows
        .iter()
        .filter_map(|&(key, row)| Some((key.1.filter(|_| key.0.is_none())?, row)));
    for (product, row) in by_product {
        let mut by_dc = rows
            .iter()
            .filter(|((dc, product), _)| dc.is_some() && product.is_none());
        if let Some((_, other)) = by_dc.find(|((dc, _), _)| !is_stated((*dc, Some(product)))) {
            let problem = format!("gives way at {} to that DC's own row", other.name("dc"));
            let fault = row.fault(Code::Assumed, "product", problem);
            faults.add(fault.remedy("add a row with both the DC and the product to settle it"));
        }
    }
}

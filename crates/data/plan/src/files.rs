//! A plan as a folder of tables.

use std::path::Path;

use index_vec::{Idx, IndexVec};
use instance::table::{Folder, Ids};
use instance::{Faults, Instance};

use crate::{Plan, location, multi_echelon};

/// Every file name that [`tables`] may return.
pub const TABLE_FILES: [&str; 13] = [
    "open_dcs.csv",
    "assignment.csv",
    "sourcing.csv",
    "orders.csv",
    "routes.csv",
    "stock.csv",
    "shipments.csv",
    "production.csv",
    "utilisation.csv",
    "policies.csv",
    "unserved.csv",
    "route_summary.csv",
    "shortages.csv",
];

/// The name and bytes of each decision table and derived table of a plan. A plan that was made
/// for another instance has none.
pub fn tables(instance: &Instance, plan: &Plan) -> Vec<(String, Vec<u8>)> {
    match (instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) if plan.fits(network) => {
            let mut files = multi_echelon::decision_tables(network, plan);
            files.extend(multi_echelon::derived_tables(network, plan));
            files
        }
        (Instance::Location(territory), Plan::Location(plan)) if plan.fits(territory) => {
            let mut files = location::decision_tables(territory, plan);
            files.extend(location::derived_tables(territory, plan));
            files
        }
        _ => Vec::new(),
    }
}

/// Reads a plan's decision tables. Whether the plan is feasible is for
/// [`evaluate`](crate::evaluate) to say.
pub fn read(instance: &Instance, path: &Path) -> Result<Plan, Faults> {
    let folder = Folder::open(path, "open_dcs.csv and the plan's other tables")?;
    let mut faults = Faults::new(path);
    let plan = match instance {
        Instance::MultiEchelon(network) => {
            Plan::MultiEchelon(multi_echelon::read(network, &folder, &mut faults))
        }
        Instance::Location(territory) => {
            Plan::Location(location::read(territory, &folder, &mut faults))
        }
    };
    faults.conclude(Some(plan))
}

/// The ids of one of the instance's tables.
pub(crate) fn ids<'a, Id: Idx, Entity>(
    table: &str,
    entities: &'a IndexVec<Id, Entity>,
    id: impl Fn(&Entity) -> &str,
) -> Ids<'a, Id> {
    let ids = entities
        .iter_enumerated()
        .map(|(index, entity)| (id(entity), index));
    Ids::new(&format!("the instance's {table}.csv"), ids)
}

/// The share of a capacity that is used; `None` where there is no limit.
pub(crate) fn utilisation(used: f64, capacity: f64) -> Option<f64> {
    capacity.is_finite().then_some(used / capacity)
}

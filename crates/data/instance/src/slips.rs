//! Warnings about data that is well formed, but probably not what was meant.

use std::collections::BTreeMap;

use crate::table::{Role, Row, Table};
use crate::words::amount;
use crate::{Code, Faults, Position};

/// Below a thousand, so that a slip in a value that was smaller than most still shows.
const OUTLIER_RATIO: f64 = 200.0;
/// An outlier also stands this far from nine tenths of the values; a long tail does not.
const OUTLIER_GAP: f64 = 10.0;
const EARTH_RADIUS_KM: f64 = 6371.0;
const NEARBY_KM: f64 = 1000.0;

/// Warns of each site that lies far from the others, and would lie among them if its latitude and
/// longitude changed places.
pub fn swapped_positions(tables: &[&Table], faults: &mut Faults) {
    let placed = |row| {
        let degrees = |column| Row::stated(row, column).filter(|value| value.is_finite());
        Some((row, [degrees("latitude")?, degrees("longitude")?]))
    };
    let rows = tables.iter().flat_map(|table| table.rows());
    let sites: Vec<_> = rows.filter_map(placed).collect();
    if sites.len() < 3 {
        return;
    }
    let centre = [0, 1].map(|axis| median(sites.iter().map(|(_, at)| at[axis])));
    let position = |[latitude, longitude]: [f64; 2]| Position {
        latitude,
        longitude,
    };
    let away = |at| EARTH_RADIUS_KM * position(centre).angle_to(position(at));
    let usual = median(sites.iter().map(|&(_, at)| away(at)));
    for (row, [latitude, longitude]) in sites {
        let (as_is, swapped) = (away([latitude, longitude]), away([longitude, latitude]));
        let would_fit = longitude.abs() <= 90.0 && swapped <= NEARBY_KM.max(4.0 * usual);
        if would_fit && as_is > NEARBY_KM.max(2.0 * usual.max(swapped)) {
            let problem = format!(
                "puts the site {as_is:.0} km from the middle of the network, \
                 but {swapped:.0} km if it is the longitude"
            );
            let fault = row.fault(Code::SwappedPosition, "latitude", problem);
            faults.add(fault.remedy("check that latitude and longitude are not swapped"));
        }
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// Warns of each cost that is out of all scale with its column, or else with the rows that share
/// its ids in the `group` columns.
pub fn outlying_costs(table: &Table, group: Option<[&str; 2]>, faults: &mut Faults) {
    report_outliers(table, faults, |role, costs| {
        let mut found: BTreeMap<_, _> = outliers(costs, role == Role::Cost).collect();
        found.extend(group.iter().flat_map(|group| outliers_by(group, costs)));
        found
    });
}

/// As [`outlying_costs`], where only the rows that share an id are of one scale.
pub(crate) fn outlying_within(table: &Table, group: &str, faults: &mut Faults) {
    report_outliers(table, faults, |_, costs| outliers_by(&[group], costs));
}

type Cost<'a> = (Row<'a>, f64);
/// Rows by their line, each with what is odd about it.
type Outliers<'a> = BTreeMap<usize, (Row<'a>, String)>;

fn report_outliers<'a>(
    table: &'a Table,
    faults: &mut Faults,
    find: impl Fn(Role, &[Cost<'a>]) -> Outliers<'a>,
) {
    let columns = table.schema.columns.iter();
    for column in columns.filter(|column| matches!(column.role, Role::Cost | Role::Freight)) {
        let cost = |row| {
            let cost = Row::stated(row, column.name)?;
            (cost > 0.0 && cost.is_finite() && !means_never(cost)).then_some((row, cost))
        };
        let costs: Vec<_> = table.rows().filter_map(cost).collect();
        for (row, problem) in find(column.role, &costs).into_values() {
            let remedy = "check its unit, its decimal mark and its thousands separator";
            faults.add(
                row.fault(Code::Outlier, column.name, problem)
                    .remedy(remedy),
            );
        }
    }
}

/// People rule a choice out by a row of nines, or by a very large power of ten.
fn means_never(cost: f64) -> bool {
    let is_power = |value: f64, least| (least..=15).any(|digits| value == 10_f64.powi(digits));
    cost >= 9999.0 && (is_power(cost.floor() + 1.0, 4) || is_power(cost, 9))
}

fn outliers_by<'a>(group: &[&str], costs: &[Cost<'a>]) -> Outliers<'a> {
    let mut groups = BTreeMap::<Vec<_>, Vec<_>>::new();
    for &(row, cost) in costs {
        let key = group.iter().map(|column| row.id(column)).collect();
        groups.entry(key).or_default().push((row, cost));
    }
    groups
        .values()
        .flat_map(|costs| outliers(costs, true))
        .collect()
}

/// Those far above the others, and with `both_ways` those far below too.
fn outliers<'a>(
    costs: &[Cost<'a>],
    both_ways: bool,
) -> impl Iterator<Item = (usize, (Row<'a>, String))> {
    let mut sorted: Vec<_> = costs.iter().map(|&(_, cost)| cost).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    costs.iter().filter_map(move |&(row, cost)| {
        let last = sorted.len() - 1;
        let (usual, high) = (sorted[last / 2], sorted[last * 9 / 10]);
        let low = sorted[last - last * 9 / 10];
        let comparison = if cost >= (OUTLIER_RATIO * usual).max(OUTLIER_GAP * high) {
            format!("{:.0} times", cost / usual)
        } else if both_ways && cost <= (usual / OUTLIER_RATIO).min(low / OUTLIER_GAP) {
            format!("1/{:.0} of", usual / cost)
        } else {
            return None;
        };
        let problem = format!("is {comparison} the usual {} around it", amount(usual));
        Some((row.line(), (row, problem)))
    })
}

/// Warns of a site that can play no part. `lack` completes a sentence about its id.
pub fn unreachable(row: Row, column: &str, lack: &str, faults: &mut Faults) {
    let fault = row.fault(Code::Unreachable, column, lack);
    faults.add(fault.remedy("add the rows that it lacks, or remove it"));
}

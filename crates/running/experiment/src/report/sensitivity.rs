//! What the plans are made of under each variation: the rows of the paper's Appendix D.

use std::collections::BTreeSet;

use super::comparison::{Comparison, of_method};
use super::measure::{Measure, PERCENT, Style};
use super::run::{Run, percent};
use super::table::{Column, Table};

const STOCK_COSTS: [&str; 3] = ["safety_stock", "anticipation_stock", "cycle_stock"];
const STOCK_UNITS: [&str; 3] = [
    "safety_stock_units",
    "anticipation_stock_units",
    "cycle_stock_units",
];

/// A column for each variation and a table for each method; without variations, a column each.
pub(super) fn tables(comparison: &Comparison) -> Vec<Table> {
    let rows = rows(&comparison.runs);
    let table = |title: String, columns: Vec<(&str, Vec<&Run>)>| {
        let names = Column::text("Mean", rows.iter().map(|row| row.name.clone()));
        let columns = columns
            .iter()
            .map(|(name, runs)| Column::figures(name, "", rows.iter().map(|row| row.of(runs))));
        Table {
            title,
            note: String::new(),
            conditions: String::new(),
            columns: [names].into_iter().chain(columns).collect(),
        }
    };
    let (variations, labels) = (comparison.by_variation(), comparison.labels());
    if variations.len() == 1 {
        let columns = labels
            .iter()
            .map(|label| (*label, of_method(&comparison.runs, label)));
        return vec![table(
            "What the plans are made of".to_owned(),
            columns.collect(),
        )];
    }
    let for_method = |label: &&str| {
        let columns = variations
            .iter()
            .map(|set| (set.names[0].as_str(), of_method(&set.runs, label)));
        table(format!("Sensitivity of {label}"), columns.collect())
    };
    labels.iter().map(for_method).collect()
}

fn rows<'a>(runs: &[&'a Run]) -> Vec<Measure<'a>> {
    let records = || runs.iter().filter_map(|run| run.record.as_ref());
    let mut rows = vec![
        Measure::new("Runs with a plan", |runs| {
            format!(
                "{} of {}",
                runs.iter().filter(|run| run.objective().is_some()).count(),
                runs.len()
            )
        })
        .marking_resumed(),
        Measure::mean("Optimality gap %", PERCENT, |run| run.gap_percent()),
    ];
    let mut costs = records()
        .map(|it| &it.costs)
        .filter(|it| !it.is_empty())
        .peekable();
    if costs.peek().is_some() && costs.all(|it| STOCK_COSTS.iter().all(|key| it.contains_key(*key)))
    {
        rows.extend(appendix_d());
        return rows;
    }
    let components: BTreeSet<_> = records().flat_map(|record| record.costs.keys()).collect();
    let measures: BTreeSet<_> = records()
        .flat_map(|record| record.measures.keys())
        .collect();
    rows.extend(components.into_iter().map(|name| {
        Measure::mean(&name.replace('_', " "), Style::Amount, |run| {
            run.component(name)
        })
    }));
    rows.push(Measure::mean("Objective", Style::Amount, |run| {
        run.objective()
    }));
    rows.extend(measures.into_iter().map(|name| {
        Measure::mean(&name.replace('_', " "), Style::Amount, |run| {
            run.measure(name)
        })
    }));
    rows
}

fn appendix_d() -> Vec<Measure<'static>> {
    let costs = |name, parts: &'static [&str]| {
        Measure::mean(name, Style::Amount, move |run| {
            parts.iter().map(|part| run.component(part)).sum()
        })
    };
    let measures = |name, parts: &'static [&str]| {
        Measure::mean(name, Style::Amount, move |run| {
            parts.iter().map(|part| run.measure(part)).sum()
        })
    };
    vec![
        costs("Location costs", &["location"]),
        costs("Inventory costs", &STOCK_COSTS),
        costs(
            "Transportation costs",
            &["inbound_freight", "outbound_freight"],
        ),
        costs("Security costs", &["security"]),
        Measure::mean("Total costs", Style::Amount, |run| run.objective()),
        costs("Safety stock costs", &STOCK_COSTS[..1]),
        costs("Anticipation stock costs", &STOCK_COSTS[1..2]),
        costs("Cycle stock costs", &STOCK_COSTS[2..]),
        measures("Safety stock units", &STOCK_UNITS[..1]),
        measures("Anticipation stock units", &STOCK_UNITS[1..2]),
        measures("Cycle stock units", &STOCK_UNITS[2..]),
        measures("Total units", &STOCK_UNITS),
        measures("Open DCs", &["open_dcs"]),
        measures("Installed capacity", &["installed_capacity"]),
        Measure::mean("Used capacity %", PERCENT, |run| {
            percent(
                run.measure("used_capacity")?,
                run.measure("installed_capacity")?,
            )
        }),
        measures("Max weight plant-DC", &["inbound_weight_max"]),
        measures("Mean weight plant-DC", &["inbound_weight_mean"]),
        measures("Min weight plant-DC", &["inbound_weight_min"]),
        measures("Max weight DC-retailer", &["outbound_weight_max"]),
        measures("Mean weight DC-retailer", &["outbound_weight_mean"]),
        measures("Min weight DC-retailer", &["outbound_weight_min"]),
    ]
}

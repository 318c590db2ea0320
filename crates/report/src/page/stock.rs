//! The stock that a plan holds: by period where the model has periods, and otherwise by DC.

use std::collections::HashMap;

use instance::Instance;
use instance::multi_echelon::Network;

use super::bars::{self, Bar};
use crate::Report;
use crate::chart::{Axis, Chart, Marks, Series, colour};
use crate::graph::Role;
use crate::html::{self, paragraph};
use crate::table::{Style, Table, heading};

/// Each column of the stock table that is drawn, and its colour.
const KINDS: [(&str, usize); 3] = [
    ("safety_stock", 6),
    ("cycle_stock", 5),
    ("anticipation_stock", 4),
];
const MOST_CHARTS: usize = 6;

pub(super) fn in_all(report: &Report) -> String {
    match (
        report.instance,
        report.table("stock"),
        report.table("policies"),
    ) {
        (Instance::MultiEchelon(network), Some(stock), _) if stock.height() > 0 => {
            let note = "Safety stock covers chance, cycle stock the days between reviews, and \
                        anticipation stock is bought ahead of need.";
            paragraph("note", note) + &chart(network, stock, None) + &legend_of(stock)
        }
        (_, _, Some(policies)) => on_average(report, policies),
        _ => String::new(),
    }
}

pub(super) fn by_dc(report: &Report) -> String {
    let (Instance::MultiEchelon(network), Some(stock)) = (report.instance, report.table("stock"))
    else {
        return String::new();
    };
    let mut dcs: Vec<_> = report
        .graph
        .with_role(Role::OpenDc)
        .map(|it| it.1)
        .collect();
    if dcs.len() < 2 || stock.height() == 0 {
        return String::new();
    }
    dcs.sort_by(|one, other| other.amount.total_cmp(&one.amount));
    let mut note = String::from("Each chart has its own scale.");
    if dcs.len() > MOST_CHARTS {
        note += &format!(" These are the busiest {MOST_CHARTS} of {}.", dcs.len());
    }
    let charts = dcs.iter().take(MOST_CHARTS);
    let charts: String = charts
        .map(|dc| chart(network, stock, Some(dc.id)))
        .collect();
    paragraph("note", &note) + &legend_of(stock) + &format!("<div class='charts'>{charts}</div>")
}

/// Of those of the kinds, by position, that the plan holds.
fn legend(is_held: impl Fn(usize) -> bool) -> String {
    let keys = KINDS.map(|(column, colour)| (colour, heading(column)));
    let held = keys.iter().enumerate().filter(|(kind, _)| is_held(*kind));
    html::legend(held.map(|(_, (colour, name))| (*colour, name.as_str())))
}

fn legend_of(stock: &Table) -> String {
    legend(|kind| (0..stock.height()).any(|row| stock.number(KINDS[kind].0, row) > Some(0.0)))
}

fn chart(network: &Network, stock: &Table, dc: Option<&str>) -> String {
    let periods: Vec<_> = network.periods.iter().map(|it| it.id.as_str()).collect();
    let positions: HashMap<_, _> = periods.iter().copied().zip(0..).collect();
    let mut units = vec![[0.0; KINDS.len()]; periods.len()];
    for row in (0..stock.height()).filter(|&row| dc.is_none_or(|dc| stock.text("dc", row) == dc)) {
        if let Some(&period) = positions.get(stock.text("period", row)) {
            let sums: &mut [f64; KINDS.len()] = &mut units[period];
            for (sum, (column, _)) in sums.iter_mut().zip(KINDS) {
                *sum += stock.number(column, row).unwrap_or(0.0).max(0.0);
            }
        }
    }
    let series = KINDS
        .iter()
        .enumerate()
        .map(|(kind, &(column, colour))| Series {
            name: heading(column),
            colour,
            dashed: false,
            points: (0..)
                .map(f64::from)
                .zip(units.iter().map(|sums| sums[kind]))
                .collect(),
        });
    let highest = units
        .iter()
        .map(|sums| sums.iter().sum())
        .fold(1.0, f64::max);
    let chart = Chart {
        title: dc.unwrap_or("Stock by period, in all DCs"),
        across: Axis::named("period", &periods),
        up: Axis::linear("units", 0.0, 1.04 * highest),
        marks: Marks::Columns,
        series: series.collect(),
    };
    chart.figure()
}

/// The table has a row for each open DC in turn.
fn on_average(report: &Report, policies: &Table) -> String {
    let dcs = report.graph.with_role(Role::OpenDc).enumerate();
    let held = dcs.map(|(row, (_, dc))| {
        // Under random yield a delivery is less than the order.
        let orders = policies
            .number("orders_per_year", row)
            .filter(|it| *it > 0.0);
        let cycle = orders.map(|orders| dc.amount / orders / 2.0);
        (
            dc.id,
            [policies.number("safety_stock", row), cycle].map(Option::unwrap_or_default),
        )
    });
    let held: Vec<_> = held.collect();
    let legend = legend(|kind| held.iter().any(|(_, units)| units.get(kind) > Some(&0.0)));
    let totals = || held.iter().map(|(_, [safety, cycle])| safety + cycle);
    if totals().all(|total| total == 0.0) {
        return String::new();
    }
    let style = Style::fitting(totals());
    let bars = held.iter().zip(totals()).map(|(&(dc, units), total)| Bar {
        name: dc.to_owned(),
        parts: KINDS.iter().map(|kind| colour(kind.1)).zip(units).collect(),
        figures: vec![style.show(total)],
    });
    let note = "Average units at each DC. Cycle stock is half a delivery.";
    paragraph("note", note) + &bars::ranked(bars.collect(), None) + &legend
}

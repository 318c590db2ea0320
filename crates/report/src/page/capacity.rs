//! How full the DCs and the vehicles are.

use instance::Instance;
use instance::multi_echelon::Network;

use super::bars::{self, Bar};
use crate::Report;
use crate::chart::{self, Axis, COLOURS, Chart, Marks, Series};
use crate::graph::Role;
use crate::html::{self, paragraph};
use crate::table::{Style, Table};

pub(super) fn of_dcs(report: &Report) -> String {
    match (report.instance, report.table("utilisation")) {
        (Instance::MultiEchelon(network), Some(table)) if table.height() > 0 => {
            over_time(report, network, table)
        }
        (Instance::Location(_), Some(table)) if table.height() > 0 => by_dc(report, table),
        _ => String::new(),
    }
}

fn has_limits(utilisation: &Table) -> bool {
    (0..utilisation.height()).any(|row| utilisation.number("utilisation", row).is_some())
}

/// The table has a row for each period of each open DC in turn.
fn over_time(report: &Report, network: &Network, table: &Table) -> String {
    let periods: Vec<_> = network.periods.iter().map(|it| it.id.as_str()).collect();
    let (column, scale, unit, note) = if has_limits(table) {
        (
            "utilisation",
            100.0,
            "% of capacity",
            "The share of each DC's capacity that a period's sales and closing stock take.",
        )
    } else {
        (
            "volume",
            1.0,
            "volume",
            "No open DC has a limit, so this is the volume of sales and closing stock.",
        )
    };
    let open = report.graph.with_role(Role::OpenDc).enumerate();
    let series = open.map(|(index, (_, dc))| {
        let point = |period: usize| {
            let value = table.number(column, index * periods.len() + period)?;
            Some((period as f64, scale * value))
        };
        Series {
            name: dc.id.to_owned(),
            colour: dc.colour.unwrap_or(0),
            dashed: false,
            points: (0..periods.len()).filter_map(point).collect(),
        }
    });
    let mut series: Vec<_> = series.filter(|it| !it.points.is_empty()).collect();
    let peak = |series: &Series| series.points.iter().map(|it| it.1).fold(0.0, f64::max);
    let mut note = note.to_owned();
    if series.len() > COLOURS.len() {
        note += &format!(
            " These are the fullest {} of {}.",
            COLOURS.len(),
            series.len()
        );
        series.sort_by(|one, other| peak(other).total_cmp(&peak(one)));
        series.truncate(COLOURS.len());
        // The map's colours repeat among so many DCs.
        series
            .iter_mut()
            .zip(0..)
            .for_each(|(it, colour)| it.colour = colour);
    }
    let legend = html::legend(series.iter().map(|it| (it.colour, it.name.as_str())));
    let chart = Chart {
        title: "Utilisation by period",
        across: Axis::named("period", &periods),
        up: Axis::linear(
            unit,
            0.0,
            1.04 * series.iter().map(peak).fold(scale, f64::max),
        ),
        marks: Marks::Lines,
        series,
    };
    paragraph("note", &note) + &chart.figure() + &legend
}

fn by_dc(report: &Report, table: &Table) -> String {
    let (graph, has_limits) = (&report.graph, has_limits(table));
    let style = Style::fitting(graph.with_role(Role::OpenDc).map(|(_, dc)| dc.amount));
    let open = graph.with_role(Role::OpenDc).enumerate();
    let bars = open.map(|(row, (dc, site))| {
        let share = table.number("utilisation", row);
        let length = if has_limits {
            share.unwrap_or(0.0)
        } else {
            site.amount
        };
        let share = share.map_or("no limit".to_owned(), |it| Style::Percent.show(it));
        let figures = [Some(style.show(site.amount)), has_limits.then_some(share)];
        Bar {
            name: site.id.to_owned(),
            parts: vec![(graph.colour(dc).unwrap_or_default(), length)],
            figures: figures.into_iter().flatten().collect(),
        }
    });
    let note = if has_limits {
        "The demand that each DC serves, and the share of its capacity that this takes."
    } else {
        "No open DC has a limit, so this is the demand that each serves."
    };
    paragraph("note", note) + &bars::ranked(bars.collect(), has_limits.then_some(1.0))
}

pub(super) fn of_vehicles(report: &Report) -> String {
    let graph = &report.graph;
    let Some(table) = report.table("route_summary").filter(|it| it.height() > 0) else {
        return String::new();
    };
    let style = Style::fitting(graph.tours.iter().filter_map(|tour| tour.load));
    let bars = graph.tours.iter().enumerate().map(|(row, tour)| {
        let share = table.number("utilisation", row).unwrap_or(0.0);
        Bar {
            name: format!("Route {}, {}", tour.number, graph.sites[tour.dc].id),
            parts: vec![(graph.colour(tour.dc).unwrap_or(chart::colour(0)), share)],
            figures: vec![
                style.show(tour.load.unwrap_or(0.0)),
                Style::Percent.show(share),
            ],
        }
    });
    let note = "Each route's load, and the share of the vehicle that it takes.";
    paragraph("note", note) + &bars::ranked(bars.collect(), Some(1.0))
}

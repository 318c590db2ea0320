//! `report.html`: the decision first, then the pictures, then the tables.

mod bars;
mod capacity;
mod opening;
mod stock;
mod tables;

use crate::chart::{self, Series};
use crate::costs::Costs;
use crate::html::{self, escape, paragraph};
use crate::origin::Origin;
use crate::table::Style;
use crate::{Report, map, verdict};
use bars::Bar;

const STYLE: &str = include_str!("plan.css");
/// The chart of the search shows plans and bounds that are within this share of the last.
const SEARCH_REACH: f64 = 0.15;

pub(crate) fn html(report: &Report) -> String {
    let sections = [
        ("network", "Network", "whole", network(report)),
        ("costs", "Costs", "half", costs(report)),
        ("capacity", "Utilisation", "half", capacity::of_dcs(report)),
        (
            "vehicles",
            "Vehicles",
            "half",
            capacity::of_vehicles(report),
        ),
        ("stock", "Stock", "half", stock::in_all(report)),
        ("search", "Search", "half", search(report)),
        ("stock-by-dc", "Stock by DC", "whole", stock::by_dc(report)),
        ("tables", "Tables", "whole", tables::all(report)),
        ("about", "About this plan", "whole", about(report)),
    ];
    let (mut links, mut main) = (String::new(), String::new());
    for (id, title, width, content) in sections.iter().filter(|it| !it.3.is_empty()) {
        links += &format!("<a href='#{id}'>{title}</a> ");
        main +=
            &format!("<section id='{id}' class='{width}'><h2>{title}</h2>\n{content}</section>\n");
    }
    let body = format!(
        "{}<nav>{links}</nav>\n<main>{main}</main>\n",
        opening::header(report)
    );
    html::document(
        &format!("{}: {}", report.title, report.headline()),
        STYLE,
        &body,
    )
}

fn network(report: &Report) -> String {
    let picture = map::figure(&report.graph, report.evaluation.is_some());
    if picture.is_empty() {
        return picture;
    }
    format!(
        "<div class='network'>{picture}{}</div>",
        opening::dc_list(report)
    )
}

fn costs(report: &Report) -> String {
    let Some(evaluation) = report.evaluation() else {
        return String::new();
    };
    let costs = Costs::of(report.instance, evaluation);
    let mut components: Vec<_> = costs.components.iter().filter(|it| it.1 != 0.0).collect();
    components.sort_by(|one, other| other.1.total_cmp(&one.1));
    let share = |cost| {
        costs
            .share(cost)
            .map_or_else(String::new, |it| Style::Percent.show(it))
    };
    let bar = |(name, cost): &&(String, f64)| Bar {
        name: name.clone(),
        parts: vec![(chart::colour(0), *cost)],
        figures: vec![costs.style.show(*cost), share(*cost)],
    };
    let sums = [("Total cost", costs.total)].into_iter();
    let sums = sums.chain(costs.earnings.into_iter().flatten());
    let sums: Vec<_> = sums
        .map(|(name, sum)| (name, costs.style.show(sum)))
        .collect();
    let bars: Vec<_> = components.iter().map(bar).collect();
    paragraph("note", &costs.note) + &bars::table(&bars, None, &sums)
}

fn search(report: &Report) -> String {
    let Origin::Run { record, progress } = &report.origin else {
        return String::new();
    };
    let mut series = Series::of_run(&record.method, 0, progress, Some(record.seconds));
    series[1].colour = 1;
    let keys = series.iter().zip(["Best plan so far", "Proven bound"]);
    let keys = keys.filter(|(series, _)| !series.points.is_empty());
    let legend = html::legend(keys.map(|(series, name)| (series.colour, name)));
    let objective = verdict::objective_name(report).to_lowercase();
    let note = if record.bound.is_some() {
        "The best possible plan lies between these two lines."
    } else {
        "How the plan improved. The run proved no bound."
    };
    chart::history(
        "Objective and bound over time",
        &objective,
        SEARCH_REACH,
        series.into(),
    )
    .map_or_else(String::new, |figure| {
        paragraph("note", note) + &figure + &legend
    })
}

fn about(report: &Report) -> String {
    let fact =
        |(name, value): (&str, String)| format!("<dt>{name}</dt><dd>{}</dd>", escape(&value));
    let facts: String = verdict::particulars(report).into_iter().map(fact).collect();
    format!("<dl class='about'>{facts}</dl>")
}

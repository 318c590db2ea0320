//! The top of the page: the decision, its main figures, and the list of open DCs.

use instance::{counted, grouped};
use plan::Evaluation;

use crate::costs::money;
use crate::graph::Role;
use crate::html::{escape, paragraph};
use crate::table::{Style, Table, heading};
use crate::{Report, verdict};

const MOST_VIOLATIONS: usize = 3;
const MOST_RULES: usize = 12;
const MOST_DCS: usize = 10;

pub(super) fn header(report: &Report) -> String {
    let subject = format!("{} · {} plan", report.title, report.instance.model_name());
    let mut header = paragraph("subject", &subject);
    header += &format!("<h1>{}</h1>\n", escape(&report.headline()));
    if let Some(warning) = report.warning() {
        let broken = report
            .evaluation()
            .into_iter()
            .flat_map(|it| &it.violations);
        let details: Vec<_> = broken.map(|it| it.detail.clone()).collect();
        let details = list(&details, MOST_VIOLATIONS);
        header += &format!("<div class='warning'>{}{details}</div>\n", escape(&warning));
    }
    if let Some(evaluation) = report.evaluation() {
        header += &format!("<dl class='figures'>{}</dl>\n", figures(report, evaluation));
    }
    for text in verdict::account(report) {
        header += &paragraph("account", &text);
    }
    let rules = list(&verdict::rules(report), MOST_RULES);
    if !rules.is_empty() {
        header += &format!("<div class='rules'><h3>What-if rules of this run</h3>{rules}</div>\n");
    }
    format!("<header>{header}</header>\n")
}

fn list(items: &[String], most: usize) -> String {
    if items.is_empty() {
        return String::new();
    }
    let shown = items.iter().take(most).map(|item| escape(item));
    let rest = (items.len() > most).then(|| format!("and {} more", items.len() - most));
    let items: String = shown
        .chain(rest)
        .map(|item| format!("<li>{item}</li>"))
        .collect();
    format!("<ul>{items}</ul>")
}

fn figures(report: &Report, evaluation: &Evaluation) -> String {
    let graph = &report.graph;
    let part = |role, rest| {
        let (part, rest) = (graph.count(role), graph.count(rest));
        let [part, whole] = [part, part + rest].map(|count| grouped(count as f64, 0));
        format!("{part} <small>of {whole}</small>")
    };
    let gap = match verdict::proof(report) {
        Some((_, Some(gap))) => verdict::gap_in_percent(gap),
        _ => "<small>not known</small>".to_owned(),
    };
    let objective = money(evaluation.objective).show(evaluation.objective);
    let served = heading(graph.customer_noun) + "s served";
    let mut figures = vec![
        (verdict::objective_name(report), objective),
        ("Proven gap", gap),
        ("DCs open", part(Role::OpenDc, Role::ClosedDc)),
        (&served, part(Role::Customer, Role::Unserved)),
    ];
    if !graph.tours.is_empty() {
        figures.push(("Routes", graph.tours.len().to_string()));
    }
    let figure =
        |(name, value): &(&str, String)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>");
    figures.iter().map(figure).collect()
}

/// The busiest first. It is also the key to the map's colours.
pub(super) fn dc_list(report: &Report) -> String {
    let (graph, Some(table)) = (&report.graph, report.table("dcs")) else {
        return String::new();
    };
    let mut dcs: Vec<_> = graph.with_role(Role::OpenDc).enumerate().collect();
    dcs.sort_by(|(_, (_, one)), (_, (_, other))| other.amount.total_cmp(&one.amount));
    let mut items = String::new();
    for &(row, (dc, site)) in dcs.iter().take(MOST_DCS) {
        let share = table.number("share", row);
        let share = share.map(|it| format!("{} of {}", Style::Percent.show(it), graph.measure));
        items += &format!(
            "<li><i style='background:{}'></i><b>{}</b><span>{}</span><span>{}</span></li>",
            graph.colour(dc).unwrap_or_default(),
            escape(site.id),
            share.unwrap_or_default(),
            escape(&role(table, row)),
        );
    }
    if dcs.len() > MOST_DCS {
        let more = dcs.len() - MOST_DCS;
        items += &format!("<li><span><a href='#table-dcs'>and {more} more</a></span></li>");
    }
    format!("<ul class='dcs'>{items}</ul>")
}

fn role(dcs: &Table, row: usize) -> String {
    let level = Some(dcs.text("level", row)).filter(|level| !level.is_empty());
    let mut phrases: Vec<_> = level.map(|it| format!("level {it}")).into_iter().collect();
    for noun in ["retailer", "customer", "route"] {
        let count = dcs.number(&format!("{noun}s"), row);
        phrases.extend(count.map(|count| counted(count as usize, noun)));
    }
    phrases.join(" · ")
}

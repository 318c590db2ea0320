//! The top of the page: the decision and its main figures.

use instance::grouped;
use plan::Evaluation;

use crate::distances::Distances;
use crate::graph::Role;
use crate::html::{escape, paragraph};
use crate::table::{Style, amount, heading};
use crate::{Report, verdict};

const MOST_VIOLATIONS: usize = 3;
const MOST_RULES: usize = 12;
/// A mean distance says what it covers, if that is a smaller share.
const NEARLY_ALL: f64 = 0.99;

/// One of the main figures.
pub(crate) struct Tile {
    name: String,
    figure: String,
    /// In small type, after the figure.
    aside: String,
}

impl Tile {
    fn new(name: &str, figure: String, aside: &str) -> Self {
        Self {
            name: name.to_owned(),
            figure,
            aside: aside.to_owned(),
        }
    }
}

pub(crate) fn headline(subject: &str, decision: &str, caution: Option<String>) -> String {
    let caution = caution.map(|it| format!(" <strong class='caution'>{}.</strong>", escape(&it)));
    let (decision, caution) = (escape(decision), caution.unwrap_or_default());
    paragraph("subject", subject) + &format!("<h1>{decision}{caution}</h1>\n")
}

pub(crate) fn tiles(tiles: impl IntoIterator<Item = Tile>) -> String {
    let tiles = tiles.into_iter().map(|tile| {
        let [name, figure, aside] = [tile.name, tile.figure, tile.aside].map(|it| escape(&it));
        format!("<div><dt>{name}</dt><dd>{figure} <small>{aside}</small></dd></div>")
    });
    format!("<dl class='figures'>{}</dl>\n", tiles.collect::<String>())
}

pub(crate) fn rules(title: &str, rules: &[String]) -> String {
    if rules.is_empty() {
        return String::new();
    }
    format!(
        "<div class='rules'><h3>{title}</h3>{}</div>\n",
        list(rules, MOST_RULES)
    )
}

pub(super) fn header(report: &Report) -> String {
    let subject = format!("{} · {} plan", report.title, report.model_name);
    let mut header = headline(
        &subject,
        &verdict::decision(report),
        verdict::caution(report),
    );
    if let Some(warning) = report.warning() {
        let broken = report
            .evaluation()
            .into_iter()
            .flat_map(|it| &it.violations);
        let details: Vec<_> = broken.map(|it| it.detail.clone()).collect();
        let details = list(&details, MOST_VIOLATIONS);
        header += &format!("<div class='warning'>{}{details}</div>\n", escape(&warning));
    }
    header += &report.slips.html();
    if let Some(evaluation) = report.evaluation() {
        let gap = verdict::proof(report).and_then(|(_, gap)| gap);
        let is_verified = verdict::is_verified(report);
        header += &tiles(figures(report, evaluation, gap, is_verified));
    }
    for text in verdict::account(report) {
        header += &paragraph("account", &text);
    }
    header + &rules("What-if rules of this run", &verdict::rules(report))
}

pub(crate) fn list(items: &[String], most: usize) -> String {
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

pub(crate) fn figures(
    report: &Report,
    evaluation: &Evaluation,
    gap: Option<f64>,
    is_verified: bool,
) -> Vec<Tile> {
    let (graph, description, money) = (&report.graph, &report.graph.description, report.money());
    let count = |count: usize| grouped(count as f64, 0);
    let part = |name: &str, part: usize, whole: usize| {
        Tile::new(name, count(part), &format!("of {}", count(whole)))
    };
    let mut tiles = Vec::new();
    tiles.extend(report.baseline.as_ref().map(|baseline| {
        let saving = money.show(baseline.saving().unwrap_or(0.0).abs());
        Tile::new(
            baseline.outcome_name(),
            saving,
            &baseline.share().unwrap_or_default(),
        )
    }));
    tiles.push(Tile::new(
        verdict::objective_name(report),
        money.show(evaluation.objective),
        "",
    ));
    let standing = if is_verified { "verified" } else { "" };
    tiles.push(match gap {
        Some(gap) => Tile::new("Proven gap", verdict::gap_in_percent(gap), standing),
        None => Tile::new("Proven gap", String::new(), "not known"),
    });
    for (noun, open, closed) in verdict::decided_tiers(graph) {
        let (open, closed) = (graph.count(open), graph.count(closed));
        tiles.push(part(
            &format!("{}s open", heading(noun)),
            open,
            open + closed,
        ));
    }
    let customers = graph.sites_where(Role::is_customer).count();
    let served = heading(description.customer_noun) + "s served";
    if graph.count(Role::PartlyServed) > 0 {
        let sites = description.sites.iter();
        let (unmet, demand) = sites.fold((0.0, 0.0), |sums, it| {
            (sums.0 + it.unmet, sums.1 + it.demand)
        });
        tiles.push(Tile::new(
            "Demand met",
            Style::Percent.show(1.0 - unmet / demand),
            "",
        ));
    } else {
        tiles.push(part(&served, graph.count(Role::Customer), customers));
    }
    tiles.extend(
        Distances::of(graph).map(|Distances { mean, coverage, .. }| {
            let mut aside = description.distance_unit().unwrap_or_default().to_owned();
            if coverage < NEARLY_ALL {
                aside += &format!(" for {:.0}% of the demand", 100.0 * coverage);
            }
            Tile::new(
                "Mean distance",
                Style::for_distance(mean).show(mean),
                &aside,
            )
        }),
    );
    if !description.routes.is_empty() {
        tiles.push(Tile::new("Routes", count(description.routes.len()), ""));
    }
    let totals = description.totals.iter().filter(|(_, total)| *total != 0.0);
    tiles.extend(totals.map(|&(name, total)| Tile::new(name, amount(total), "")));
    tiles
}

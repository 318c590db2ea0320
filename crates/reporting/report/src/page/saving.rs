//! Against the baseline: the saving by component, and what opens, closes and moves.

use instance::{counted, listed};
use plan::comparison::{Change, DcChange, Figure, Move};

use super::Section;
use crate::baseline::{self, Baseline};
use crate::html::{escape, paragraph};
use crate::table::{Style, capitalised};
use crate::{Report, costs, verdict};

/// The rest are in the tables.
const MOST_MOVES: usize = 6;
const MOST_SITES: usize = 12;
/// In characters. Three longer sums do not fit in half of a page.
const LONGEST_SUM: usize = 11;

pub(crate) fn sections(report: &Report) -> Vec<Section> {
    let Some(baseline) = &report.baseline else {
        return Vec::new();
    };
    let Figure { a, b, .. } = baseline.comparison.objective;
    let is_long = report.money().style.show(a.abs().max(b.abs())).len() > LONGEST_SUM;
    let section = if is_long {
        Section::whole
    } else {
        Section::half
    };
    vec![
        section(
            "saving",
            baseline.gain_name(),
            by_component(report, baseline),
        ),
        section("changes", "What changes", changes(report, baseline)),
    ]
}

fn by_component(report: &Report, baseline: &Baseline) -> String {
    let (description, money) = (&report.graph.description, report.money());
    let components = baseline.components();
    let savings = || components.iter().map(|it| it.saving);
    let (loss, gain) = (
        -savings().fold(0.0, f64::min),
        savings().fold(0.0, f64::max),
    );
    let percent = |length: f64| 100.0 * length / (loss + gain).max(f64::MIN_POSITIVE);
    let row = |name: &str, figure: &Figure, bar: &str| {
        let [a, b, saving] = [figure.a, figure.b, figure.saving].map(|it| money.style.show(it));
        format!(
            "<tr><th scope='row'><span>{}</span></th><td>{a}</td><td>{b}</td><td>{saving}</td>\
             <td class='bar'>{bar}</td></tr>\n",
            escape(name)
        )
    };
    let rows = components.iter().map(|figure| {
        let bar = format!(
            "<div><i class='{}' style='margin-left:{:.1}%;width:{:.1}%'></i></div>",
            if figure.saving < 0.0 {
                "worse"
            } else {
                "better"
            },
            percent(loss + figure.saving.min(0.0)),
            percent(figure.saving.abs()),
        );
        row(&costs::name(description, figure.name), figure, &bar)
    });
    let total = row(
        verdict::objective_name(report),
        &baseline.comparison.objective,
        "",
    );
    let note = format!(
        "{} A negative {} means that this plan does worse there.",
        costs::note(description),
        baseline.gain_name().to_lowercase()
    );
    format!(
        "{}<div class='scroll'><table class='bars savings'><thead><tr><td></td><th>{}</th>\
         <th>This&nbsp;plan</th><th>{}</th><td class='bar'></td></tr></thead><tbody>{}</tbody>\
         <tfoot>{total}</tfoot></table></div>\n",
        paragraph("note", &note),
        escape(&capitalised(baseline.name.clone())),
        baseline.gain_name(),
        rows.collect::<String>(),
    )
}

fn changes(report: &Report, baseline: &Baseline) -> String {
    let (comparison, noun) = (&baseline.comparison, report.graph.description.customer_noun);
    let sites = |change| {
        baseline
            .changed(change)
            .map(|it| site(report, it))
            .collect::<Vec<_>>()
    };
    let stays = report.graph.sites_where(|role| role.is_open());
    let stays = stays.filter(|&it| {
        report.graph.site(it).open.is_some() && report.graph.nodes[it].change.is_none()
    });
    let stays: Vec<_> = stays.map(|it| report.graph.id(it).to_owned()).collect();
    let moves = comparison.moves.iter().map(|it| moved(it, noun)).collect();
    let sources = comparison.sources.iter().map(|it| {
        let products = counted(it.products.len(), "product");
        format!(
            "{} gets {products} from {} instead of {}",
            it.dc, it.to, it.from
        )
    });
    let routes = comparison.routes.filter(|[before, after]| before != after);
    let routes = routes.map(|[before, after]| format!("{after}, instead of {before}"));
    let totals = report.graph.description.totals.iter();
    let totals = totals.zip(&baseline.graph.description.totals);
    let totals = totals
        .filter(|(after, before)| after != before)
        .map(|(after, before)| {
            let style = Style::fitting([after.1, before.1]);
            let change = format!(
                "{}, instead of {}",
                style.show(after.1),
                style.show(before.1)
            );
            (after.0, escape(&change))
        });
    let mut entries = vec![
        ("Opens", in_line(&sites(Change::Opened))),
        ("Closes", in_line(&sites(Change::Closed))),
        ("Changes size", in_line(&sites(Change::Resized))),
        ("Stays open", in_line(&stays)),
        ("Moves", in_lines(moves)),
        ("Sources", in_lines(sources.collect())),
        ("Routes", routes.unwrap_or_default()),
    ];
    entries.extend(totals);
    let entries = entries.iter().filter(|(_, content)| !content.is_empty());
    let entries: String = entries
        .map(|(name, content)| format!("<dt>{name}</dt><dd>{content}</dd>"))
        .collect();
    let share: f64 = comparison.moves.iter().map(|it| it.demand_share).sum();
    let note = if comparison.moves.is_empty() {
        format!("Every {noun} is served as before.")
    } else {
        format!(
            "{} of the demand is served from elsewhere.",
            Style::Percent.show(share)
        )
    };
    paragraph("note", &note) + &format!("<dl class='changes'>{entries}</dl>\n")
}

fn site(report: &Report, change: &DcChange) -> String {
    let mut sites = report.graph.description.sites.iter();
    let has_choice = sites.any(|site| site.id == change.dc && site.level.is_some());
    match (&change.level_a, &change.level_b) {
        (Some(before), Some(after)) => format!("{} (level {before} to {after})", change.dc),
        (None, Some(level)) if has_choice => format!("{} (level {level})", change.dc),
        _ => change.dc.clone(),
    }
}

fn moved(moved: &Move, noun: &str) -> String {
    let [from, to] = baseline::ends(moved);
    let who = match &moved.movers[..] {
        few @ ([_] | [_, _]) => listed(&few.iter().map(|it| &it.id).collect::<Vec<_>>()),
        many => counted(many.len(), noun),
    };
    let share = Style::Percent.show(moved.demand_share);
    format!("{from} → {to}: {who}, {share} of demand")
}

fn in_line(names: &[String]) -> String {
    let shown = escape(&names[..names.len().min(MOST_SITES)].join(", "));
    match names.len().saturating_sub(MOST_SITES) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

fn in_lines(lines: Vec<String>) -> String {
    let shown = lines.iter().take(MOST_MOVES).map(|line| escape(line));
    let rest = (lines.len() > MOST_MOVES).then(|| format!("and {} more", lines.len() - MOST_MOVES));
    shown
        .chain(rest)
        .map(|line| format!("<div>{line}</div>"))
        .collect()
}

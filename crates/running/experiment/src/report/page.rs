//! `report.html`: one file, with no script and nothing to fetch.

use report::html::{document, escape, legend, paragraph};

use super::comparison::Comparison;
use super::figures;
use super::markup::Front;
use super::table::{Column, Table};

const STYLE: &str = include_str!("page.css");

/// The summary and the geometric means come before the charts.
const LEADING_TABLES: usize = 2;
/// In characters: what a laptop's screen or a landscape page holds.
const PAGE_WIDTH: usize = 150;

pub(super) fn html(front: &Front, tables: &[Table], comparison: &Comparison) -> String {
    let mut page = format!("<h1>{}</h1>\n", escape(front.title));
    let (warnings, notes) = (front.warnings.iter(), front.notes.iter());
    page.extend(warnings.map(|warning| paragraph("warning", warning)));
    page.extend(notes.map(|note| paragraph("account", note)));
    let (leading, rest) = tables.split_at(LEADING_TABLES.min(tables.len()));
    page.extend(leading.iter().map(in_parts));
    page += &charts(
        "Performance profiles",
        "The share of each method's runs that come within a factor of the best run on the same instance. \
         Higher is better, and a run that never gets there counts against its method. \
         Lines are drawn a hair apart, so that none hides another.",
        comparison,
        &figures::profiles(comparison),
    );
    page += &charts(
        "Bounds over time",
        "Solid lines are plans and dashed lines are proven bounds. The final values set the scale, so earlier ones may lie beyond it.",
        comparison,
        &figures::bounds_over_time(comparison),
    );
    page.extend(rest.iter().map(in_parts));
    document(front.title, STYLE, &page)
}

fn charts(title: &str, note: &str, comparison: &Comparison, figures: &[String]) -> String {
    if figures.is_empty() {
        return String::new();
    }
    let legend = legend(comparison.labels().into_iter().enumerate());
    format!(
        "<section><h2>{title}</h2><p class='note'>{note}</p>{legend}<div class='charts'>{}</div></section>\n",
        figures.concat()
    )
}

fn in_parts(whole: &Table) -> String {
    whole.parts(PAGE_WIDTH).iter().map(table).collect()
}

fn table(table: &Table) -> String {
    let cell = |tag: &str, column: &Column, text: &str| {
        let class = if column.is_text { " class='text'" } else { "" };
        format!("<{tag}{class}>{}</{tag}>", escape(text))
    };
    let groups = table.groups();
    let group = |(name, span): &(&str, usize)| {
        let class = if name.is_empty() {
            ""
        } else {
            " class='group'"
        };
        format!("<th colspan='{span}'{class}>{}</th>", escape(name))
    };
    let head = if table.has_two_headings() {
        let names: String = table
            .columns
            .iter()
            .map(|column| cell("th", column, &column.name))
            .collect();
        format!(
            "<tr>{}</tr><tr>{names}</tr>",
            groups.iter().map(group).collect::<String>()
        )
    } else {
        let headings: String = table
            .columns
            .iter()
            .map(|column| cell("th", column, &column.heading()))
            .collect();
        format!("<tr>{headings}</tr>")
    };
    let rows = table.rows().map(|row| {
        row.map(|(column, text)| cell("td", column, text))
            .collect::<String>()
    });
    let body: String = rows.map(|cells| format!("<tr>{cells}</tr>\n")).collect();
    format!(
        "<section><h2>{}</h2><div class='scroll'><table><thead>{head}</thead>\n<tbody>{body}</tbody></table></div>\
         <p class='note'>{}</p><p class='note'>{}</p></section>\n",
        escape(&table.title),
        escape(&table.note),
        escape(&table.conditions),
    )
}

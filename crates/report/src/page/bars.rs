//! Bars across a table, which wrap and print as text does.

use crate::html::{escape, paragraph};

/// The rest are in the tables.
const MOST_BARS: usize = 12;

pub(super) struct Bar {
    pub name: String,
    /// Colours and lengths, end to end.
    pub parts: Vec<(&'static str, f64)>,
    pub figures: Vec<String>,
}

impl Bar {
    fn length(&self) -> f64 {
        self.parts.iter().map(|(_, length)| length).sum()
    }
}

/// The longest bars first.
pub(super) fn ranked(mut bars: Vec<Bar>, limit: Option<f64>) -> String {
    bars.sort_by(|one, other| other.length().total_cmp(&one.length()));
    let count = bars.len();
    bars.truncate(MOST_BARS);
    let mut text = table(&bars, limit, &[]);
    if count > MOST_BARS {
        text += &paragraph("note", &format!("The highest {MOST_BARS} of {count}."));
    }
    text
}

/// With a `limit`, each bar lies in a track of that length. `sums` stand below the bars.
pub(super) fn table(bars: &[Bar], limit: Option<f64>, sums: &[(&str, String)]) -> String {
    let longest = bars
        .iter()
        .map(Bar::length)
        .chain(limit)
        .fold(0.0, f64::max);
    let percent = |length: f64| {
        Some(100.0 * length / longest)
            .filter(|it| *it > 0.0)
            .unwrap_or(0.0)
    };
    let mut rows = String::new();
    for bar in bars {
        let part = |&(colour, length): &(&str, f64)| {
            format!(
                "<i style='width:{:.1}%;background:{colour}'></i>",
                percent(length)
            )
        };
        let figures = bar
            .figures
            .iter()
            .map(|it| format!("<td>{}</td>", escape(it)));
        rows += &format!(
            "<tr><th scope='row'><span>{}</span></th><td class='bar'><div style='--track:{:.1}%'>{}</div></td>{}</tr>\n",
            escape(&bar.name),
            percent(limit.unwrap_or(0.0)),
            bar.parts.iter().map(part).collect::<String>(),
            figures.collect::<String>(),
        );
    }
    let sum = |(name, sum): &(&str, String)| {
        format!("<tr><th scope='row' colspan='2'>{name}</th><td>{sum}</td><td></td></tr>")
    };
    let sums: String = sums.iter().map(sum).collect();
    format!("<table class='bars'><tbody>{rows}</tbody><tfoot>{sums}</tfoot></table>\n")
}

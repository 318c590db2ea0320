//! Tables as plain text and Markdown. Whatever a user named stays text in each.

use super::table::{Column, Table};

/// About what a landscape A4 page holds in small type.
pub(super) const PAGE_WIDTH: usize = 170;

/// What stands above the tables.
pub(super) struct Front<'a> {
    pub title: &'a str,
    pub notes: &'a [String],
    pub warnings: &'a [String],
}

pub(super) fn plain(table: &Table) -> String {
    let lines = aligned(table, |text| text.replace(char::is_control, " "));
    lines.iter().map(|cells| cells.join("  ") + "\n").collect()
}

pub(super) fn markdown(front: &Front, tables: &[Table]) -> String {
    let mut text = format!("# {}\n", markdown_text(front.title));
    for warning in front.warnings {
        text += &format!("\n**{}**\n", markdown_text(warning));
    }
    for note in front.notes {
        text += &format!("\n{}\n", markdown_text(note));
    }
    for table in tables.iter().flat_map(|table| table.parts(PAGE_WIDTH)) {
        text += &format!("\n## {}\n\n", markdown_text(&table.title));
        let mut lines = aligned(&table, markdown_text);
        let rule = |(column, heading): (&Column, &String)| {
            "-".repeat(heading.chars().count().max(2) - 1) + if column.is_text { "-" } else { ":" }
        };
        lines.insert(1, table.columns.iter().zip(&lines[0]).map(rule).collect());
        text.extend(
            lines
                .iter()
                .map(|cells| format!("| {} |\n", cells.join(" | "))),
        );
        for note in [&table.note, &table.conditions]
            .into_iter()
            .filter(|note| !note.is_empty())
        {
            text += &format!("\n{}\n", markdown_text(note));
        }
    }
    text
}

/// The headings and then each row, padded to the columns' widths.
fn aligned(table: &Table, escape: fn(&str) -> String) -> Vec<Vec<String>> {
    let mut lines = vec![Vec::new(); table.rows().count() + 1];
    for column in &table.columns {
        let cells: Vec<_> = [&column.heading()]
            .into_iter()
            .chain(&column.cells)
            .map(|cell| escape(cell))
            .collect();
        let width = cells
            .iter()
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            line.push(if column.is_text {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            });
        }
    }
    lines
}

fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '|' | '*' | '_' | '`' | '<' | '>' | '[' | ']' | '&' | '~' | '$' => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

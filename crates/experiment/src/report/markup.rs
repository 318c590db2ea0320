//! Tables as plain text, Markdown and LaTeX. Whatever a user named stays text in each.

use super::table::{Column, Table};

/// About what a landscape A4 page holds in small type.
const PAGE_WIDTH: usize = 170;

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
        if !table.note.is_empty() {
            text += &format!("\n{}\n", markdown_text(&table.note));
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

pub(super) fn latex(front: &Front, tables: &[Table]) -> String {
    let mut text = String::from(
        "\\documentclass{article}\n\\usepackage[a4paper,landscape,margin=15mm]{geometry}\n\
         \\usepackage[T1]{fontenc}\n\\usepackage{lmodern,booktabs,longtable}\n\
         \\setlength{\\tabcolsep}{4pt}\n\\setlength{\\parindent}{0pt}\n\\begin{document}\n",
    );
    text += &format!("\\section*{{{}}}\n", latex_text(front.title));
    text.extend(
        front
            .warnings
            .iter()
            .map(|warning| format!("\\textbf{{{}}}\n\n", latex_text(warning))),
    );
    text.extend(
        front
            .notes
            .iter()
            .map(|note| format!("{}\n\n", latex_text(note))),
    );
    text += "\\footnotesize\n";
    text.extend(
        tables
            .iter()
            .flat_map(|table| table.parts(PAGE_WIDTH))
            .map(|table| latex_table(&table)),
    );
    text + "\n\\end{document}\n"
}

fn latex_table(table: &Table) -> String {
    // The braces keep a cell that starts with `[` or `*` from being read as part of the `\\` before it.
    let line = |cells: Vec<String>| format!("{{}}{} \\\\\n", cells.join(" & "));
    let mut head = String::from("\\toprule\n");
    if !table.has_two_headings() {
        head += &line(
            table
                .columns
                .iter()
                .map(|column| latex_text(&column.heading()))
                .collect(),
        );
    } else {
        head += &latex_groups(table);
        head += &line(
            table
                .columns
                .iter()
                .map(|column| latex_text(&column.name))
                .collect(),
        );
    }
    head += "\\midrule\n";
    let alignment: String = table
        .columns
        .iter()
        .map(|column| if column.is_text { 'l' } else { 'r' })
        .collect();
    let body: String = table
        .rows()
        .map(|row| line(row.map(|(_, cell)| latex_text(cell)).collect()))
        .collect();
    let (title, note) = (latex_text(&table.title), latex_text(&table.note));
    format!(
        "\n\\begin{{longtable}}{{{alignment}}}\n\\caption{{{title}}} \\\\\n{head}\\endfirsthead\n{head}\\endhead\n\
         {body}\\bottomrule\n\\end{{longtable}}\n{note}\n"
    )
}

fn latex_groups(table: &Table) -> String {
    let (mut cells, mut rules, mut first) = (Vec::new(), String::new(), 1);
    for (name, span) in table.groups() {
        cells.push(format!(
            "\\multicolumn{{{span}}}{{c}}{{{}}}",
            latex_text(name)
        ));
        if !name.is_empty() {
            rules += &format!("\\cmidrule(lr){{{first}-{}}}", first + span - 1);
        }
        first += span;
    }
    format!("{} \\\\\n{rules}\n", cells.join(" & "))
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

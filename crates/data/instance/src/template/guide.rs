//! The schemas in words, for the docs, a folder's `README.md` and a workbook's guide alike.

use crate::Family;
use crate::layout::Layout;
use crate::location::Model;
use crate::settings::schema::{self as settings, Setting};
use crate::table::{Column, File, Presence, Range, Schema};

pub(super) const COLUMN_HEADER: [&str; 5] = ["Table", "Column", "Holds", "If empty", "Meaning"];
pub(super) const RULES: &str = "Replace the rows with your own, and run `depotwise validate` to \
    check them. Use one currency, and one unit each of weight and volume, throughout. Ids are text, \
    and are compared exactly. Tables and columns in [brackets] may be left out.";

/// The columns of a table that a model uses; with `None`, all of them.
pub(super) fn used(schema: &Schema, model: Option<Model>) -> Vec<&Column> {
    let is_used = |column: &&Column| {
        model.is_none_or(|model| column.models.is_empty() || column.models.contains(&model))
    };
    schema.columns.iter().filter(is_used).collect()
}

fn bracketed(name: String, is_required: bool) -> String {
    if is_required {
        name
    } else {
        format!("[{name}]")
    }
}

pub(super) fn holds(column: &Column) -> String {
    match column.range {
        None => "an id".to_owned(),
        Some(Range::Any) => "a number".to_owned(),
        Some(Range::NonNegative | Range::Limit) => "0 or more".to_owned(),
        Some(Range::Positive) => "above 0".to_owned(),
        Some(Range::Between(low, high)) => format!("{low} to {high}"),
        Some(Range::YesNo) => "yes or no".to_owned(),
    }
}

/// A table's ids make its first row, and neighbours of one meaning share a row. Each row comes
/// with the models that use it.
pub(super) fn column_rows(
    layout: &Layout,
    model: Option<Model>,
) -> Vec<([String; 5], &'static [Model])> {
    let mut rows = Vec::new();
    for (schema, about) in layout.tables.iter().copied() {
        let columns = used(schema, model);
        let alike = |one: &&Column, next: &&Column| {
            (one.meaning, one.required) == (next.meaning, next.required)
        };
        for group in columns.chunk_by(alike) {
            let first = group[0];
            let names: Vec<_> = group.iter().map(|one| format!("`{}`", one.name)).collect();
            let mut kinds: Vec<_> = group.iter().map(|column| holds(column)).collect();
            kinds.dedup();
            let (table, meaning) = if first.name == columns[0].name {
                let is_required = schema.presence != Presence::Optional;
                (bracketed(format!("`{}`", schema.name), is_required), about)
            } else {
                (String::new(), first.meaning)
            };
            let names = bracketed(names.join(", "), first.required);
            let row = [
                table,
                names,
                kinds.join("; "),
                first.if_empty(),
                meaning.to_owned(),
            ];
            rows.push((row, first.models));
        }
    }
    rows
}

fn markdown(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows = rows.map(|row| format!("| {} |\n", row.join(" | ")).replace("|  |", "| |"));
    let rule = "---|".repeat(header.len());
    format!(
        "| {} |\n|{rule}\n{}",
        header.join(" | "),
        rows.collect::<String>()
    )
}

fn columns_table(layout: &Layout) -> String {
    let rows = column_rows(layout, layout.variant).into_iter();
    markdown(&COLUMN_HEADER, rows.map(|(row, _)| row.to_vec()))
}

fn settings_table<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> String {
    let row = |setting: &Setting| {
        let key = format!("`{}`", setting.key);
        vec![key, setting.if_absent.into(), setting.meaning.into()]
    };
    markdown(
        &["Setting", "If absent", "Meaning"],
        settings.into_iter().map(row),
    )
}

impl Layout {
    /// Markdown tables of the columns, and of the settings that not every model has.
    #[doc(hidden)]
    pub fn docs(&self) -> [String; 2] {
        let own = &self.settings[settings::COMMON.len()..];
        [columns_table(self), settings_table(own.iter().copied())]
    }
}

/// The Markdown tables that document the format of every model.
pub fn format_docs() -> Vec<String> {
    let with_models = |(row, models): ([String; 5], &[Model])| {
        let names: Vec<_> = models.iter().map(Model::to_string).collect();
        let names = if names.is_empty() {
            "all".to_owned()
        } else {
            names.join(", ")
        };
        [&row[..], &[names]].concat()
    };
    // Only this model's schema requires `price`.
    let location = column_rows(&Family::Disruption.into(), None).into_iter();
    vec![
        settings_table(settings::COMMON),
        settings_table(settings::SAFETY),
        columns_table(&Family::MultiEchelon.into()),
        settings_table(settings::MULTI_ECHELON),
        markdown(
            &[&COLUMN_HEADER[..], &["Used by"]].concat(),
            location.map(with_models),
        ),
        settings_table(settings::LOCATION),
        settings_table(settings::ROUTING),
    ]
}

pub(crate) fn readme(layout: &Layout) -> File {
    let text = format!(
        "# A {} instance\n\n{RULES}\n\n## Tables\n\nEach is a CSV file.\n\n{}\n\
         ## Settings\n\nThey are in `instance.toml`, with words in quotes.\n\n{}",
        layout.model,
        columns_table(layout),
        settings_table(layout.settings.iter().copied())
    );
    ("README.md".to_owned(), text.into_bytes())
}

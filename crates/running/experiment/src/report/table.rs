//! A table, apart from how it is marked up.

use super::measure::NO_VALUE;

pub(super) struct Table {
    pub title: String,
    pub note: String,
    /// How the runs were made. Every part of the table repeats it.
    pub conditions: String,
    pub columns: Vec<Column>,
}

#[derive(Clone)]
pub(super) struct Column {
    /// The heading that it shares with its neighbours, or nothing.
    pub group: String,
    pub name: String,
    pub is_text: bool,
    pub cells: Vec<String>,
}

impl Column {
    pub fn text(name: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self {
            is_text: true,
            ..Self::figures("", name, cells)
        }
    }

    pub fn figures(group: &str, name: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self {
            group: group.to_owned(),
            name: name.to_owned(),
            is_text: false,
            cells: cells.into_iter().collect(),
        }
    }

    pub fn is_blank(&self) -> bool {
        self.cells
            .iter()
            .all(|cell| cell.is_empty() || cell == NO_VALUE)
    }

    pub fn heading(&self) -> String {
        format!("{} {}", self.group, self.name).trim().to_owned()
    }
}

impl Table {
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (&Column, &str)>> {
        let height = self.columns.first().map_or(0, |column| column.cells.len());
        (0..height).map(move |row| {
            self.columns
                .iter()
                .map(move |column| (column, column.cells[row].as_str()))
        })
    }

    /// Whether the groups need a line of headings above the columns' own.
    pub fn has_two_headings(&self) -> bool {
        self.columns
            .iter()
            .any(|column| !column.group.is_empty() && !column.name.is_empty())
    }

    /// Each shared heading and the number of columns under it.
    pub fn groups(&self) -> Vec<(&str, usize)> {
        let groups = self.columns.chunk_by(|a, b| a.group == b.group);
        groups
            .map(|columns| (columns[0].group.as_str(), columns.len()))
            .collect()
    }

    /// Parts that each fit a page of `width` characters, and repeat the columns of no group.
    pub fn parts(&self, width: usize) -> Vec<Self> {
        let width_of = |columns: &[Column]| -> usize {
            let widest = |column: &Column| {
                column
                    .cells
                    .iter()
                    .chain([&column.name])
                    .map(|cell| cell.chars().count())
                    .max()
            };
            columns
                .iter()
                .map(|column| widest(column).unwrap_or(0) + 3)
                .sum()
        };
        let shared = self
            .columns
            .iter()
            .take_while(|column| column.group.is_empty())
            .count();
        let (shared, rest) = self.columns.split_at(shared);
        let part = |title: String, note: &str| Self {
            title,
            note: note.to_owned(),
            conditions: self.conditions.clone(),
            columns: shared.to_vec(),
        };
        let mut parts = Vec::new();
        let mut last = part(self.title.clone(), &self.note);
        for group in rest.chunk_by(|a, b| a.group == b.group) {
            if last.columns.len() > shared.len()
                && width_of(&last.columns) + width_of(group) > width
            {
                parts.push(last);
                last = part(format!("{} (continued)", self.title), "");
            }
            last.columns.extend_from_slice(group);
        }
        parts.push(last);
        parts
    }
}

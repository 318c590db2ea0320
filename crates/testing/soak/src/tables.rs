//! An instance as the text that a person would type.

use std::path::Path;
use std::{fs, io};

use crate::dice::rounded;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    /// The lines of `instance.toml` after the model's.
    pub settings: Vec<String>,
    pub tables: Vec<Table>,
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    name: &'static str,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

/// An infinite number is an empty cell.
pub(crate) fn cell(value: f64) -> String {
    match value.is_finite() {
        true => rounded(value, 12).to_string(),
        false => String::new(),
    }
}

/// `D1`, `D2` and so on.
pub(crate) fn ids(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|it| format!("{prefix}{it}")).collect()
}

impl Tables {
    pub fn set(&mut self, key: &str, value: f64) {
        self.settings.push(format!("{key} = {}", cell(value)));
    }

    pub fn set_word(&mut self, key: &str, word: &str) {
        self.settings.push(format!("{key} = \"{word}\""));
    }

    /// Adds a row of ids and then numbers, each with its column. A table's first row gives its header.
    pub fn add(
        &mut self,
        name: &'static str,
        ids: &[(&'static str, &str)],
        numbers: &[(&'static str, f64)],
    ) {
        let ids = ids.iter().map(|&(column, id)| (column, id.to_owned()));
        let numbers = numbers.iter().map(|&(column, it)| (column, cell(it)));
        let (header, row): (Vec<_>, _) = ids.chain(numbers).unzip();
        match self.tables.iter_mut().find(|table| table.name == name) {
            Some(table) => {
                assert_eq!(table.header, header);
                table.rows.push(row);
            }
            None => self.tables.push(Table {
                name,
                header,
                rows: vec![row],
            }),
        }
    }

    /// Makes `twin` a copy of `original`, in place of what it was.
    pub fn make_twin(&mut self, original: &str, twin: &str) {
        self.remove(twin);
        let rename = |cell: &String| if cell == original { twin } else { cell }.to_owned();
        for table in &mut self.tables {
            let rows = table.rows.iter().filter(|row| mentions(row, original));
            let copies: Vec<_> = rows.map(|row| row.iter().map(rename).collect()).collect();
            table.rows.extend(copies);
        }
    }

    /// Removes every row that has this id.
    pub fn remove(&mut self, id: &str) {
        for table in &mut self.tables {
            table.rows.retain(|row| !mentions(row, id));
        }
    }

    pub fn write(&self, model: &str, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let settings: String = self.settings.iter().map(|it| format!("{it}\n")).collect();
        let settings = format!("format = 1\nmodel = \"{model}\"\n{settings}");
        fs::write(folder.join("instance.toml"), settings)?;
        for table in self.tables.iter().filter(|table| !table.rows.is_empty()) {
            let rows: String = table.rows.iter().map(|row| row.join(",") + "\n").collect();
            let text = format!("{}\n{rows}", table.header.join(","));
            fs::write(folder.join(table.name).with_extension("csv"), text)?;
        }
        Ok(())
    }
}

fn mentions(row: &[String], id: &str) -> bool {
    row.iter().any(|cell| cell == id)
}

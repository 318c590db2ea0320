//! A table with typed columns, for the page and the workbook alike.

use instance::grouped;
use instance::table::{File, unescaped};
use plan::description::Caption;

/// The columns of a plan's files that hold ids, which stay text even if they look like numbers.
const ID_COLUMNS: [&str; 13] = [
    "customer", "dc", "from", "group", "level", "mode", "period", "plant", "product", "retailer",
    "scenario", "site", "to",
];

/// A value below this share of the largest in its column is a solver's rounding.
const NOISE: f64 = 1e-12;
const MOST_DECIMALS: usize = 12;

pub(crate) struct Table {
    pub name: String,
    pub title: String,
    /// What it holds.
    pub note: &'static str,
    pub columns: Vec<Column>,
}

pub(crate) struct Column {
    pub name: String,
    pub cells: Cells,
}

pub(crate) enum Cells {
    Text(Vec<String>),
    Numbers(Vec<Option<f64>>, Style),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Decimals(usize),
    Percent,
}

/// `safety_stock` as "Safety stock".
pub(crate) fn heading(name: &str) -> String {
    let words = name.split('_').map(|word| match word {
        "dc" => "DC",
        "dcs" => "DCs",
        "co2" => "CO2",
        word => word,
    });
    capitalised(words.collect::<Vec<_>>().join(" "))
}

pub(crate) fn capitalised(mut text: String) -> String {
    if let Some(initial) = text.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    text
}

impl Table {
    pub(crate) fn new(name: &str, columns: Vec<Column>) -> Self {
        Self {
            name: name.to_owned(),
            title: heading(name),
            note: "",
            columns,
        }
    }

    pub(crate) fn captioned(self, title: &str, note: &'static str) -> Self {
        Self {
            title: title.to_owned(),
            note,
            ..self
        }
    }

    /// One of the plan's files, so that a report shows exactly what they do.
    pub(crate) fn of_file((file, bytes): &File, captions: &[Caption]) -> Self {
        let mut reader = csv::Reader::from_reader(bytes.as_slice());
        let header = reader.headers().cloned().unwrap_or_default();
        let rows: Vec<_> = reader.records().flatten().collect();
        let column = |(index, name)| {
            let cells = || rows.iter().map(|row| row.get(index).unwrap_or_default());
            let is_number = |cell: &str| cell.is_empty() || cell.parse::<f64>().is_ok();
            if !ID_COLUMNS.contains(&name) && cells().all(is_number) {
                Column::numbers(name, cells().map(|cell| cell.parse().ok()))
            } else {
                Column::text(name, cells().map(unescaped))
            }
        };
        let columns = header.iter().enumerate().map(column).collect();
        let table = Self::new(file.trim_end_matches(".csv"), columns);
        match captions.iter().find(|caption| caption.table == table.name) {
            Some(caption) => table.captioned(caption.title, caption.note),
            None => table,
        }
    }

    pub(crate) fn height(&self) -> usize {
        match self.columns.first().map(|column| &column.cells) {
            Some(Cells::Text(cells)) => cells.len(),
            Some(Cells::Numbers(cells, _)) => cells.len(),
            None => 0,
        }
    }
}

impl Column {
    pub(crate) fn text(name: &str, cells: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            name: name.to_owned(),
            cells: Cells::Text(cells.into_iter().map(Into::into).collect()),
        }
    }

    pub(crate) fn numbers(name: &str, cells: impl IntoIterator<Item = Option<f64>>) -> Self {
        let finite = |cell: Option<f64>| cell.filter(|value| value.is_finite());
        let cells: Vec<_> = cells.into_iter().map(finite).collect();
        let style = if name.ends_with("utilisation") || name.starts_with("share") {
            Style::Percent
        } else if name.ends_with("distance") {
            Style::for_distance(cells.iter().flatten().copied().fold(0.0, f64::max))
        } else {
            Style::fitting(cells.iter().flatten().copied())
        };
        Self {
            name: name.to_owned(),
            cells: Cells::Numbers(cells, style),
        }
    }

    pub(crate) fn is_blank(&self) -> bool {
        match &self.cells {
            Cells::Text(cells) => cells.iter().all(String::is_empty),
            Cells::Numbers(cells, _) => cells.iter().all(Option::is_none),
        }
    }

    /// A cell as people read it.
    pub(crate) fn show(&self, row: usize) -> String {
        match &self.cells {
            Cells::Text(cells) => cells[row].clone(),
            Cells::Numbers(cells, style) => {
                cells[row].map_or_else(String::new, |value| style.show(value))
            }
        }
    }
}

impl Style {
    pub(crate) fn for_distance(typical: f64) -> Self {
        match typical {
            100.0.. => Self::Decimals(0),
            1.0.. => Self::Decimals(1),
            _ => Self::fitting([typical]),
        }
    }

    /// As many decimals as a typical one of these values needs.
    pub(crate) fn fitting(values: impl IntoIterator<Item = f64>) -> Self {
        let mut sizes: Vec<_> = values.into_iter().map(f64::abs).collect();
        let noise = NOISE * sizes.iter().copied().fold(0.0, f64::max);
        sizes.retain(|size| *size > noise);
        if sizes.iter().all(|size| size.fract() == 0.0) {
            return Self::Decimals(0);
        }
        let middle = sizes.len() / 2;
        Self::Decimals(
            match *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 {
                1000.0.. => 0,
                1.0.. => 2,
                0.01.. => 4,
                tiny => ((2.0 - tiny.log10().floor()) as usize).min(MOST_DECIMALS),
            },
        )
    }

    pub(crate) fn decimals(self) -> usize {
        match self {
            Self::Decimals(decimals) => decimals,
            Self::Percent => 1,
        }
    }

    /// The figure that is shown. Rounding here makes the page's script show the same one.
    pub(crate) fn rounded(self, value: f64) -> f64 {
        let figure = if self == Self::Percent {
            100.0 * value
        } else {
            value
        };
        let scale = 10_f64.powi(self.decimals() as i32);
        let rounded = (figure * scale).round() / scale + 0.0;
        if rounded.is_finite() { rounded } else { figure }
    }

    pub(crate) fn suffix(self) -> &'static str {
        if self == Self::Percent { "%" } else { "" }
    }

    pub(crate) fn show(self, value: f64) -> String {
        grouped(self.rounded(value), self.decimals()) + self.suffix()
    }
}

/// A figure that stands alone.
pub(crate) fn amount(value: f64) -> String {
    Style::fitting([value]).show(value)
}

/// A share that stands alone, with a second decimal if it is small.
pub(crate) fn percent(share: f64) -> String {
    let decimals = if share.abs() < 0.01 { 2 } else { 1 };
    grouped(100.0 * share, decimals) + "%"
}

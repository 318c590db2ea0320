//! A table with typed columns, for the page and the workbook alike.

use instance::grouped;
use instance::table::{File, unescaped};

/// The columns of a plan's files that hold ids, which stay text even if they look like numbers.
const ID_COLUMNS: [&str; 10] = [
    "customer", "dc", "from", "level", "period", "plant", "product", "retailer", "scenario", "to",
];

/// The name of each table that is known here, its title, and what it holds.
const CAPTIONS: [(&str, &str, &str); 16] = [
    (
        "violations",
        "Violations",
        "Every constraint that the plan breaks.",
    ),
    ("dcs", "DCs", "What each open DC does."),
    (
        "flows",
        "Flows",
        "What each lane carries in all, and its cost.",
    ),
    ("open_dcs", "Open DCs", "The DCs that open."),
    ("assignment", "Assignment", "Which DC serves whom."),
    (
        "sourcing",
        "Sourcing",
        "The plant from which each DC gets each product.",
    ),
    (
        "orders",
        "Orders",
        "The units that each DC orders in each period.",
    ),
    (
        "routes",
        "Route stops",
        "Each route's customers, in driving order.",
    ),
    (
        "stock",
        "Stock",
        "Units of each product at each DC, by period.",
    ),
    (
        "shipments",
        "Shipments",
        "Each lane's load by period, and the tariff segment that it pays.",
    ),
    (
        "production",
        "Production",
        "What each plant ships, against what it can make.",
    ),
    (
        "utilisation",
        "Utilisation",
        "How much of each DC's capacity is used.",
    ),
    (
        "policies",
        "Ordering policies",
        "How much each DC orders at a time, and when.",
    ),
    (
        "unserved",
        "Not served",
        "The customers that no DC serves, and what that loses.",
    ),
    (
        "route_summary",
        "Routes",
        "Each route's load, length and cost.",
    ),
    (
        "shortages",
        "Shortages",
        "Who goes short in each scenario, and the cost if it occurs.",
    ),
];

pub(crate) struct Table {
    pub name: String,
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

pub(crate) fn find<'a>(tables: &'a [Table], name: &str) -> Option<&'a Table> {
    tables.iter().find(|table| table.name == name)
}

/// `safety_stock` as "Safety stock".
pub(crate) fn heading(name: &str) -> String {
    let words = name.split('_').map(|word| match word {
        "dc" => "DC",
        "dcs" => "DCs",
        word => word,
    });
    let mut text = words.collect::<Vec<_>>().join(" ");
    if let Some(initial) = text.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    text
}

impl Table {
    pub(crate) fn new(name: &str, columns: Vec<Column>) -> Self {
        let name = name.to_owned();
        Self { name, columns }
    }

    /// One of the files of [`plan::tables`], so that a report shows exactly what they do.
    pub(crate) fn of_file((file, bytes): &File) -> Self {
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
        Self::new(file.trim_end_matches(".csv"), columns)
    }

    fn caption(&self) -> Option<(&'static str, &'static str)> {
        let found = CAPTIONS.iter().find(|(name, ..)| *name == self.name);
        found.map(|&(_, title, note)| (title, note))
    }

    pub(crate) fn title(&self) -> String {
        self.caption()
            .map_or_else(|| heading(&self.name), |(title, _)| title.to_owned())
    }

    pub(crate) fn note(&self) -> &'static str {
        self.caption().map_or("", |(_, note)| note)
    }

    pub(crate) fn height(&self) -> usize {
        match self.columns.first().map(|column| &column.cells) {
            Some(Cells::Text(cells)) => cells.len(),
            Some(Cells::Numbers(cells, _)) => cells.len(),
            None => 0,
        }
    }

    fn cells(&self, name: &str) -> Option<&Cells> {
        let column = self.columns.iter().find(|column| column.name == name);
        column.map(|column| &column.cells)
    }

    /// Empty where there is no such column.
    pub(crate) fn text(&self, column: &str, row: usize) -> &str {
        match self.cells(column) {
            Some(Cells::Text(cells)) => cells.get(row).map_or("", String::as_str),
            _ => "",
        }
    }

    pub(crate) fn number(&self, column: &str, row: usize) -> Option<f64> {
        match self.cells(column)? {
            Cells::Numbers(cells, _) => *cells.get(row)?,
            Cells::Text(_) => None,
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
    /// As many decimals as a typical one of these values needs.
    pub(crate) fn fitting(values: impl IntoIterator<Item = f64>) -> Self {
        let sizes = values.into_iter().map(f64::abs);
        let mut sizes: Vec<_> = sizes.filter(|size| *size > instance::TOLERANCE).collect();
        if sizes.iter().all(|size| size.fract() == 0.0) {
            return Self::Decimals(0);
        }
        let middle = sizes.len() / 2;
        Self::Decimals(
            match *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 {
                1000.0.. => 0,
                1.0.. => 2,
                _ => 4,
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

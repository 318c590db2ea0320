//! Reading the export, whose columns the user names.

use std::path::Path;

use chrono::NaiveDate;
use instance::table::{
    Column, LATITUDE, LONGITUDE, Presence, Range, Row, Schema, Table, TableFile,
};
use instance::toolkit::{amount, folded, id_order};
use instance::{Code, Fault, Faults, counted};

use crate::{Columns, Options, Returns, Target, dates};

/// The product of lines that name none.
const ONLY_PRODUCT: &str = "all";

pub(crate) struct Line<'a> {
    pub row: Row<'a>,
    /// Places in [`Lines::customers`] and [`Lines::products`].
    pub customer: usize,
    pub product: usize,
    pub day: Option<NaiveDate>,
    pub quantity: f64,
}

pub(crate) struct Lines<'a> {
    pub table: &'a Table,
    pub columns: &'a Columns,
    /// In the order of their ids.
    pub customers: Vec<&'a str>,
    pub products: Vec<&'a str>,
    /// By customer, product and day.
    pub all: Vec<Line<'a>>,
}

pub(crate) fn read_export(path: &Path, options: &Options, faults: &mut Faults) -> Option<Table> {
    let file = TableFile::new(path, options.dialect).sheet(options.sheet.as_deref());
    match schema(options) {
        Ok(schema) => file.read(schema, faults),
        Err((problem, remedy)) => {
            faults.add(Fault::new(Code::BadSetting, &file.name(), problem).remedy(remedy));
            None
        }
    }
}

/// Schemas live for good, so this one is leaked: a few hundred bytes for each import. In return
/// every fault names the column as the user does.
fn schema(options: &Options) -> Result<&'static Schema, (String, &'static str)> {
    let names = &options.columns;
    if names.date.is_none() && options.target == Target::MultiEchelon {
        return Err((
            "daily demand needs the lines' dates".to_owned(),
            "name their column with --date",
        ));
    }
    if names.latitude.is_some() != names.longitude.is_some() {
        return Err((
            "half of the position is missing".to_owned(),
            "give both --latitude and --longitude",
        ));
    }
    let id = Column::id("").respaced().or_blank();
    let figure = Column::number("", Range::Any).or_blank();
    let wanted = [
        (Some(&names.customer), id),
        (Some(&names.quantity), figure),
        (names.date.as_ref(), Column::period("").or_blank()),
        (names.product.as_ref(), id),
        (names.dc.as_ref(), id),
        (names.latitude.as_ref(), LATITUDE),
        (names.longitude.as_ref(), LONGITUDE),
        (names.weight.as_ref(), figure),
        (names.volume.as_ref(), figure),
        (names.value.as_ref(), figure),
    ];
    let mut columns = Vec::<Column>::new();
    for (name, column) in wanted
        .into_iter()
        .filter_map(|(name, column)| Some((name?, column)))
    {
        if folded(name).is_empty() {
            return Err((
                format!("{name:?} has no letter or digit"),
                "give the column a name that has one",
            ));
        }
        if columns
            .iter()
            .any(|other| folded(other.name()) == folded(name))
        {
            return Err((
                format!("the column {name:?} is named twice"),
                "name another column for one of the two",
            ));
        }
        columns.push(column.chosen(name.clone().leak()));
    }
    Ok(Box::leak(Box::new(Schema {
        name: "orders",
        presence: Presence::Filled,
        columns: columns.leak(),
    })))
}

impl<'a> Lines<'a> {
    /// `None` after a fault.
    pub(crate) fn of(table: &'a Table, options: &'a Options, faults: &mut Faults) -> Option<Self> {
        let columns = &options.columns;
        let mut rows: Vec<_> = table.rows().collect();
        for column in [Some(&columns.customer), columns.product.as_ref()]
            .into_iter()
            .flatten()
        {
            leave_out_blank(&mut rows, column, &columns.quantity, faults);
        }
        check_filled(&rows, columns, faults);
        check_returns(&mut rows, options, faults);
        let days = match &columns.date {
            Some(column) => dates::read(table, &rows, column, options.date_order, faults)?,
            None => Vec::new(),
        };
        if table.is_sound() && rows.iter().all(|row| row.number(&columns.quantity) <= 0.0) {
            let fault = Fault::new(Code::EmptyTable, table.file(), "no line orders anything");
            let remedy = "name the column of quantities ordered, which are above 0";
            faults.add(fault.column(&columns.quantity).remedy(remedy));
        }
        let (customers, customer) = sorted_ids(table, &rows, Some(&columns.customer));
        let (products, product) = sorted_ids(table, &rows, columns.product.as_deref());
        let line = |&row: &Row<'a>| Line {
            row,
            customer: customer(row),
            product: product(row),
            day: columns
                .date
                .as_ref()
                .and_then(|column| days[row.id_number(column)?]),
            quantity: row.number(&columns.quantity),
        };
        let mut all: Vec<_> = rows.iter().map(line).collect();
        // By quantity too, so that the order of the rows changes no sum in its last digit.
        all.sort_by_key(|line| {
            (
                line.customer,
                line.product,
                line.day,
                line.quantity.to_bits(),
            )
        });
        let lines = Self {
            table,
            columns,
            customers,
            products,
            all,
        };
        lines.check_spellings(faults);
        Some(lines)
    }

    /// The first and the last day, if the lines have dates.
    pub(crate) fn span(&self) -> Option<(NaiveDate, NaiveDate)> {
        let days = || self.all.iter().filter_map(|line| line.day);
        days().min().zip(days().max())
    }

    /// The lines of each customer and product.
    pub(crate) fn by_pair(&self) -> impl Iterator<Item = &[Line<'a>]> {
        (self.all)
            .chunk_by(|one, next| (one.customer, one.product) == (next.customer, next.product))
    }

    /// A warning about the export as a whole.
    pub(crate) fn warning(&self, code: &'static str, problem: String) -> Fault {
        Fault::new(Code::Assumed, self.table.file(), problem).coded(code)
    }

    /// An export declares no ids, so nothing else would notice `Acme` beside `ACME`.
    fn check_spellings(&self, faults: &mut Faults) {
        let columns = [Some(&self.columns.customer), self.columns.product.as_ref()];
        for (ids, column) in [&self.customers, &self.products].into_iter().zip(columns) {
            let mut ids: Vec<_> = ids.iter().map(|&id| (id.to_lowercase(), id)).collect();
            ids.sort_unstable();
            for pair in ids.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
                let problem = format!("was kept apart from {:?}", pair[0].1);
                let fault = Fault::new(Code::Assumed, self.table.file(), problem).value(pair[1].1);
                faults.add(
                    fault
                        .column(column.map_or("", String::as_str))
                        .remedy("if they are one, spell them alike"),
                );
            }
        }
    }
}

/// Exports hold such lines for cash sales, fees and subtotals.
fn leave_out_blank(rows: &mut Vec<Row>, column: &str, quantity: &str, faults: &mut Faults) {
    let blank: Vec<_> = rows
        .extract_if(.., |row| row.id(column).is_none())
        .collect();
    if let Some(first) = blank.first() {
        let units = amount(blank.iter().map(|row| row.number(quantity)).sum());
        let lines = counted(blank.len(), "line");
        let problem = format!(
            "the cell is empty, so {lines} with a quantity of {units} in all did not count"
        );
        faults.add(
            first
                .fault(Code::Ignored, column, problem)
                .remedy("fill in the cells of those that are demand"),
        );
    }
}

fn check_filled(rows: &[Row], columns: &Columns, faults: &mut Faults) {
    for row in rows {
        let quantity = row
            .stated(&columns.quantity)
            .is_none()
            .then_some(&columns.quantity);
        let date = columns
            .date
            .as_ref()
            .filter(|column| row.id(column).is_none());
        for column in quantity.into_iter().chain(date) {
            let fault = row.fault(Code::MissingValue, column, "the cell is empty");
            faults.add(fault.remedy("fill in the cell, or delete the line"));
        }
    }
}

fn check_returns(rows: &mut Vec<Row>, options: &Options, faults: &mut Faults) {
    let column = &options.columns.quantity;
    let is_return = |row: &Row| row.number(column) < 0.0;
    let (returns, orders): (Vec<Row>, Vec<Row>) = rows.iter().partition(|row| is_return(row));
    let Some(first) = returns.first() else { return };
    let units = |rows: &[Row]| amount(rows.iter().map(|row| row.number(column).abs()).sum());
    let (outcome, remedy) = match options.returns {
        Returns::Net => ("taken off the demand", "--returns ignore leaves them out"),
        Returns::Ignore => ("left out", "--returns net takes them off the demand"),
    };
    let problem = format!(
        "is a return. Returns were {outcome}: {} on {}, against {} ordered",
        units(&returns),
        counted(returns.len(), "line"),
        units(&orders)
    );
    faults.add(
        first
            .fault(Code::Assumed, column, problem)
            .coded("returns")
            .remedy(remedy),
    );
    if options.returns == Returns::Ignore {
        *rows = orders;
    }
}

/// The ids that these rows use, in order, and any row's place among them.
fn sorted_ids<'a>(
    table: &'a Table,
    rows: &[Row],
    column: Option<&'a str>,
) -> (Vec<&'a str>, impl Fn(Row) -> usize + use<'a>) {
    let id_of = move |row: Row| column.and_then(|column| row.id_number(column)).unwrap_or(0);
    let names: Vec<&str> = match column {
        Some(column) => table.distinct(column).iter().map(String::as_str).collect(),
        None => vec![ONLY_PRODUCT],
    };
    let mut is_used = vec![false; names.len()];
    rows.iter().for_each(|&row| is_used[id_of(row)] = true);
    let mut used: Vec<_> = (0..names.len()).filter(|&id| is_used[id]).collect();
    used.sort_by(|&one, &other| id_order(names[one], names[other]));
    let mut places = vec![0; names.len()];
    for (place, &id) in used.iter().enumerate() {
        places[id] = place;
    }
    (used.into_iter().map(|id| names[id]).collect(), move |row| {
        places[id_of(row)]
    })
}

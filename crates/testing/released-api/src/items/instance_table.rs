//! The public items of `instance`: table.

use std::borrow::Cow;
use std::fmt::Debug;
use std::panic::UnwindSafe;
use std::path::Path;

use instance::table::{
    Cell, Column, File, Folder, Ids, Presence, Range, Row, Schema, Table, Writer,
};
use instance::{Code, Fault, Faults};

use crate::{AutoTraits, is};

fn escaped(text: &str) -> Cow<'_, str> {
    instance::table::escaped(text)
}

fn unescaped(text: &str) -> &str {
    instance::table::unescaped(text)
}

fn folder_open(path: &Path, contents: &str) -> Result<Folder, Faults> {
    Folder::open(path, contents)
}

fn folder_tables<const N: usize>(
    this: &Folder,
    schemas: [&'static Schema; N],
    faults: &mut Faults,
) -> [Table; N] {
    Folder::tables(this, schemas, faults)
}

implements!(Folder: Send + Unpin + UnwindSafe + Debug);

fn ids_new<'a, Meaning: Copy>(
    home: &str,
    ids: impl IntoIterator<Item = (&'a str, Meaning)>,
) -> Ids<'a, Meaning> {
    Ids::new(home, ids)
}

fn ids_or_dates<'a, Meaning: Copy>(this: Ids<'a, Meaning>) -> Ids<'a, Meaning> {
    Ids::or_dates(this)
}

fn ids_resolve<'s, 'a, Meaning: Copy>(
    this: &'s Ids<'a, Meaning>,
    table: &Table,
    column: &str,
    faults: &mut Faults,
) -> impl Fn(Row<'s>) -> Option<Meaning> {
    Ids::resolve(this, table, column, faults)
}

implements!(Ids<'static, instance::DcId>: Debug + AutoTraits);

fn row_id<'a>(this: Row<'a>, column: &str) -> Option<&'a str> {
    Row::id(this, column)
}

fn row_number<'a>(this: Row<'a>, column: &str) -> f64 {
    Row::number(this, column)
}

fn row_stated<'a>(this: Row<'a>, column: &str) -> Option<f64> {
    Row::stated(this, column)
}

fn row_fault<'a>(this: Row<'a>, code: Code, column: &str, problem: impl Into<String>) -> Fault {
    Row::fault(this, code, column, problem)
}

implements!(Row<'static>: Clone + Copy + Debug + AutoTraits);

fn table_rows(this: &Table) -> impl ExactSizeIterator<Item = Row<'_>> {
    Table::rows(this)
}

fn table_keyed<'a, Key: Ord, KeyOf: FnMut(Row<'a>) -> Option<Key>>(
    this: &'a Table,
    columns: &[&str],
    faults: &mut Faults,
    key: KeyOf,
) -> impl Iterator<Item = (Key, Row<'a>)> {
    Table::keyed(this, columns, faults, key)
}

implements!(Table: Debug + AutoTraits);

const fn column_id(name: &'static str) -> Column {
    Column::id(name)
}

const fn column_number(name: &'static str, range: Range) -> Column {
    Column::number(name, range)
}

const fn column_amount(name: &'static str) -> Column {
    Column::amount(name)
}

const fn column_limit(name: &'static str) -> Column {
    Column::limit(name)
}

const fn column_or_blank(this: Column) -> Column {
    Column::or_blank(this)
}

const fn column_or(this: Column, default: f64) -> Column {
    Column::or(this, default)
}

const fn column_optional(this: Column) -> Column {
    Column::optional(this)
}

implements!(Column: Clone + Copy + Debug + AutoTraits);

fn presence(value: Presence) {
    match value {
        Presence::Filled | Presence::Expected | Presence::Required | Presence::Optional => {}
    }
}

implements!(Presence: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);

fn range(value: Range) {
    match value {
        Range::Between(field_0, field_1) => is::<(f64, f64)>((field_0, field_1)),
        Range::Any | Range::NonNegative | Range::Positive | Range::Limit | Range::YesNo => {}
    }
}

implements!(Range: Clone + Copy + Debug + PartialEq + AutoTraits);

fn schema(name: &'static str, presence: Presence, columns: &'static [Column]) -> Schema {
    Schema {
        name,
        presence,
        columns,
    }
}

implements!(Schema: Debug + AutoTraits);

fn is_workbook(path: &Path) -> bool {
    instance::table::is_workbook(path)
}

fn cell<'a>(value: Cell<'a>) {
    match value {
        Cell::Text(field) => is::<&'a str>(field),
        Cell::Number(field) => is::<f64>(field),
        Cell::Empty => {}
    }
}

implements!(Cell<'static>: Clone + Copy + Debug + PartialEq + From<&'static str> + From<&'static String> + From<f64> + From<usize> + From<Option<f64>> + AutoTraits);

fn file(value: File) -> (String, Vec<u8>) {
    value
}

fn writer_new<'a>(file: &str, header: impl IntoIterator<Item = &'a str>) -> Writer {
    Writer::new(file, header)
}

fn writer_of(schema: &Schema) -> Writer {
    Writer::of(schema)
}

fn writer_row<'a>(this: &mut Writer, cells: impl IntoIterator<Item = Cell<'a>>) {
    Writer::row(this, cells)
}

fn writer_finish(this: Writer) -> File {
    Writer::finish(this)
}

implements!(Writer: AutoTraits);

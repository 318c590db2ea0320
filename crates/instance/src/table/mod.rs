//! The one reader and writer of tables, for instances and plans alike.
//!
//! A [`Schema`] says what a table holds, and `folder` finds its file or sheet. `decode` and
//! `delimited` make rows of a CSV file, and `workbook` of a sheet. `builder` makes typed columns of
//! the rows, wherever they came from.

mod builder;
mod bytes;
mod content;
pub(crate) mod decode;
mod delimited;
mod escape;
mod folder;
mod header;
mod ids;
mod month;
mod number;
mod rows;
mod schema;
mod workbook;
mod writer;

pub(crate) use bytes::read_bytes;
pub use escape::{escaped, unescaped};
pub use folder::Folder;
pub(crate) use folder::read_file;
pub(crate) use folder::{Dialect, OTHER_SPREADSHEETS};
pub use ids::Ids;
pub(crate) use number::unambiguous;
pub use rows::{Row, Table};
pub use schema::{Column, GROUP, LATITUDE, LONGITUDE, Presence, Range, Schema};
pub(crate) use schema::{Role, coordinate};
pub use workbook::is_workbook;
pub(crate) use workbook::{SheetRow, has_ending};
pub use writer::{Cell, File, Writer};

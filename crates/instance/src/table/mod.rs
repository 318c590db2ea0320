//! The one reader and writer of tables, for instances and plans alike.
//!
//! A [`Schema`] says what a table holds. `folder` finds its file, `decode` makes text of the
//! bytes, `delimited` makes rows of the text, and `builder` makes typed columns of the rows. Only
//! the first three know about CSV.

mod builder;
pub(crate) mod decode;
mod delimited;
mod folder;
mod header;
mod ids;
mod month;
mod number;
mod rows;
mod schema;
mod writer;

pub use folder::Folder;
pub(crate) use folder::{Dialect, read_bytes, read_file};
pub use ids::Ids;
pub use rows::{Row, Table};
pub use schema::{Column, Presence, Range, Schema};
pub(crate) use schema::{LATITUDE, LONGITUDE, coordinate};
pub use writer::{Cell, File, Writer};

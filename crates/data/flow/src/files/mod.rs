//! An instance as tables and settings.

mod cards;
mod import;
mod lanes;
mod reading;
mod schema;
#[cfg(test)]
mod tests;
mod writing;

pub use import::{IMPORTS, import};
pub use reading::{read, read_lazily};
pub use schema::layout;
pub use writing::write_example;

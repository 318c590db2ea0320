//! An instance as tables and settings.

mod import;
mod lanes;
mod reading;
mod schema;
mod writing;

pub use import::{IMPORTS, import};
pub use reading::read;
pub use schema::layout;
pub use writing::write_example;

//! What people start from: the examples, the formatted workbook, and the explanation of the format.

mod example;
mod guide;
mod workbook;

pub(crate) use example::example;
pub use guide::format_docs;
pub(crate) use guide::readme;
pub(crate) use workbook::workbook;

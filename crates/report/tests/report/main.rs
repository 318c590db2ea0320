//! Reads reports back as their users do: in a browser, and with a reader of workbooks.

mod browser;
mod files;
mod geojson;
mod page;
mod support;
mod verdict;
mod workbook;

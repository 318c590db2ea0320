//! Reads reports back as their users do: in a browser, and with a reader of workbooks.

mod browser;
mod files;
mod geojson;
mod meeting;
mod page;
mod support;
mod sweep;
mod verdict;
mod workbook;

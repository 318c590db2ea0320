//! Drives the real program, as a user or a script does.

mod audit;
mod certificates;
mod commands;
mod configs;
mod every_model;
mod experiment;
mod flow_studies;
mod interruption;
mod kept_sites;
mod library;
mod limits;
mod long_runs;
mod order_lines;
mod questions;
mod recovery;
mod reporting;
mod scripting;
mod sharing;
mod solutions;
mod support;
mod sweep;
mod tables;
mod tutorial;
mod what_ifs;
mod workbooks;

//! Drives the real program, as a user or a script does.

mod commands;
mod configs;
mod experiment;
mod interruption;
mod questions;
mod recovery;
mod reporting;
mod scripting;
mod support;
mod tables;
mod tutorial;
mod workbooks;

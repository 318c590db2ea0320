//! The public items of `instance`.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use instance::location::Territory;
use instance::multi_echelon::Network;
use instance::{
    Code, Family, Fault, Faults, Instance, Position, RuleError, UnknownKeyword, WhatIf, WriteError,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{AutoTraits, is};

fn family(value: Family) {
    match value {
        Family::MultiEchelon
        | Family::FacilityLocation
        | Family::RandomYield
        | Family::Disruption
        | Family::LeadTime
        | Family::LocationRouting => {}
    }
}

implements!(Family: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn code(value: Code) {
    match value {
        Code::Unreadable
        | Code::TooLarge
        | Code::Encoding
        | Code::Syntax
        | Code::MissingSetting
        | Code::UnknownSetting
        | Code::BadSetting
        | Code::MissingTable
        | Code::EmptyTable
        | Code::MissingColumn
        | Code::RepeatedColumn
        | Code::StrayRow
        | Code::ExtraCells
        | Code::MissingValue
        | Code::NotANumber
        | Code::AmbiguousNumber
        | Code::OutOfRange
        | Code::BadId
        | Code::UnknownId
        | Code::RepeatedId
        | Code::SharedId
        | Code::BadLane
        | Code::MissingTariff
        | Code::ProbabilitySum
        | Code::WrongFormat
        | Code::Formula
        | Code::Assumed
        | Code::Ignored
        | Code::SwappedPosition
        | Code::Outlier
        | Code::Unreachable => {}
    }
}

implements!(Code: Clone + Copy + Debug + PartialEq + Eq + Serialize + Display + AutoTraits);

fn fault(this: &Fault) {
    let _: &Code = &this.code;
    let _: &String = &this.file;
    let _: &Option<usize> = &this.row;
    let _: &Option<String> = &this.column;
    let _: &Option<String> = &this.value;
    let _: &String = &this.problem;
    let _: &String = &this.remedy;
    let _: &usize = &this.repeats;
    let _: &Vec<usize> = &this.repeat_rows;
    let _: &usize = &this.similar;
}

fn fault_new(code: Code, file: &str, problem: impl Into<String>) -> Fault {
    Fault::new(code, file, problem)
}

fn fault_row(this: Fault, row: usize) -> Fault {
    Fault::row(this, row)
}

fn fault_column(this: Fault, column: &str) -> Fault {
    Fault::column(this, column)
}

fn fault_value(this: Fault, value: &str) -> Fault {
    Fault::value(this, value)
}

fn fault_remedy(this: Fault, remedy: impl Into<String>) -> Fault {
    Fault::remedy(this, remedy)
}

fn fault_suggest<'a>(this: Fault, words: impl IntoIterator<Item = &'a str>) -> Fault {
    Fault::suggest(this, words)
}

implements!(Fault: Clone + Debug + PartialEq + Eq + Serialize + Display + AutoTraits);

fn faults_new(path: &Path) -> Faults {
    Faults::new(path)
}

fn faults_iter(this: &Faults) -> impl Iterator<Item = &Fault> {
    Faults::iter(this)
}

fn faults_add(this: &mut Faults, fault: Fault) {
    Faults::add(this, fault)
}

fn faults_conclude<T>(this: Faults, value: Option<T>) -> Result<T, Faults> {
    Faults::conclude(this, value)
}

implements!(Faults: Clone + Debug + PartialEq + Eq + Serialize + Display + std::error::Error + AutoTraits);

implements!(RuleError: From<Faults>);

implements!(UnknownKeyword: Clone + Debug + PartialEq + Eq + std::error::Error + Display + AutoTraits);

fn read(path: &Path) -> Result<Instance, Faults> {
    instance::read(path)
}

fn read_with_warnings(path: &Path) -> Result<(Instance, Faults), Faults> {
    instance::read_with_warnings(path)
}

fn format_docs() -> Vec<String> {
    instance::format_docs()
}

fn counted(count: usize, noun: &str) -> String {
    instance::counted(count, noun)
}

fn grouped(value: f64, decimals: usize) -> String {
    instance::grouped(value, decimals)
}

fn listed(items: &[impl AsRef<str>]) -> String {
    instance::listed(items)
}

fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    instance::nearest(word, candidates)
}

fn write_error(value: WriteError) {
    match value {
        WriteError::NotOurs(field) => is::<PathBuf>(field),
        WriteError::NoWorkbook { path, reason } => is::<(PathBuf, String)>((path, reason)),
        WriteError::OtherFormat(field) => is::<PathBuf>(field),
        WriteError::Io { path, source } => is::<(PathBuf, std::io::Error)>((path, source)),
    }
}

fn write_error_is_refusal(this: &WriteError) -> bool {
    WriteError::is_refusal(this)
}

implements!(WriteError: Send + Sync + Unpin + Debug + std::error::Error + Display);

fn write(instance: &Instance, path: &Path) -> Result<(), WriteError> {
    instance::write(instance, path)
}

fn write_example(family: Family, path: &Path) -> Result<(), WriteError> {
    instance::write_example(family, path)
}

fn write_explained(instance: &Instance, path: &Path) -> Result<(), WriteError> {
    instance::write_explained(instance, path)
}

fn instance(value: Instance) {
    match value {
        Instance::MultiEchelon(field) => is::<Network>(field),
        Instance::Location(field) => is::<Territory>(field),
    }
}

fn instance_with_rules(this: Instance, stated: &WhatIf) -> Result<Instance, RuleError> {
    Instance::with_rules(this, stated)
}

fn instance_what_if(this: &Instance) -> Option<WhatIf> {
    Instance::what_if(this)
}

fn instance_fingerprint(this: &Instance) -> String {
    Instance::fingerprint(this)
}

fn instance_model_name(this: &Instance) -> &'static str {
    Instance::model_name(this)
}

fn instance_name(this: &Instance) -> Option<&str> {
    Instance::name(this)
}

fn instance_summary(this: &Instance) -> String {
    Instance::summary(this)
}

fn instance_obstacle(this: &Instance) -> Option<String> {
    Instance::obstacle(this)
}

implements!(Instance: Clone + Debug + PartialEq + AutoTraits);

fn position(latitude: f64, longitude: f64) -> Position {
    Position {
        latitude,
        longitude,
    }
}

fn position_angle_to(this: Position, other: Position) -> f64 {
    Position::angle_to(this, other)
}

implements!(Position: Clone + Copy + Debug + PartialEq + AutoTraits);

const _: f64 = instance::TOLERANCE;

fn within(value: f64, limit: f64) -> bool {
    instance::within(value, limit)
}

fn cells(id: &str, amount: f64) -> [instance::table::Cell<'_>; 2] {
    instance::cells![id, amount]
}

//! The public items of `runner`.

use std::fmt::{Debug, Display};
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use instance::{Instance, RuleError, WhatIf};
use method::{Incumbent, Settings};
use plan::record::{Progress, Record, RecordError};
use runner::methods::Method;
use runner::process::Interrupt;
use runner::toml_file::TomlFile;
use runner::units::{Megabytes, Seconds};
use runner::{Options, Request, RunError, Solved};
use serde::Serialize;
use serde::de::DeserializeOwned;
use solver::Backend;
use toml::{Table, Value};

use crate::{AutoTraits, is};

fn run_error(value: RunError) {
    match value {
        RunError::Refused(field) => is::<String>(field),
        RunError::Failed(field) => is::<String>(field),
    }
}

implements!(RunError: Debug + std::error::Error + Display + From<RuleError> + From<RecordError> + AutoTraits);

fn options(
    method: Option<String>,
    time_limit: Option<Seconds>,
    memory_limit: Option<Megabytes>,
    what_if: WhatIf,
    settings: Table,
) -> Options {
    Options {
        method,
        time_limit,
        memory_limit,
        what_if,
        settings,
    }
}

fn options_read(path: &Path) -> Result<Options, RunError> {
    Options::read(path)
}

fn options_of(record: &Record) -> Options {
    Options::of(record)
}

fn options_under(this: Options, above: Options) -> Options {
    Options::under(this, above)
}

fn options_set(this: &mut Options, key: &str, value: Value) {
    Options::set(this, key, value)
}

fn options_settings(this: &Options, threads: usize) -> Result<Settings, RunError> {
    Options::settings(this, threads)
}

implements!(Options: Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);

fn reprice(instance: Instance, design: &Path, out: &Path) -> Result<(), RunError> {
    runner::reprice(instance, design, out)
}

fn request<'a>(
    instance: Arc<Instance>,
    method: &'static Method,
    settings: Settings,
    started: Instant,
    time_limit: Option<Seconds>,
    memory_limit: Option<Megabytes>,
    out: &'a Path,
    resume: bool,
    interrupt: &'a Interrupt,
) -> Request<'a> {
    Request {
        instance,
        method,
        settings,
        started,
        time_limit,
        memory_limit,
        out,
        resume,
        interrupt,
    }
}

implements!(Request<'static>: AutoTraits);

fn solved(record: Record, best: Option<Arc<Incumbent>>) -> Solved {
    Solved { record, best }
}

implements!(Solved: AutoTraits);

fn solve(request: &Request<'_>, watch: &mut dyn FnMut(Progress)) -> Result<Solved, RunError> {
    runner::solve(request, watch)
}

fn methods() -> &'static [Method] {
    runner::methods::METHODS
}

fn method(this: &Method) {
    let _: &&'static str = &this.name;
}

implements!(Method: Clone + Copy + Debug + AutoTraits);

fn names() -> Vec<&'static str> {
    runner::methods::names()
}

fn choose(
    name: Option<&str>,
    instance: &Instance,
    solver: Backend,
) -> Result<&'static Method, RunError> {
    runner::methods::choose(name, instance, solver)
}

fn interrupt_catch() -> std::io::Result<Interrupt> {
    Interrupt::catch()
}

fn interrupt_follow_stdin(this: &Interrupt) -> std::io::Result<()> {
    Interrupt::follow_stdin(this)
}

fn interrupt_raise(this: &Interrupt) {
    Interrupt::raise(this)
}

fn interrupt_is_raised(this: &Interrupt) -> bool {
    Interrupt::is_raised(this)
}

fn interrupt_exit_code(this: &Interrupt) -> Option<u8> {
    Interrupt::exit_code(this)
}

implements!(Interrupt: Clone + Debug + Default + AutoTraits);

fn survive_size_limit() {
    runner::process::survive_size_limit()
}

fn cores() -> usize {
    runner::process::cores()
}

fn exit(code: u8) -> ! {
    runner::process::exit(code)
}

fn toml_file_read(path: &Path) -> Result<TomlFile, RunError> {
    TomlFile::read(path)
}

fn toml_file_parse<T: DeserializeOwned>(this: &TomlFile) -> Result<T, RunError> {
    TomlFile::parse(this)
}

fn toml_file_fault(this: &TomlFile, span: Option<Range<usize>>, problem: &str) -> RunError {
    TomlFile::fault(this, span, problem)
}

implements!(TomlFile: AutoTraits);

fn explain(message: &str, more_keys: &[&str]) -> String {
    runner::toml_file::explain(message, more_keys)
}

fn suggestion(unknown: &str, choices: &[&str]) -> String {
    runner::toml_file::suggestion(unknown, choices)
}

fn seconds(field_0: f64) -> Seconds {
    Seconds(field_0)
}

fn seconds_duration(this: Seconds) -> Duration {
    Seconds::duration(this)
}

implements!(Seconds: Clone + Copy + Debug + PartialEq + PartialOrd + Serialize + FromStr + Display + DeserializeOwned + AutoTraits);

fn megabytes(field_0: f64) -> Megabytes {
    Megabytes(field_0)
}

implements!(Megabytes: Clone + Copy + Debug + PartialEq + PartialOrd + Serialize + FromStr + DeserializeOwned + AutoTraits);

/// Items that have a second path.
#[expect(unused_imports)]
mod other_paths {
    use runner::units::grouped as _;
}

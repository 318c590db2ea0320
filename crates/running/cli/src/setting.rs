//! Settings from a file, from `--set` and from flags, for every command that takes them.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use instance::WhatIf;
use method::settings::Extended;
use runner::units::{Megabytes, Seconds};
use runner::{Options, RunError};
use toml::Value;

#[derive(Args)]
pub struct MethodFlags {
    #[arg(long, help = method_help())]
    method: Option<String>,
    /// Stop when the proven gap is at most this fraction [default: 0.0001]
    #[arg(long, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<u32>,
    /// [default: 0]
    #[arg(long, value_parser = clap::value_parser!(i64).range(0..))]
    seed: Option<i64>,
    /// [default: highs]
    #[arg(long, value_parser = Extended::SOLVERS.to_vec())]
    solver: Option<String>,
    /// Stop a tree search after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u32>,
    /// Save and stop when the process holds this much: 500MB, 16GB
    #[arg(long, value_name = "SIZE")]
    memory_limit: Option<Megabytes>,
    /// Write the proof of the bound beside the plan, for `check` to verify (flow and
    /// facility-location)
    #[arg(long)]
    certificate: bool,
    #[command(flatten)]
    sources: SettingSources,
}

fn method_help() -> String {
    let names = models::method_names().join(", ");
    format!("One of {names} [default: the model's own]")
}

impl MethodFlags {
    /// The file, then `--set`, then the flags.
    pub fn options(
        &self,
        time_limit: Option<Seconds>,
        what_if: WhatIf,
    ) -> Result<Options, RunError> {
        let mut options = Options {
            method: self.method.clone(),
            time_limit,
            memory_limit: self.memory_limit,
            what_if,
            ..Options::default()
        };
        let flags = [
            ("gap", self.gap.map(Value::from)),
            ("threads", self.threads.map(Value::from)),
            ("seed", self.seed.map(Value::from)),
            ("solver", self.solver.clone().map(Value::from)),
            ("node_limit", self.node_limit.map(Value::from)),
            ("certificate", self.certificate.then_some(true.into())),
        ];
        for (key, value) in flags {
            if let Some(value) = value {
                options.set(key, value);
            }
        }
        Ok(self.sources.options()?.under(options))
    }
}

#[derive(Args)]
pub struct SettingSources {
    /// A TOML file of settings; flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Any one setting, such as piecewise.segments=8; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Assignment>,
}

#[derive(Clone)]
pub struct Assignment {
    pub key: String,
    pub value: Value,
}

impl SettingSources {
    pub fn options(&self) -> Result<Options, RunError> {
        let from_file = self.config.as_deref().map(Options::read).transpose()?;
        let mut options = from_file.unwrap_or_default();
        for Assignment { key, value } in &self.set {
            options.set(key, value.clone());
        }
        Ok(options)
    }
}

impl FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) = text.split_once('=').ok_or("write KEY=VALUE")?;
        let value = value.trim();
        Ok(Self {
            key: key.trim().to_owned(),
            // A shell strips the quotes that TOML wants round a word.
            value: value.parse().unwrap_or_else(|_| Value::from(value)),
        })
    }
}

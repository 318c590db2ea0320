//! Settings from a file and from `--set`, for every command that takes them.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use runner::{Options, RunError};
use toml::Value;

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
struct Assignment {
    key: String,
    value: Value,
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

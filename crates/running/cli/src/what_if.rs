//! The flags that state what-if rules, and the rules of a saved run.

use std::path::{Path, PathBuf};

use clap::Args;
use instance::{Pin, WhatIf};
use plan::record::Record;

#[derive(Args)]
#[command(next_help_heading = "What-if rules")]
pub struct RuleFlags {
    /// Keep this DC open: with DC=LEVEL at that level, and with DC=LEVEL@PERIOD,... at each level
    /// from its period on; may be repeated
    #[arg(long, value_name = "DC")]
    open: Vec<String>,
    /// Keep this DC closed; may be repeated
    #[arg(long, value_name = "DC")]
    close: Vec<String>,
    /// Open at least this many DCs
    #[arg(long, value_name = "N")]
    min_dcs: Option<u32>,
    /// Open at most this many DCs
    #[arg(long, value_name = "N")]
    max_dcs: Option<u32>,
    /// Serve a retailer or customer from one DC, or with RETAILER:PRODUCT=DC one product there; may
    /// be repeated
    #[arg(long, value_name = "ID=DC")]
    pin: Vec<String>,
    /// A table of pins, with the columns retailer, dc and perhaps product, or customer and dc
    #[arg(long, value_name = "FILE")]
    pins: Option<PathBuf>,
    /// Price today's network: such a table of every assignment, with all other DCs closed
    #[arg(long, value_name = "FILE")]
    today: Option<PathBuf>,
}

impl RuleFlags {
    pub fn stated(&self) -> WhatIf {
        WhatIf {
            open: self.open.clone(),
            close: self.close.clone(),
            min_dcs: self.min_dcs.map(|count| count as usize),
            max_dcs: self.max_dcs.map(|count| count as usize),
            pin: self.pin.iter().cloned().map(Pin::Text).collect(),
            pins: self.pins.clone(),
            today: self.today.clone(),
            unserved: Vec::new(),
        }
    }
}

/// The rules of the run in a plan folder. A plan that was written by hand has none.
pub fn saved(folder: &Path) -> WhatIf {
    let record = Record::read(folder).ok().flatten();
    record.and_then(|record| record.what_if).unwrap_or_default()
}

/// A paragraph that lists the rules, or nothing.
pub fn paragraph(heading: &str, rules: &WhatIf) -> String {
    match rules.is_empty() {
        true => String::new(),
        false => format!("{heading}\n  {}\n\n", rules.sentences().join("\n  ")),
    }
}

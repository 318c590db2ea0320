//! `init`, which writes an instance to start from.

use std::path::PathBuf;

use clap::Args;
use instance::Family;

use crate::failure::Outcome;
use crate::{console, create};

#[derive(Args)]
pub struct Init {
    /// multi-echelon, facility-location, random-yield, disruption, lead-time or location-routing
    #[arg(default_value_t)]
    model: Family,
    /// A new folder, or a workbook if it ends in .xlsx
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// Start from this instance instead of the example, to turn a folder into a workbook or back
    #[arg(long, value_name = "INSTANCE", conflicts_with = "model")]
    from: Option<PathBuf>,
}

impl Init {
    pub fn run(self) -> Outcome {
        match &self.from {
            Some(from) => instance::write_explained(&instance::read(from)?, &self.out)?,
            None => instance::write_example(self.model, &self.out)?,
        }
        let outcome = create::announce(&instance::read(&self.out)?, &self.out);
        let guide = if instance::table::is_workbook(&self.out) {
            "first sheet"
        } else {
            "README.md"
        };
        console::print(&format!(
            "Its {guide} explains the columns. Edit it, then run `depotwise validate` on it."
        ));
        outcome
    }
}

//! `init`, which writes an instance to start from.

use std::path::PathBuf;

use clap::Args;
use models::ModelName;

use crate::failure::Outcome;
use crate::{console, create};

#[derive(Args)]
pub struct Init {
    #[arg(default_value_t, help = format!("One of {}", models::names().join(", ")))]
    model: ModelName,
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
            Some(from) => models::read(from)?.write_explained(&self.out)?,
            None => models::write_example(self.model, &self.out)?,
        }
        let outcome = create::announce(&models::read(&self.out)?, &self.out);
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

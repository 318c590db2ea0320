//! `export`.

use std::path::{Path, PathBuf};

use clap::Args;
use formulation::ModelKind;
use instance::Instance;
use plan::Plan;
use solver::FileFormat;

use crate::failure::{Exit, Failure, Outcome};
use crate::setting::SettingSources;
use crate::{console, json};

#[derive(Args)]
pub struct Export {
    /// The folder or .xlsx workbook of a multi-echelon instance
    instance: PathBuf,
    /// The file to write; its ending, .mps or .lp, chooses the format
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[arg(long, default_value_t = ModelKind::Apxm, help = model_help())]
    model: ModelKind,
    /// The plan whose design a subproblem or sqap-lower prices
    #[arg(long, value_name = "PLAN_DIR")]
    plan: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    sources: SettingSources,
}

fn model_help() -> String {
    format!("One of {}", ModelKind::ALL.map(ModelKind::name).join(", "))
}

impl Export {
    pub fn run(self) -> Outcome {
        let (format, out) = (self.format()?, self.out.display());
        if !self.force {
            refuse_to_replace(&self.out, "--out")?;
        }
        let options = self.sources.options()?;
        let settings = options.settings(1)?;
        let instance = instance::read(&self.instance)?.with_rules(&options.what_if)?;
        let Instance::MultiEchelon(network) = &instance else {
            let model = instance.model_name();
            return Err(Failure::bad_input(format!(
                "only multi-echelon models can be exported, and this is {model}"
            )));
        };
        let plan = self
            .plan
            .as_deref()
            .map(|folder| plan::read(&instance, folder))
            .transpose()?;
        let design = match &plan {
            Some(Plan::MultiEchelon(plan)) => Some(&plan.design),
            _ => None,
        };
        let text = formulation::export(network, &settings, self.model, format, design)
            .map_err(Failure::bad_input)?;
        report::write_whole(&self.out, text.as_bytes())
            .map_err(|error| Failure::internal(format!("cannot write {out}: {error}")))?;
        console::print(&format!("Wrote {} to {out}", self.model));
        json::put_path("out", &self.out);
        json::put("model", self.model.name());
        Ok(Exit::Done)
    }

    fn format(&self) -> Result<FileFormat, Failure> {
        let ending = self
            .out
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        ending
            .parse()
            .map_err(|_| Failure::bad_input("--out must name a file that ends in .mps or .lp"))
    }
}

/// `flag` is the one that named the file.
pub fn refuse_to_replace(path: &Path, flag: &str) -> Result<(), Failure> {
    match path.exists() {
        true => Err(Failure::bad_input(format!(
            "{} exists: choose another {flag}, or add --force",
            path.display()
        ))),
        false => Ok(()),
    }
}

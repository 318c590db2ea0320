//! `export`, and `import solution`, which is the way back.

use std::path::PathBuf;

use clap::Args;
use method::Parameters;
use model::ExportRequest;
use models::{AnyInstance, AnyPlan};
use plan::Problem;
use runner::Sitting;
use runner::process::Interrupt;
use runner::toml_file::suggestion;
use solver::FileFormat;

use crate::failure::{Exit, Failure, Outcome};
use crate::output::{refuse_to_replace, write_file};
use crate::setting::SettingSources;
use crate::{console, json, summary};

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    subject: Subject,
    /// The file to write; its ending, .mps or .lp, chooses the format
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

#[derive(Args)]
pub struct ImportSolution {
    #[command(flatten)]
    subject: Subject,
    /// The solution file, as HiGHS, CBC, CPLEX or Gurobi wrote it
    file: PathBuf,
    /// Where to write the plan: a new or empty folder, or an earlier run's
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

/// What decides the exported model.
#[derive(Args)]
struct Subject {
    /// The instance's folder or .xlsx workbook
    instance: PathBuf,
    #[arg(long, help = model_help())]
    model: Option<String>,
    /// The plan whose design a subproblem or sqap-lower prices
    #[arg(long, value_name = "PLAN_DIR")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    sources: SettingSources,
}

fn model_help() -> String {
    let names = models::export_names().join(", ");
    format!("One of {names} [default: the first that the instance's model has]")
}

impl Export {
    pub fn run(self) -> Outcome {
        let format = self.format()?;
        if !self.force {
            refuse_to_replace(&self.out, "--out")?;
        }
        let (instance, formulation, plan, parameters) = self.subject.read()?;
        let request = ExportRequest::new(formulation, format, &parameters);
        let exported = instance
            .export(&request, plan.as_ref())
            .map_err(Failure::bad_input)?;
        let map_path = self.name_map_path();
        if exported.name_map.is_some() && !self.force {
            refuse_to_replace(&map_path, "--out")?;
        }
        write_file(&self.out, exported.text.as_bytes())?;
        console::print(&format!("Wrote {formulation} to {}", self.out.display()));
        if let Some(map) = &exported.name_map {
            write_file(&map_path, map)?;
            console::print(&format!(
                "Some ids had to change in it: {} maps its names to them",
                map_path.display()
            ));
        }
        json::put_path("out", &self.out);
        json::put("model", formulation);
        json::put(
            "names",
            exported.name_map.map(|_| map_path.to_string_lossy()),
        );
        Ok(Exit::Done)
    }

    fn name_map_path(&self) -> PathBuf {
        let mut path = self.out.clone().into_os_string();
        path.push(".names.csv");
        path.into()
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

impl ImportSolution {
    pub fn run(self) -> Outcome {
        let (instance, formulation, plan, parameters) = self.subject.read()?;
        let interrupt = Interrupt::default();
        let sitting = Sitting::new(parameters, &self.out, &interrupt);
        let solved = instance.import_solution(formulation, plan.as_ref(), &self.file, &sitting)?;
        console::print(&summary::of_run(&instance, &solved, &self.out));
        json::merge(&solved.record);
        json::put_path("out", &self.out);
        Ok(Exit::Done)
    }
}

impl Subject {
    fn read(&self) -> Result<(AnyInstance, &'static str, Option<AnyPlan>, Parameters), Failure> {
        let options = self.sources.options()?;
        let parameters = options.parameters(1)?;
        let instance = models::read(&self.instance)?.under_rules(&options.what_if)?;
        let formulation = self.formulation(&instance)?;
        let plan = self.plan.as_ref().map(|at| instance.read_plan(at));
        Ok((instance, formulation, plan.transpose()?, parameters))
    }

    fn formulation(&self, instance: &AnyInstance) -> Result<&'static str, Failure> {
        let (choices, model) = (instance.exports(), instance.model_name());
        let Some(&default) = choices.first() else {
            let models = models::exporting().join(" and ");
            return Err(Failure::bad_input(format!(
                "only {models} models can be exported, and this is {model}"
            )));
        };
        let name = self.model.as_deref().unwrap_or(default);
        let found = choices.iter().find(|choice| **choice == name);
        found.copied().ok_or_else(|| {
            Failure::bad_input(format!(
                "there is no model `{name}`{}: for a {model} instance, choose from {}",
                suggestion(name, choices),
                choices.join(", ")
            ))
        })
    }
}

//! `check` and `validate`, which read and never write.

use std::path::PathBuf;

use clap::Args;
use instance::Fault;
use plan::Problem;
use plan::record::Record;

use crate::failure::{Exit, Failure, Outcome};
use crate::{console, json, summary, what_if};

#[derive(Args)]
pub struct Check {
    /// The instance's folder or .xlsx workbook
    instance: PathBuf,
    /// The folder that holds the plan's tables
    plan_dir: PathBuf,
    /// Leave out the what-if rules that the plan was solved under
    #[arg(long)]
    no_rules: bool,
}

#[derive(Args)]
pub struct Validate {
    /// The instance's folder or .xlsx workbook
    instance: PathBuf,
}

impl Check {
    pub fn run(self) -> Outcome {
        let rules = match self.no_rules {
            true => Default::default(),
            false => what_if::saved(&self.plan_dir),
        };
        let unfit = |error| {
            Failure::bad_input(format!(
                "{error}\nThe rule is in the plan's result.json: add --no-rules to check without it"
            ))
        };
        let instance = models::read(&self.instance)?
            .under_rules(&rules)
            .map_err(unfit)?;
        let plan = instance.read_plan(&self.plan_dir)?;
        let evaluation = instance.evaluate(&plan);
        let rules = what_if::paragraph("Under the what-if rules in result.json:", &rules);
        console::print(&(rules + &summary::of_plan(&instance, &plan, &evaluation)));
        json::put("what_if", instance.what_if());
        json::merge(summary::plan_fields(&instance, &plan, &evaluation));
        if !evaluation.violations.is_empty() {
            let count = summary::count(evaluation.violations.len(), "violation");
            console::print(&format!("\nThe plan is infeasible, with {count}:"));
            for violation in &evaluation.violations {
                console::print(&format!("  {violation}"));
            }
            return Ok(Exit::Failed);
        }
        let record = Record::read(&self.plan_dir).ok().flatten();
        let priced = evaluation.objective;
        if let Some(stated) = record.as_ref().and_then(|record| record.objective)
            && !(instance::within(stated, priced) && instance::within(priced, stated))
        {
            let stated = summary::amount(Some(stated));
            tracing::warn!(
                "result.json states {stated}: the plan or the data differ from that run's"
            );
        }
        if let Some(doubt) = record.and_then(|record| instance.doubt_about(&record)) {
            tracing::warn!("result.json is in doubt, because {doubt}: solve again with --resume");
        }
        console::print("\nThe plan is feasible.");
        Ok(Exit::Done)
    }
}

impl Validate {
    pub fn run(self) -> Outcome {
        let (instance, warnings) = models::read_with_warnings(&self.instance)?;
        console::print(&format!(
            "{}: {}",
            self.instance.display(),
            instance.summary()
        ));
        if warnings.iter().next().is_some() {
            console::print(&warnings.to_string());
        }
        let obstacle = instance.obstacle();
        json::merge(summary::instance_fields(&instance));
        json::put("faults", Vec::<Fault>::new());
        json::put("warnings", warnings.iter().collect::<Vec<_>>());
        json::put("infeasible", &obstacle);
        if let Some(reason) = obstacle {
            console::print(&format!(
                "The data is well formed, but no plan exists: {reason}"
            ));
            return Ok(Exit::Infeasible);
        }
        console::print("No faults found.");
        Ok(Exit::Done)
    }
}

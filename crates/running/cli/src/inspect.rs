//! `check` and `validate`, which read and never write.

use std::path::{Path, PathBuf};

use clap::Args;
use instance::Fault;
use plan::record::{self, Record};
use plan::{Evaluation, Problem};

use crate::failure::{Exit, Failure, Outcome};
use crate::{console, json, summary, what_if};

/// A verified bound that is below the stated one by more than this share earns a warning.
const SHORTFALL: f64 = 1e-4;

#[derive(Args)]
pub struct Check {
    /// The instance's folder or .xlsx workbook
    instance: PathBuf,
    /// The folder that holds the plan's tables. A certificate there is verified too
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
        let verified = verify(&instance, &self.plan_dir, &evaluation);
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
        let stated = record.as_ref().and_then(|record| record.bound);
        if let Some((stated, verified)) = stated.zip(verified)
            && stated - verified > SHORTFALL * stated.abs()
        {
            let stated = summary::amount(Some(stated));
            tracing::warn!(
                "result.json states the bound {stated}, and the certificate supports less: it is \
                 full or damaged, or the data or the rules differ from that run's"
            );
        }
        if let Some(doubt) = record.and_then(|record| instance.doubt_about(&record)) {
            tracing::warn!("result.json is in doubt, because {doubt}: solve again with --resume");
        }
        console::print("\nThe plan is feasible.");
        Ok(Exit::Done)
    }
}

/// Tells what the folder's certificate supports. The exit code is the plan's alone.
fn verify(instance: &impl Problem, folder: &Path, evaluation: &Evaluation) -> Option<f64> {
    let outcome = instance.verified_bound(folder);
    let bound = outcome.clone().ok().flatten();
    let gap = bound
        .filter(|_| evaluation.violations.is_empty())
        .and_then(|bound| record::gap(evaluation.objective, bound));
    let figures = [
        bound.map(|_| summary::figure("verified bound", &summary::amount(bound))),
        gap.map(|_| summary::figure("verified gap", &summary::percent(gap))),
    ];
    if bound.is_some() {
        console::print(&String::from_iter(figures.into_iter().flatten()));
    }
    let refusal = outcome.err().map(|refusal| refusal.to_string());
    if let Some(refusal) = &refusal {
        tracing::warn!("{refusal}");
    }
    json::put("verified_bound", bound);
    json::put("verified_gap", gap);
    json::put("certificate_error", refusal);
    bound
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

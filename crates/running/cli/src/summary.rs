//! An instance, a plan and a run, in words for a person and in fields for a script.

use std::collections::BTreeMap;
use std::path::Path;

pub use instance::counted as count;
use plan::record::{Record, Status, StoppedBy};
use plan::{Evaluation, OpenSite, Problem, Sense};
use runner::Solved;
use runner::units::grouped;
use serde_json::{Value, json};

/// A longer list is left to the plan's tables.
const MOST_SITES: usize = 20;
/// Above this gap, the summary warns that the plan may be far from the best.
const WIDE_GAP: f64 = 0.05;

pub fn amount(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| grouped(value, 2))
}

pub fn percent(share: Option<f64>) -> String {
    share.map_or("-".to_owned(), |share| format!("{:.3}%", 100.0 * share))
}

pub fn of_run<P: Problem>(instance: &P, solved: &Solved<P::Plan>, out: &Path) -> String {
    let record = &solved.record;
    let mut text = solved.best.as_ref().map_or_else(String::new, |best| {
        of_plan(instance, &best.plan, &best.evaluation)
    });
    if record.bound.is_some() {
        text += &figure("bound", &amount(record.bound));
    }
    if record.gap.is_some() {
        text += &figure("gap", &percent(record.gap));
    }
    let verdict = match record.status {
        Status::Optimal => "Optimal within the requested gap",
        Status::Feasible => "Feasible",
        Status::Infeasible => "Infeasible",
        Status::NoPlan => "No plan found",
    };
    let ending = match record.stopped_by {
        StoppedBy::Gap | StoppedBy::Finished | StoppedBy::Running => "finished",
        StoppedBy::TimeLimit => "reached the time limit",
        StoppedBy::NodeLimit => "reached the node limit",
        StoppedBy::MemoryLimit => "reached the memory limit",
        StoppedBy::Signal => "was interrupted",
        StoppedBy::Error => "failed",
    };
    let sittings = match record.sittings() {
        1 => String::new(),
        sittings => format!(", in {sittings} sittings"),
    };
    let (method, seconds) = (&record.method, grouped(record.seconds, 1));
    text += &format!("\n{verdict}: {method} {ending} after {seconds} s{sittings}.\n");
    if let Some(message) = record
        .message
        .as_ref()
        .filter(|_| record.stopped_by != StoppedBy::Error)
    {
        text += &format!("{message}\n");
    }
    let audit = record.statistics.get(Record::AUDIT);
    if let Some(audit) = audit.filter(|_| record.stopped_by != StoppedBy::Error) {
        let objective = amount(audit["objective"].as_f64());
        text += &format!("The audit passed: no step wrongly cut off its plan of {objective}.\n");
    }
    text.extend(record.statistics.get(Record::CERTIFICATE).map(|it| {
        match it["is_full"] == true {
            true => "The certificate is full: `depotwise check` tells how much of the bound it proves.\n",
            false => "The bound has a certificate, which `depotwise check` verifies.\n",
        }
    }));
    text.extend(advice(record).map(|advice| advice + "\n"));
    let saved = if solved.best.is_some() {
        "plan"
    } else {
        "result"
    };
    text += &format!("The {saved} is in {}\n", out.display());
    text.trim_start().to_owned()
}

/// What to make of a plan that is far from proven, and how to go on.
pub fn advice(record: &Record) -> Option<String> {
    let (objective, bound) = record.objective.zip(record.bound)?;
    if record.gap.is_some_and(|gap| gap <= WIDE_GAP) || record.status == Status::Optimal {
        return None;
    }
    let room = amount(Some((objective - bound).abs()));
    let better = match record.sense {
        Sense::Minimize => format!("cost up to {room} less"),
        Sense::Maximize => format!("earn up to {room} more"),
    };
    let next = match record.stopped_by {
        StoppedBy::Gap | StoppedBy::Finished | StoppedBy::Error => {
            "This method gets no further: to go on from this plan, add --resume and name another --method."
        }
        StoppedBy::MemoryLimit => {
            "To go on from here, run the same command with --resume and a higher --memory-limit."
        }
        StoppedBy::NodeLimit => {
            "To go on from here, run the same command with --resume and a higher --node-limit."
        }
        StoppedBy::TimeLimit | StoppedBy::Signal | StoppedBy::Running => {
            "To go on from here, run the same command with --resume, and give it more time."
        }
    };
    Some(format!(
        "A much better plan may exist: for all that is proven, one could {better}.\n{next}"
    ))
}

pub fn of_plan<P: Problem>(instance: &P, plan: &P::Plan, evaluation: &Evaluation) -> String {
    let (mut text, plants) = (String::new(), instance.open_plants(plan));
    if !plants.is_empty() {
        text += &sites("Open plants", &plants);
    }
    text += &sites("Open DCs", &instance.open_dcs(plan));
    text.push('\n');
    for (name, cost) in &evaluation.costs {
        text += &figure(
            &format!("  {}", name.replace('_', " ")),
            &amount(Some(*cost)),
        );
    }
    let total = match instance.sense() {
        Sense::Minimize => "objective (cost)",
        Sense::Maximize => "objective (profit)",
    };
    text + &figure(total, &amount(Some(evaluation.objective)))
}

fn sites(heading: &str, sites: &[OpenSite]) -> String {
    let mut text = format!("{heading}: {}\n", sites.len());
    let widths = sites.iter().map(|site| site.id.chars().count());
    let width = widths.max().unwrap_or(0);
    for OpenSite { id, role, .. } in sites.iter().take(MOST_SITES) {
        text += &format!("  {id:<width$}  {role}\n");
    }
    if sites.len() > MOST_SITES {
        text += &format!("  and {} more\n", sites.len() - MOST_SITES);
    }
    text
}

pub fn instance_fields(instance: &impl Problem) -> Value {
    let sizes = BTreeMap::from_iter(instance.sizes());
    json!({ "model": instance.model_name(), "instance": instance.name(), "sizes": sizes })
}

pub fn plan_fields<P: Problem>(instance: &P, plan: &P::Plan, evaluation: &Evaluation) -> Value {
    let violations = evaluation
        .violations
        .iter()
        .map(|violation| json!({ "constraint": violation.constraint, "detail": violation.detail }));
    let ids = |sites: Vec<OpenSite>| Vec::from_iter(sites.into_iter().map(|site| site.id));
    json!({
        "model": instance.model_name(),
        "feasible": evaluation.violations.is_empty(),
        "sense": instance.sense(),
        "objective": evaluation.objective,
        "costs": BTreeMap::from_iter(evaluation.costs.iter().copied()),
        "measures": BTreeMap::from_iter(instance.measures(plan)),
        "open_dcs": ids(instance.open_dcs(plan)),
        "open_plants": ids(instance.open_plants(plan)),
        "violations": violations.collect::<Vec<_>>(),
    })
}

pub fn figure(name: &str, value: &str) -> String {
    format!("{name:<24}{value:>20}\n")
}

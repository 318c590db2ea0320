//! An instance, a plan and a run, in words for a person and in fields for a script.

use std::collections::BTreeMap;
use std::path::Path;

use instance::Instance;
pub use instance::counted as count;
use instance::location::Territory;
use instance::multi_echelon::Network;
use plan::location::LocationPlan;
use plan::multi_echelon::Design;
use plan::record::{Status, StoppedBy};
use plan::{Evaluation, Plan, Sense};
use runner::Solved;
use runner::units::grouped;
use serde_json::{Value, json};

/// A longer list of DCs is left to `open_dcs.csv`.
const MOST_DCS: usize = 20;

pub fn amount(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| grouped(value, 2))
}

pub fn percent(share: Option<f64>) -> String {
    share.map_or("-".to_owned(), |share| format!("{:.3}%", 100.0 * share))
}

pub fn of_run(instance: &Instance, solved: &Solved, out: &Path) -> String {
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
    let (method, seconds) = (&record.method, grouped(record.seconds, 1));
    text += &format!("\n{verdict}: {method} {ending} after {seconds} s.\n");
    if let Some(message) = record
        .message
        .as_ref()
        .filter(|_| record.stopped_by != StoppedBy::Error)
    {
        text += &format!("{message}\n");
    }
    let saved = if solved.best.is_some() {
        "plan"
    } else {
        "result"
    };
    text += &format!("The {saved} is in {}\n", out.display());
    text.trim_start().to_owned()
}

pub fn of_plan(instance: &Instance, plan: &Plan, evaluation: &Evaluation) -> String {
    let (mut text, dcs) = (String::new(), open_dcs(instance, plan));
    text += &format!("Open DCs: {}\n", dcs.len());
    let width = dcs
        .iter()
        .map(|(id, _)| id.chars().count())
        .max()
        .unwrap_or(0);
    for (id, role) in dcs.iter().take(MOST_DCS) {
        text += &format!("  {id:<width$}  {role}\n");
    }
    if dcs.len() > MOST_DCS {
        text += &format!("  and {} more\n", dcs.len() - MOST_DCS);
    }
    text.push('\n');
    for (name, cost) in &evaluation.costs {
        text += &figure(
            &format!("  {}", name.replace('_', " ")),
            &amount(Some(*cost)),
        );
    }
    let total = match Sense::of(instance) {
        Sense::Minimize => "objective (cost)",
        Sense::Maximize => "objective (profit)",
    };
    text + &figure(total, &amount(Some(evaluation.objective)))
}

pub fn instance_fields(instance: &Instance) -> Value {
    let sizes = match instance {
        Instance::MultiEchelon(network) => json!({
            "plants": network.plants.len(),
            "dcs": network.dcs.len(),
            "retailers": network.retailers.len(),
            "products": network.products.len(),
            "periods": network.periods.len(),
        }),
        Instance::Location(territory) => json!({
            "dcs": territory.dcs.len(),
            "customers": territory.customers.len(),
            "scenarios": territory.scenarios.len(),
        }),
    };
    json!({ "model": instance.model_name(), "instance": instance.name(), "sizes": sizes })
}

pub fn plan_fields(instance: &Instance, plan: &Plan, evaluation: &Evaluation) -> Value {
    let violations = evaluation
        .violations
        .iter()
        .map(|violation| json!({ "constraint": violation.constraint, "detail": violation.detail }));
    let open = open_dcs(instance, plan).into_iter().map(|(id, _)| id);
    json!({
        "model": instance.model_name(),
        "feasible": evaluation.violations.is_empty(),
        "sense": Sense::of(instance),
        "objective": evaluation.objective,
        "costs": BTreeMap::from_iter(evaluation.costs.iter().copied()),
        "measures": BTreeMap::from_iter(plan::measures(instance, plan)),
        "open_dcs": open.collect::<Vec<_>>(),
        "violations": violations.collect::<Vec<_>>(),
    })
}

fn figure(name: &str, value: &str) -> String {
    format!("{name:<24}{value:>20}\n")
}

/// Each open DC's id, and what it does.
fn open_dcs<'a>(instance: &'a Instance, plan: &Plan) -> Vec<(&'a str, String)> {
    match (instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) => {
            network_dcs(network, &plan.design)
        }
        (Instance::Location(territory), Plan::Location(plan)) => territory_dcs(territory, plan),
        _ => Vec::new(),
    }
}

fn network_dcs<'a>(network: &'a Network, design: &Design) -> Vec<(&'a str, String)> {
    let open = design
        .levels
        .iter_enumerated()
        .filter_map(|(dc, level)| Some((dc, (*level)?)));
    open.map(|(dc, level)| {
        let served = design
            .assignment
            .iter()
            .filter(|products| products.iter().any(|by| *by == Some(dc)));
        let (site, served) = (&network.dcs[dc], count(served.count(), "retailer"));
        (
            site.id.as_str(),
            format!("level {}, {served}", site.levels[level].id),
        )
    })
    .collect()
}

fn territory_dcs<'a>(territory: &'a Territory, plan: &LocationPlan) -> Vec<(&'a str, String)> {
    let open = plan.open.iter_enumerated().filter(|(_, open)| **open);
    open.map(|(dc, _)| {
        let served = plan.assignment.iter().filter(|by| **by == Some(dc));
        let mut role = count(served.count(), "customer");
        if territory.fleet.is_some() {
            let routes = plan.routes.iter().filter(|route| route.dc == dc);
            role += &format!(", {}", count(routes.count(), "route"));
        }
        (territory.dcs[dc].id.as_str(), role)
    })
    .collect()
}

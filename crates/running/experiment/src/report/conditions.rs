//! How the runs were made, in the few sentences that stand under every table.

use std::collections::BTreeSet;

use super::comparison::Comparison;
use super::measure::RESUMED;
use super::run::Run;
use crate::compat;
use crate::config::Source;

/// Runs that have not started yet say nothing of their driver or version.
pub(super) fn of(comparison: &Comparison) -> String {
    type Fact = fn(&Run) -> Option<String>;
    let facts: [(&str, Fact); 6] = [
        ("Data", |run| Some(data(run).to_owned())),
        ("Solver", |run| Some(run.job.extended.solver.to_string())),
        ("Driver", driver),
        ("Start", start),
        ("Time limit", |run| {
            Some(
                run.job
                    .options
                    .time_limit
                    .map_or("none".to_owned(), |limit| limit.to_string()),
            )
        }),
        ("Threads", |run| Some(run.job.settings.threads.to_string())),
    ];
    let mut sentences = Vec::new();
    let mut state = |name: &str, fact: &dyn Fn(&Run) -> Option<String>| {
        sentences.extend(listed(&comparison.runs, fact).map(|values| format!("{name}: {values}.")));
    };
    facts.iter().for_each(|(name, fact)| state(name, fact));
    let conditions = comparison.runs.iter().flat_map(|run| &run.job.conditions);
    for key in BTreeSet::from_iter(conditions.map(|it| it.0)) {
        state(key, &|run| {
            Some(run.job.conditions.iter().find(|it| it.0 == key)?.1.clone())
        });
    }
    state("Version", &|run| {
        Some(format!("depotwise {}", run.record.as_ref()?.version))
    });
    state("Node limit", &|run| {
        Some(run.job.settings.node_limit?.to_string())
    });
    if comparison.runs.iter().any(|run| run.is_resumed()) {
        sentences.push(format!(
            "{RESUMED} includes a resumed run, whose search began again from its best plan and bound."
        ));
    }
    sentences.join(" ")
}

fn data(run: &Run) -> &'static str {
    match run.job.case.instance.source {
        Source::Generated(_) | Source::StandIn { .. } => "synthetic",
        Source::Imported { .. } => "imported from benchmark files",
        Source::Stored(_) | Source::Read(_) => "from files, not known to be synthetic or real",
    }
}

fn driver(run: &Run) -> Option<String> {
    let record = run.record.as_ref()?;
    let recorded = record
        .statistics
        .get("driver")
        .and_then(|driver| driver.as_str());
    let words = match (
        recorded.or(compat::unrecorded_driver(&record.method))?,
        run.job.extended.solver_is_highs(),
    ) {
        ("branch-and-check", true) => "branch-and-check on the depotwise tree",
        ("branch-and-check", false) => "branch-and-check in the solver's callback",
        ("tree", _) => "the depotwise tree",
        ("solver", _) => "the solver's own search",
        (other, _) => other,
    };
    Some(words.to_owned())
}

fn start(run: &Run) -> Option<String> {
    let handover = run
        .record
        .as_ref()?
        .statistics
        .get("hands_over")?
        .as_str()?;
    Some(format!("the initial solution's {handover}"))
}

/// The one value of a fact, or each value with the methods, variations or instances that have it.
fn listed(runs: &[&Run], fact: impl Fn(&Run) -> Option<String>) -> Option<String> {
    let mut groups: Vec<(String, Vec<&Run>)> = Vec::new();
    for (value, run) in runs.iter().filter_map(|&run| Some((fact(run)?, run))) {
        match groups.iter_mut().find(|group| group.0 == value) {
            Some(group) => group.1.push(run),
            None => groups.push((value, vec![run])),
        }
    }
    if groups.len() <= 1 {
        return groups.pop().map(|group| group.0);
    }
    let namings: [fn(&Run) -> String; 4] = [
        |run| run.job.label().to_owned(),
        |run| run.job.variation().to_owned(),
        |run| run.job.instance_name().to_owned(),
        |run| format!("job {}", run.job.number),
    ];
    let named = |name: fn(&Run) -> String| {
        let (mut seen, mut parts) = (Vec::new(), Vec::new());
        for (value, runs) in &groups {
            let first = seen.len();
            for name in runs.iter().map(|run| name(run)) {
                match seen.iter().position(|known| *known == name) {
                    Some(position) if position < first => return None,
                    Some(_) => {}
                    None => seen.push(name),
                }
            }
            parts.push(format!("{value} ({})", seen[first..].join(", ")));
        }
        Some(parts.join("; "))
    };
    namings.into_iter().find_map(named)
}

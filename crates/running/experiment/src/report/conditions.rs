//! How the runs were made, in the few sentences that stand under every table.

use std::collections::{BTreeMap, BTreeSet};

use instance::counted;
use runner::provenance::{self, Provenance};

use super::comparison::Comparison;
use super::earlier;
use super::measure::RESUMED;
use super::run::Run;
use crate::compat;
use crate::config::{PercentUb, Source};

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
    state("Node limit", &|run| {
        Some(run.job.settings.node_limit?.to_string())
    });
    if let Some(selection) = comparison.selection {
        sentences.push(format!("Best: among {}.", comparison.labels().join(", ")));
        if selection.percent_ub == PercentUb::BestPlan {
            sentences.push("%UB: as a share of the best plan.".to_owned());
        }
    }
    sentences.extend(verification(&comparison.runs));
    sentences.extend(origins(&comparison.runs));
    sentences.extend(cpu_time(&comparison.runs));
    sentences.extend(short_of_cpu(&comparison.runs));
    sentences.extend(comparison.moment.map(|moment| {
        format!(
            "Each run is shown as it stood after {}, by its progress log.",
            earlier::spelt(moment)
        )
    }));
    if comparison.runs.iter().any(|run| run.is_resumed()) {
        sentences.push(format!(
            "{RESUMED} includes a resumed run, whose search began again from its best plan and bound."
        ));
    }
    sentences.join(" ")
}

fn verification(runs: &[&Run]) -> Option<String> {
    let bounds = runs.iter().filter(|run| run.bound().is_some()).count();
    let verified = runs.iter().filter_map(|run| run.verified_bound()).count();
    (bounds > 0).then(|| match verified {
        0 => "Bounds: as the runs state them, and not verified.".to_owned(),
        _ => format!(
            "Bounds: a certificate was verified for {verified} of {}, and the verified figures \
             rest on those and the data alone.",
            counted(bounds, "run")
        ),
    })
}

/// The programs and machines. A cluster may have many, so their runs are counted and not named.
fn origins(runs: &[&Run]) -> Vec<String> {
    type Fact = fn(&Provenance) -> Option<String>;
    let facts: [(&str, Fact); 3] = [
        ("Commit", |it| it.commit.as_deref().map(abbreviated)),
        ("Solver version", |it| {
            Some(format!("{} {}", it.solver, it.solver_version.as_ref()?))
        }),
        ("CPU", |it| {
            Some(format!("{}, {}", it.cpu.as_ref()?, it.system))
        }),
    ];
    let records: Vec<_> = runs.iter().filter_map(|run| run.record.as_ref()).collect();
    let sittings: Vec<_> = records.iter().map(|it| Provenance::of(it)).collect();
    let versions = records.iter().zip(&sittings).map(|(record, sittings)| {
        let all = sittings
            .iter()
            .map(|it| &it.version)
            .chain([&record.version]);
        all.map(|version| format!("depotwise {version}")).collect()
    });
    let others = facts.into_iter().filter_map(|(name, fact)| {
        tally(
            name,
            sittings
                .iter()
                .map(|it| it.iter().filter_map(fact).collect()),
        )
    });
    tally("Version", versions)
        .into_iter()
        .chain(others)
        .collect()
}

/// Takes the values of each run.
fn tally(name: &str, runs: impl Iterator<Item = BTreeSet<String>>) -> Option<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    for mut values in runs {
        if values.is_empty() {
            values.insert("unknown".to_owned());
        }
        for value in values {
            *counts.entry(value).or_default() += 1;
        }
    }
    let with_count = |(value, &count): (&String, &usize)| match counts.len() {
        1 => value.clone(),
        _ => format!("{value} ({})", counted(count, "run")),
    };
    let values: Vec<_> = counts.iter().map(with_count).collect();
    (!values.is_empty()).then(|| format!("{name}: {}.", values.join("; ")))
}

fn abbreviated(commit: &str) -> String {
    let (hash, suffix) = commit.split_at(commit.find('-').unwrap_or(commit.len()));
    format!("{}{suffix}", hash.get(..12).unwrap_or(hash))
}

fn cpu_time(runs: &[&Run]) -> Option<String> {
    let records = runs.iter().filter_map(|run| run.record.as_ref());
    let times = records.filter_map(|it| Some((provenance::cpu_seconds(it)?, it.seconds)));
    let (cpu, wall) = times.reduce(|sum, one| (sum.0 + one.0, sum.1 + one.1))?;
    // Runs that are shown at an earlier time have none, and the total would mislead.
    let is_whole = runs
        .iter()
        .filter_map(|run| run.record.as_ref())
        .all(|it| provenance::cpu_seconds(it).is_some());
    is_whole.then(|| format!("CPU time: {cpu:.1} s in {wall:.1} s of wall time."))
}

pub(super) fn short_of_cpu(runs: &[&Run]) -> Option<String> {
    let shares: Vec<_> = runs.iter().filter_map(|run| run.short_cpu_share).collect();
    let least = shares.iter().copied().reduce(f64::min)?;
    Some(format!(
        "Short of CPU: {} had as little as {:.0}% of a core, so times do not compare the methods \
         fairly, nor do gaps at a time limit.",
        counted(shares.len(), "run"),
        100.0 * least
    ))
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

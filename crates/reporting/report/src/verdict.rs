//! The decision and how far it can be trusted, in plain words.

use instance::{WhatIf, counted, grouped};
use plan::record::{self, Record, Status, StoppedBy};
use plan::{Evaluation, Sense};

use crate::graph::{Graph, Role};
use crate::origin::Origin;
use crate::table::{Style, capitalised};
use crate::units::Money;
use crate::{Report, baseline};

/// A headline names the sites only while their names stay this short.
const LONGEST_NAMES: usize = 70;
/// Above this gap a plan is no recommendation yet.
pub(crate) const WIDE_GAP: f64 = 0.05;

pub(crate) fn headline(decision: String, caution: Option<String>) -> String {
    match caution {
        Some(caution) => format!("{decision}. {caution}"),
        None => decision,
    }
}

/// The decision, after its saving if there is a baseline.
pub(crate) fn decision(report: &Report) -> String {
    let Some(evaluation) = report.evaluation() else {
        return match report.origin.record().map(|record| record.status) {
            Some(Status::Infeasible) if rules(report).is_empty() => "No plan exists",
            Some(Status::Infeasible) => "No plan exists under these rules",
            _ => "No plan was found",
        }
        .to_owned();
    };
    let (opening, names) = opening(&report.graph);
    if !evaluation.violations.is_empty() {
        return format!("This plan, which opens {opening}, is infeasible");
    }
    let names = names.map_or_else(String::new, |names| format!(": {names}"));
    match &report.baseline {
        None => format!("Open {opening}{names}"),
        Some(baseline) => {
            let outcome = baseline::outcome(report, baseline);
            format!("This plan {outcome}, with {opening}{names}")
        }
    }
}

/// The noun, and the roles of the open and the closed. Plants count where some stay closed.
pub(crate) fn decided_tiers(graph: &Graph) -> impl Iterator<Item = (&'static str, Role, Role)> {
    let has_dcs = graph.count(Role::OpenDc) + graph.count(Role::ClosedDc) > 0;
    let plants = graph.count(Role::ClosedPlant) > 0 || !has_dcs;
    let plants = plants.then_some(("plant", Role::Plant, Role::ClosedPlant));
    plants
        .into_iter()
        .chain(has_dcs.then_some(("DC", Role::OpenDc, Role::ClosedDc)))
}

/// Such as "2 of 5 DCs", and their names if those are short.
fn opening(graph: &Graph) -> (String, Option<String>) {
    let (mut parts, mut names) = (Vec::new(), Vec::new());
    for (noun, open, closed) in decided_tiers(graph) {
        names.extend(graph.with_role(open).map(|site| graph.id(site)));
        let (open, closed) = (graph.count(open), graph.count(closed));
        let candidates = counted(open + closed, noun);
        parts.push(match (open, closed) {
            (1, 0) => format!("the only {noun}"),
            (2, 0) => format!("both {noun}s"),
            (_, 0) => format!("all {candidates}"),
            (0, _) => format!("none of {candidates}"),
            _ => format!("{open} of {candidates}"),
        });
    }
    (parts.join(" and "), short_list(&names))
}

/// "A, B and C", unless that is empty or too long for a headline.
pub(crate) fn short_list(names: &[impl AsRef<str>]) -> Option<String> {
    Some(in_words(names)).filter(|it| (1..=LONGEST_NAMES).contains(&it.chars().count()))
}

/// "A, B and C".
pub(crate) fn in_words(names: &[impl AsRef<str>]) -> String {
    let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// The rest of the headline, where the gap is wide.
pub(crate) fn caution(report: &Report) -> Option<String> {
    let gap = proof(report)?.1.filter(|gap| *gap > WIDE_GAP)?;
    let way_on = match report.origin.record()?.stopped_by {
        StoppedBy::Gap => "solve --resume and a smaller --gap",
        StoppedBy::Finished => "solve --resume and the model's default --method",
        StoppedBy::NodeLimit | StoppedBy::MemoryLimit => "solve --resume and a higher limit",
        _ => "solve --resume and more time",
    };
    Some(format!(
        "A much better plan may exist, as the gap is still {}: go on with {way_on}",
        gap_in_percent(gap)
    ))
}

pub(crate) fn warning(report: &Report) -> Option<String> {
    let broken = report.evaluation().map_or(0, |it| it.violations.len());
    let infeasible = (broken > 0).then(|| {
        format!(
            "The plan cannot be carried out: it has {}. Its cost covers only the parts that can \
             be priced.",
            counted(broken, "violation")
        )
    });
    let mismatch = match report.origin {
        Origin::Edited => Some("The plan was changed after the run that result.json describes"),
        Origin::OtherData => Some("The run that result.json describes was on other data"),
        Origin::Unreadable => Some("result.json cannot be read"),
        Origin::Run { .. } | Origin::ByHand => None,
    };
    let mismatch = mismatch.map(|cause| format!("{cause}, so nothing from that run is shown."));
    let doubt = report.origin.doubt().map(|doubt| {
        format!(
            "The run's proof is in doubt and is not shown, because {doubt}. Prove it anew with \
             solve --resume, or run its sweep or experiment again."
        )
    });
    let refused = report.verified.as_ref().err().map(|it| {
        format!(
            "The certificate verifies no bound, because {}. {}.",
            it.reason, it.remedy
        )
    });
    let sentences: Vec<_> = [infeasible, mismatch, doubt, refused]
        .into_iter()
        .flatten()
        .collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// The name of the objective.
pub(crate) fn objective_name(report: &Report) -> &'static str {
    match report.sense {
        Sense::Minimize => "Total cost",
        Sense::Maximize => "Expected profit",
    }
}

/// The proven bound, and the gap from it to the plan as it was priced here.
pub(crate) fn proof(report: &Report) -> Option<(f64, Option<f64>)> {
    let bound = report.origin.record()?.bound?;
    Some((bound, record::gap(report.evaluation()?.objective, bound)))
}

/// Rounded up, so that it claims no more than was proven.
pub(crate) fn gap_in_percent(gap: f64) -> String {
    if gap <= ROUNDING {
        return "0%".to_owned();
    }
    let decimals = if gap < 1e-4 { 3 } else { 2 };
    let scale = 10_f64.powi(decimals as i32);
    grouped((100.0 * gap * scale).ceil() / scale, decimals) + "%"
}

/// A smaller gap is the rounding of sums.
const ROUNDING: f64 = 1e-9;
/// A certificate keeps many prices to seven digits, which may cost this share of the bound.
const SHORTFALL: f64 = 1e-6;

/// The what-if rules under which the run planned.
pub(crate) fn rules(report: &Report) -> Vec<String> {
    let stated = report.origin.record().and_then(|it| it.what_if.as_ref());
    stated.map(WhatIf::sentences).unwrap_or_default()
}

/// The paragraphs under the headline.
pub(crate) fn account(report: &Report) -> Vec<String> {
    let record = report.origin.record();
    let mut paragraphs = Vec::new();
    if let Some(evaluation) = report.feasible() {
        paragraphs.push(quality(report, evaluation));
    }
    paragraphs.extend(verification(report));
    paragraphs.extend(baseline::doubt(report));
    let message = record.and_then(|record| record.message.as_ref());
    paragraphs.extend(message.map(|message| format!("The run reports: {message}")));
    if let Some(record) = record.filter(|record| record.status == Status::NoPlan) {
        paragraphs.push(format!(
            "The run {} without a plan, and without a proof that none exists.",
            ending(record)
        ));
    }
    paragraphs
}

fn quality(report: &Report, evaluation: &Evaluation) -> String {
    let money = report.money();
    let (has, better, beyond) = match report.sense {
        Sense::Minimize => ("costs", "cheaper", "cost less"),
        Sense::Maximize => ("earns", "more profitable", "earn more"),
    };
    let (scope, rivals) = if rules(report).is_empty() {
        ("", "No plan")
    } else {
        (" under the what-if rules", "No plan that keeps the rules")
    };
    let judgement = match (proof(report), report.origin.record()) {
        (Some((_, Some(gap))), _) if gap <= ROUNDING => {
            format!("It is proven to be the best{scope}. {rivals} can {beyond}.")
        }
        (Some((bound, gap)), _) => {
            let apart = (evaluation.objective - bound).abs();
            let fine = if apart < 1.0 {
                Money {
                    style: Style::fitting([apart]),
                    ..money
                }
            } else {
                money
            };
            let share = gap.map(|gap| format!(" ({})", gap_in_percent(gap)));
            format!(
                "{rivals} can {beyond} than {}, so it is proven to be within {}{} of the best{scope}.",
                money.show(bound),
                fine.show(apart),
                share.unwrap_or_default(),
            )
        }
        (None, Some(_)) if report.origin.doubt().is_some() => {
            format!("Its bound is in doubt, so a {better} plan may exist.")
        }
        (None, Some(_)) => format!("The run proved no bound, so a {better} plan may exist."),
        (None, None) => format!("No run vouches for it, so a {better} plan may exist."),
    };
    let objective = money.show(evaluation.objective);
    format!("The plan keeps every constraint and {has} {objective}. {judgement}")
}

/// Whether the certificate supports all of the run's bound, but for rounding.
pub(crate) fn is_verified(report: &Report) -> bool {
    let stated = report.origin.record().and_then(|record| record.bound);
    (stated.zip(report.verified_bound()))
        .is_some_and(|(stated, verified)| stated - verified <= SHORTFALL * stated.abs())
}

fn verification(report: &Report) -> Option<String> {
    let bound = report.money().show(report.verified_bound()?);
    Some(if is_verified(report) {
        format!(
            "The bound of {bound} is verified: it was worked out again from the run's certificate \
             and the data, without any solver."
        )
    } else {
        let gap = report.verified_gap().map(gap_in_percent);
        let gap = gap.map(|gap| format!(", which leaves a gap of {gap}"));
        format!(
            "The run's certificate verifies only a bound of {bound}{}. The rest is on the \
             run's word.",
            gap.unwrap_or_default()
        )
    })
}

fn ending(record: &Record) -> &'static str {
    match record.stopped_by {
        StoppedBy::Gap => "reached the requested gap",
        StoppedBy::Finished => "finished",
        StoppedBy::TimeLimit => "reached its time limit",
        StoppedBy::NodeLimit => "reached its node limit",
        StoppedBy::MemoryLimit => "reached its memory limit",
        StoppedBy::Signal => "was interrupted",
        StoppedBy::Error => "failed",
        StoppedBy::Running => "was still going, or was killed,",
    }
}

/// What identifies the data and the run.
pub(crate) fn particulars(report: &Report) -> Vec<(&'static str, String)> {
    let mut facts = vec![
        ("Instance", report.title.clone()),
        ("Model", report.model_name.to_owned()),
        ("Size", report.summary.clone()),
    ];
    let description = &report.graph.description;
    let units = [
        ("money", description.units.currency.as_deref()),
        ("weight", description.units.weight.as_deref()),
        ("distance", description.distance_unit()),
    ];
    let units = units
        .into_iter()
        .filter_map(|(what, unit)| Some(format!("{what} in {}", unit?)));
    let units = units.collect::<Vec<_>>().join(", ");
    if !units.is_empty() {
        facts.push(("Units", capitalised(units)));
    }
    if let Some(record) = report.origin.record() {
        let seconds = grouped(record.seconds, 1);
        facts.extend([
            ("Method", format!("{}, seed {}", record.method, record.seed)),
            ("Run", format!("It {} after {seconds} s", ending(record))),
            ("Data checksum", record.instance_hash.clone()),
        ]);
        let standing = match report.verified_bound() {
            Some(_) if is_verified(report) => "Verified from its certificate",
            Some(_) => "Verified in part from its certificate",
            None => "As the run states it, and not verified",
        };
        facts.extend(record.bound.map(|_| ("Bound", standing.to_owned())));
    }
    facts.push(written_by());
    facts
}

pub(crate) fn written_by() -> (&'static str, String) {
    (
        "Written by",
        format!("depotwise {}", env!("CARGO_PKG_VERSION")),
    )
}

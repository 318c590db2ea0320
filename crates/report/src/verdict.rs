//! The decision and how far it can be trusted, in plain words.

use instance::{WhatIf, counted, grouped};
use plan::record::{self, Record, Status, StoppedBy};
use plan::{Evaluation, Sense};

use crate::Report;
use crate::costs::money;
use crate::graph::Role;
use crate::origin::Origin;
use crate::table::Style;

/// A headline names the DCs only while it stays this short.
const LONGEST_NAMES: usize = 70;

pub(crate) fn headline(report: &Report) -> String {
    let Some(evaluation) = report.evaluation() else {
        return match report.origin.record().map(|record| record.status) {
            Some(Status::Infeasible) if rules(report).is_empty() => "No plan exists",
            Some(Status::Infeasible) => "No plan exists under these rules",
            _ => "No plan was found",
        }
        .to_owned();
    };
    let open = report.graph.with_role(Role::OpenDc);
    let open: Vec<_> = open.map(|(_, dc)| dc.id).collect();
    let candidates = counted(open.len() + report.graph.count(Role::ClosedDc), "DC");
    let decision = match (open.len(), report.graph.count(Role::ClosedDc)) {
        (1, 0) => "the only DC".to_owned(),
        (2, 0) => "both DCs".to_owned(),
        (_, 0) => format!("all {candidates}"),
        (open, _) => format!("{open} of {candidates}"),
    };
    if !evaluation.violations.is_empty() {
        return format!("This plan, which opens {decision}, is infeasible");
    }
    let names = match open.split_last() {
        Some((last, [])) => (*last).to_owned(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => return format!("Open none of {candidates}"),
    };
    if names.chars().count() > LONGEST_NAMES {
        return format!("Open {decision}");
    }
    format!("Open {decision}: {names}")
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
    let sentences: Vec<_> = infeasible.into_iter().chain(mismatch).collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// The name of the objective.
pub(crate) fn objective_name(report: &Report) -> &'static str {
    match Sense::of(report.instance) {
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

/// The what-if rules under which the run planned.
pub(crate) fn rules(report: &Report) -> Vec<String> {
    let stated = report.origin.record().and_then(|it| it.what_if.as_ref());
    stated.map(WhatIf::sentences).unwrap_or_default()
}

/// The paragraphs under the headline.
pub(crate) fn account(report: &Report) -> Vec<String> {
    let record = report.origin.record();
    let mut paragraphs = Vec::new();
    if let Some(evaluation) = report.evaluation().filter(|it| it.violations.is_empty()) {
        paragraphs.push(quality(report, evaluation));
    }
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
    let style = money(evaluation.objective);
    let (has, better, beyond) = match Sense::of(report.instance) {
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
                Style::fitting([apart])
            } else {
                style
            };
            let share = gap.map(|gap| format!(" ({})", gap_in_percent(gap)));
            format!(
                "{rivals} can {beyond} than {}, so it is proven to be within {}{} of the best{scope}.",
                style.show(bound),
                fine.show(apart),
                share.unwrap_or_default(),
            )
        }
        (None, Some(_)) => format!("The run proved no bound, so a {better} plan may exist."),
        (None, None) => format!("No run vouches for it, so a {better} plan may exist."),
    };
    let objective = style.show(evaluation.objective);
    format!("The plan keeps every constraint and {has} {objective}. {judgement}")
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
        ("Model", report.instance.model_name().to_owned()),
        ("Size", report.instance.summary()),
    ];
    if let Some(record) = report.origin.record() {
        let seconds = grouped(record.seconds, 1);
        facts.extend([
            ("Method", format!("{}, seed {}", record.method, record.seed)),
            ("Run", format!("It {} after {seconds} s", ending(record))),
            ("Data checksum", record.instance_hash.clone()),
        ]);
    }
    facts.push((
        "Written by",
        format!("depotwise {}", env!("CARGO_PKG_VERSION")),
    ));
    facts
}

//! A sweep's `report.html`: the best count, the curves, and then the best plan.

use instance::WhatIf;

use super::{Sweep, verdict};
use crate::html::paragraph;
use crate::page::opening;
use crate::page::{self, Section, distance, saving};
use crate::verdict::written_by;

pub(super) fn html(sweep: &Sweep) -> String {
    let mut sections = vec![
        Section::half("curve", "How many DCs", sweep.in_all()),
        Section::half("components", "What they cost", sweep.by_component()),
        Section::whole("counts", "Each number of DCs", sweep.results()),
        Section::half("sites", "Which sites open", sweep.open_sites()),
        Section::half("mean-distance", "How near they are", sweep.distance()),
    ];
    if let Some((best, report, _)) = sweep.best() {
        let title = format!("The plan with {}", instance::counted(best.dcs, "DC"));
        sections.push(Section::whole("network", &title, page::network(report)));
        sections.extend(saving::sections(report));
    }
    let best = sweep.best().map(|(_, report, _)| report);
    let facts = vec![
        ("Instance", sweep.title.clone()),
        ("Model", sweep.model_name.to_owned()),
        ("Size", sweep.summary.clone()),
        written_by(),
    ];
    sections.extend([
        Section::whole("costs", "Costs by component", sweep.costs()),
        Section::half(
            "distance",
            "Distance",
            best.map(distance::bands).unwrap_or_default(),
        ),
        Section::half("about", "About this sweep", page::about(facts)),
    ]);
    let title = format!("{}: {}", sweep.title, verdict::decision(sweep));
    page::document(&title, &header(sweep), &sections)
}

fn header(sweep: &Sweep) -> String {
    let subject = format!("{} · {} sweep", sweep.title, sweep.model_name);
    let mut header =
        opening::headline(&subject, &verdict::decision(sweep), verdict::caution(sweep));
    header += &sweep.slips.html();
    if let Some((_, report, price)) = sweep.best() {
        let gap = verdict::gap(sweep).filter(|_| verdict::is_bounded(sweep));
        let is_verified = verdict::is_verified(sweep);
        header += &opening::tiles(opening::figures(report, price, gap, is_verified));
    }
    header.extend(
        verdict::account(sweep)
            .iter()
            .map(|it| paragraph("account", it)),
    );
    header + &opening::rules("What-if rules of this sweep", &rules(sweep))
}

/// Those that all counts share.
fn rules(sweep: &Sweep) -> Vec<String> {
    let mut reports = sweep
        .counts
        .iter()
        .filter_map(|count| count.report.as_ref());
    let stated = reports.find_map(|report| report.origin.record()?.what_if.clone());
    let shared = WhatIf {
        min_dcs: None,
        max_dcs: None,
        ..stated.unwrap_or_default()
    };
    shared.sentences()
}

//! The page of several what-ifs: the best one, then money, maps, sites and service.

use super::WhatIfs;
use crate::html::paragraph;
use crate::page::{self, Section, opening};
use crate::verdict::{self, WIDE_GAP, gap_in_percent, in_words, written_by};

pub(super) fn html(all: &WhatIfs) -> String {
    let mut header = opening::headline(
        &format!("{} · what-ifs", all.title),
        &all.headline(),
        caution(all),
    );
    header += &all.slips.html();
    header.extend(account(all).iter().map(|it| paragraph("account", it)));
    let sections = all.plans.first().map(|baseline| {
        let facts = vec![
            ("Instance", all.title.clone()),
            ("Model", baseline.report.model_name.to_owned()),
            ("Size", baseline.report.summary.clone()),
            written_by(),
        ];
        vec![
            Section::whole("plans", "Side by side", all.overview()),
            Section::whole("maps", "Maps", all.maps()),
            Section::whole("costs", "Costs by component", all.costs()),
            Section::whole("payback", "Payback", all.payback()),
            Section::whole("service", "Service", all.service()),
            Section::half("sites", "Which sites open", all.sites()),
            Section::half("rules", "What each assumes", all.rules()),
            Section::half("about", "About this page", page::about(facts)),
        ]
    });
    let title = format!("{}: {}", all.title, all.headline());
    page::document(&title, &header, &sections.unwrap_or_default())
}

fn caution(all: &WhatIfs) -> Option<String> {
    let gaps = all
        .plans
        .iter()
        .filter_map(|it| Some((verdict::proof(&it.report)?.1?, &it.name)));
    let (gap, name) = gaps.max_by(|one, other| one.0.total_cmp(&other.0))?;
    (gap > WIDE_GAP).then(|| {
        format!(
            "{name} may have a much better plan, as its gap is still {}",
            gap_in_percent(gap)
        )
    })
}

/// Where the plan with the lowest cost is not the one that is worth the most over time.
fn other_by_value(all: &WhatIfs, best: &super::Named) -> Option<String> {
    let worth = |plan| Some(all.returns(plan)?.net_present_value);
    let valued = all.plans.iter().filter_map(|it| Some((worth(it)?, it)));
    let (most, other) = valued.max_by(|one, other| one.0.total_cmp(&other.0))?;
    let periods = instance::counted(all.horizon()?.0, "period");
    (most - worth(best)? > 1e-9 * best.price.objective.abs()).then(|| {
        format!(
            "{} is first by total cost, but {} has the highest net present value over {periods}: \
             see Payback.",
            best.name, other.name
        )
    })
}

fn account(all: &WhatIfs) -> Vec<String> {
    let mut paragraphs = Vec::new();
    if let Some((baseline, best)) = all.plans.first().zip(all.best()) {
        let varied = all
            .plans
            .iter()
            .filter(|it| it.fingerprint != baseline.fingerprint);
        let varied: Vec<_> = varied.map(|it| &it.name).collect();
        paragraphs.extend((!varied.is_empty()).then(|| {
            format!(
                "The data of {} is not that of {}, so a difference need not be one that you can choose.",
                in_words(&varied),
                baseline.name
            )
        }));
        let could_win = |plan: &&super::Named| {
            let bound = verdict::proof(&plan.report).map(|it| it.0);
            let slack = 1e-4 * best.price.objective.abs();
            all.saving(plan) < all.saving(best)
                && bound
                    .is_some_and(|it| plan.report.sense.orient(best.price.objective - it) > slack)
        };
        let rivals: Vec<_> = all
            .plans
            .iter()
            .filter(could_win)
            .map(|it| &it.name)
            .collect();
        paragraphs.extend((!rivals.is_empty()).then(|| {
            format!(
                "Solved for longer, {} could still do better than {}.",
                in_words(&rivals),
                best.name
            )
        }));
        paragraphs.extend(other_by_value(all, best));
    }
    let warnings = all
        .plans
        .iter()
        .filter_map(|it| Some(format!("{}: {}", it.name, it.report.warning()?)));
    paragraphs.extend(warnings);
    let missing = all.missing.iter();
    paragraphs.extend(
        missing.map(|(name, reason)| format!("{name} is left out, for want of a plan: {reason}")),
    );
    paragraphs
}

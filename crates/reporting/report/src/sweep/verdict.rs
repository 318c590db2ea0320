//! Which number of DCs is the best, and how surely, in plain words.

use instance::counted;
use plan::Sense;
use plan::record::Status;

use super::{Count, ROUNDING, Sweep};
use crate::baseline;
use crate::graph::Role;
use crate::table::percent;
use crate::verdict::{WIDE_GAP, gap_in_percent, in_words, short_list};

pub(super) fn decision(sweep: &Sweep) -> String {
    let Some((count, report, _)) = sweep.best() else {
        let is_proven = |count: &Count| count.status() == Some(Status::Infeasible);
        return if sweep.counts.iter().all(is_proven) {
            format!("No plan exists with {}", dcs(sweep.counts.iter()))
        } else {
            "No plan was found for any number of DCs".to_owned()
        };
    };
    let open = report.graph.with_role(Role::OpenDc);
    let names: Vec<_> = open.map(|dc| report.graph.id(dc)).collect();
    let names = short_list(&names).map_or_else(String::new, |names| format!(": {names}"));
    let so_far = if rivals(sweep).is_empty() {
        ""
    } else {
        " so far"
    };
    let decision = format!("The best number of DCs{so_far} is {}{names}", count.dcs);
    match &report.baseline {
        Some(baseline) => format!("{decision}. That {}", baseline::outcome(report, baseline)),
        None => decision,
    }
}

/// The rest of the headline, where some count's bound is far better than the best plan.
pub(super) fn caution(sweep: &Sweep) -> Option<String> {
    let gap = gap(sweep).filter(|gap| *gap > WIDE_GAP)?;
    Some(format!(
        "A much better plan may exist, as the gap is still {}: sweep again with a longer --time-limit",
        gap_in_percent(gap)
    ))
}

/// From the best plan to the weakest bound of any count that has one.
pub(super) fn gap(sweep: &Sweep) -> Option<f64> {
    let bounds = possible(sweep).filter_map(Count::bound);
    let gaps = bounds.filter_map(|bound| Some(-sweep.excess(bound)?));
    gaps.reduce(f64::max).map(|gap| gap.max(0.0))
}

/// Whether [`gap`] covers every count.
pub(super) fn is_bounded(sweep: &Sweep) -> bool {
    possible(sweep).all(|count| count.bound().is_some())
}

/// Whether every bound behind [`gap`] is verified. That a count has no plan never is.
pub(super) fn is_verified(sweep: &Sweep) -> bool {
    let mut reports = sweep.counts.iter().map(|count| count.report.as_ref());
    reports.all(|report| report.is_some_and(crate::verdict::is_verified))
}

/// The counts that are not proven to have no plan.
fn possible<'a>(sweep: &'a Sweep) -> impl Iterator<Item = &'a Count<'a>> {
    let counts = sweep.counts.iter();
    counts.filter(|count| count.status() != Some(Status::Infeasible))
}

/// The other counts whose bound leaves room for a better plan.
fn rivals<'a>(sweep: &'a Sweep) -> Vec<&'a Count<'a>> {
    let Some((best, _, price)) = sweep.best() else {
        return Vec::new();
    };
    let slack = ROUNDING * price.objective.abs();
    let is_beaten = |bound: f64| sweep.sense.orient(bound - price.objective) >= -slack;
    let others = possible(sweep).filter(|count| count.dcs != best.dcs);
    others
        .filter(|it| !it.bound().is_some_and(is_beaten))
        .collect()
}

/// "1 DC", or "2, 3 or 5 DCs".
fn dcs<'a>(counts: impl Iterator<Item = &'a Count<'a>>) -> String {
    let counts: Vec<_> = counts.map(|count| count.dcs).collect();
    let words: Vec<_> = counts.iter().map(usize::to_string).collect();
    match counts[..] {
        [one] => counted(one, "DC"),
        [first, _, _, .., last] if last - first + 1 == counts.len() => {
            format!("{first} to {last} DCs")
        }
        _ => in_words(&words).replace(" and ", " or ") + " DCs",
    }
}

/// The paragraphs under the headline.
pub(super) fn account(sweep: &Sweep) -> Vec<String> {
    let sentences = [
        prices(sweep),
        proof(sweep),
        range(sweep),
        without_plan(sweep),
    ];
    let mut paragraphs = vec![
        sentences
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" "),
    ];
    let warnings = sweep.counts.iter().filter_map(|count| {
        let warning = count.report.as_ref()?.warning()?;
        Some(format!("With {}: {warning}", counted(count.dcs, "DC")))
    });
    paragraphs.extend(
        sweep
            .best()
            .and_then(|(_, report, _)| baseline::doubt(report)),
    );
    paragraphs.extend(warnings);
    paragraphs
}

/// Of the best count and its neighbours, which show how flat the curve is.
fn prices(sweep: &Sweep) -> Option<String> {
    let (best, _, price) = sweep.best()?;
    let (has, worse) = match sweep.sense {
        Sense::Minimize => ("costs", "more"),
        Sense::Maximize => ("earns", "less"),
    };
    let neighbours = sweep
        .counts
        .iter()
        .filter(|it| it.dcs.abs_diff(best.dcs) == 1);
    let neighbours = neighbours.filter_map(|count| {
        let excess = percent(sweep.excess(count.objective()?)?);
        Some(format!(" With {} it {has} {excess} {worse}.", count.dcs))
    });
    Some(format!(
        "With {} the network {has} {}.{}",
        counted(best.dcs, "DC"),
        sweep.money().show(price.objective),
        neighbours.collect::<String>()
    ))
}

fn proof(sweep: &Sweep) -> Option<String> {
    sweep.best().filter(|_| sweep.counts.len() > 1)?;
    Some(match rivals(sweep) {
        none if none.is_empty() => {
            "It is proven that no other number tried does better.".to_owned()
        }
        rivals => format!(
            "The bounds do not rule out a better plan with {}.",
            dcs(rivals.into_iter())
        ),
    })
}

pub(super) fn range(sweep: &Sweep) -> Option<String> {
    let best = sweep.best()?.0.dcs;
    let is_tried = |dcs: usize| sweep.counts.iter().any(|count| count.dcs == dcs);
    let fewer = (best > 1 && !is_tried(best - 1)).then(|| best - 1);
    let more = (best < sweep.sites.count(Role::ClosedDc) && !is_tried(best + 1)).then(|| best + 1);
    let untried: Vec<_> = fewer
        .into_iter()
        .chain(more)
        .map(|it| it.to_string())
        .collect();
    (!untried.is_empty()).then(|| {
        format!(
            "The sweep did not try {}, which may be better still.",
            untried.join(" or ")
        )
    })
}

fn without_plan(sweep: &Sweep) -> Option<String> {
    sweep.best()?;
    let infeasible = || (sweep.counts.iter()).filter(|it| it.status() == Some(Status::Infeasible));
    infeasible().next()?;
    Some(format!("No plan exists with {}.", dcs(infeasible())))
}

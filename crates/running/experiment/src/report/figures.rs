//! The page's charts: bounds over time, and performance profiles.

use plan::record::Status;
use report::chart::{self, Axis, Chart, Marks, Series};

use super::comparison::{Comparison, Set, of_method};
use super::run::Run;

/// Shorter times and smaller gaps count as these, so that noise makes no large ratio.
const LEAST_SECONDS: f64 = 0.1;
const LEAST_GAP_PERCENT: f64 = 0.01;
/// The percentage points over which lines that coincide are fanned out.
const SPREAD: f64 = 5.0;

type Score = fn(&Run) -> Option<f64>;

/// The performance profiles of Dolan and Moré, for each measure that some run has.
pub(super) fn profiles(comparison: &Comparison) -> Vec<String> {
    let measures: [(&str, Score); 3] = [
        ("Proven gap at the end", |run| {
            Some(run.gap_percent()?.max(LEAST_GAP_PERCENT))
        }),
        ("Time to a plan within 1% of the best", |run| {
            Some(run.seconds_to_within(0.01)?.max(LEAST_SECONDS))
        }),
        ("Time to the requested gap", |run| {
            Some(run.seconds()?.max(LEAST_SECONDS)).filter(|_| run.has_status(Status::Optimal))
        }),
    ];
    measures
        .iter()
        .filter_map(|(title, score)| profile(comparison, title, *score))
        .collect()
}

fn profile(comparison: &Comparison, title: &str, score: Score) -> Option<String> {
    let (cases, labels) = (comparison.by_case(), comparison.labels());
    let ratios: Vec<_> = labels
        .iter()
        .map(|label| ratios(&cases, label, score))
        .collect();
    let largest = ratios
        .iter()
        .flatten()
        .flatten()
        .copied()
        .reduce(f64::max)?;
    let high = (largest * 1.5).max(2.0);
    let spacing = (SPREAD / labels.len() as f64).min(1.0);
    let line = |(method, ratios): (usize, &Vec<Option<f64>>)| {
        let mut reached: Vec<f64> = ratios.iter().copied().flatten().collect();
        reached.sort_by(f64::total_cmp);
        let share = |ratio: f64| {
            100.0 * reached.partition_point(|other| *other <= ratio) as f64
                / ratios.len().max(1) as f64
        };
        let steps = [1.0]
            .into_iter()
            .chain(reached.iter().copied())
            .chain([high]);
        let shift = ((labels.len() - 1) as f64 / 2.0 - method as f64) * spacing;
        let points = steps.map(|ratio| (ratio, share(ratio) + shift)).collect();
        Series {
            name: labels[method].to_owned(),
            colour: method,
            dashed: false,
            points,
        }
    };
    let chart = Chart {
        title,
        across: Axis::logarithmic("at most this many times the best run's", 1.0, high),
        up: Axis::linear("% of runs", -SPREAD / 2.0, 100.0 + SPREAD / 2.0),
        marks: Marks::Steps,
        series: ratios.iter().enumerate().map(line).collect(),
    };
    Some(chart.figure())
}

/// Each of a method's runs against the best on its instance; `None` where it has no score.
fn ratios(cases: &[Set], label: &str, score: Score) -> Vec<Option<f64>> {
    let mut ratios = Vec::new();
    for case in cases {
        let best = case
            .runs
            .iter()
            .filter_map(|run| score(run))
            .reduce(f64::min);
        ratios.extend(
            of_method(&case.runs, label)
                .iter()
                .map(|run| Some(score(run)? / best?)),
        );
    }
    ratios
}

/// One chart for each instance on which some run has a plan or a bound.
pub(super) fn bounds_over_time(comparison: &Comparison) -> Vec<String> {
    let labels = comparison.labels();
    comparison
        .by_case()
        .iter()
        .filter_map(|case| history(case, &labels))
        .collect()
}

fn history(case: &Set, labels: &[&str]) -> Option<String> {
    let mut series = Vec::new();
    for (method, label) in labels.iter().enumerate() {
        for run in of_method(&case.runs, label) {
            series.extend(Series::of_run(label, method, &run.progress, run.seconds()));
        }
    }
    let title = case.runs.first()?.job.case.title();
    chart::history(&title, "objective", 0.0, series)
}

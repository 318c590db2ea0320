//! Plans and bounds over time.

use plan::record::Progress;

use super::{Axis, Chart, Marks, Series, range};

impl Series {
    /// A run's best plan as a solid line and its bound as a dashed one, up to its last second.
    pub fn of_run(name: &str, colour: usize, progress: &[Progress], end: Option<f64>) -> [Self; 2] {
        let line = |kind: &str, dashed, value: fn(&Progress) -> Option<f64>| {
            let points = progress
                .iter()
                .filter_map(|row| Some((row.seconds, value(row)?)));
            let mut points: Vec<_> = points.collect();
            points.extend(end.zip(points.last().map(|point| point.1)));
            let name = format!("{name}: {kind}");
            Self {
                name,
                colour,
                dashed,
                points,
            }
        };
        [
            line("plan", false, |row| row.objective),
            line("bound", true, |row| row.bound),
        ]
    }
}

/// The final values set the scale, since a first plan or bound is often far off. It also takes in
/// the earlier values that are within `reach` of them, as a share. `None` if there is no point.
pub fn history(title: &str, objective: &str, reach: f64, series: Vec<Series>) -> Option<String> {
    let points = || series.iter().flat_map(|line| &line.points);
    let (first, last) = range(points().map(|point| point.0))?;
    let (low, high) = range(series.iter().filter_map(|it| Some(it.points.last()?.1)))?;
    let near = low - reach * low.abs()..=high + reach * high.abs();
    let (low, high) = range(points().map(|it| it.1).filter(|it| near.contains(it)))?;
    let margin = (0.15 * (high - low)).max(0.002 * high.abs()).max(1e-6);
    let earliest = (0.8 * first).max(last / 1e4).min(last / 3.0).max(1e-4);
    let chart = Chart {
        title,
        across: Axis::logarithmic("seconds", earliest, (1.1 * last).max(2.0 * earliest)),
        up: Axis::linear(objective, low - margin, high + margin),
        marks: Marks::Steps,
        series,
    };
    Some(chart.figure())
}

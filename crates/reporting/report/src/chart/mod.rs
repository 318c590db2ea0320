//! Charts as inline SVG.

mod axis;
mod history;

pub(crate) use axis::round_step;
pub use axis::{Axis, Scale};
pub use history::history;

use crate::html::escape;
use crate::palette::colour;
use crate::table::amount;

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 260.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 42.0;

pub struct Chart<'a> {
    pub title: &'a str,
    pub across: Axis<'a>,
    pub up: Axis<'a>,
    pub marks: Marks,
    pub series: Vec<Series>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marks {
    /// Each value holds until the next point.
    Steps,
    Lines,
    /// Stacked, so every series has a point at 0, 1, 2 and so on.
    Columns,
}

pub struct Series {
    pub name: String,
    /// Its place in the palette.
    pub colour: usize,
    pub dashed: bool,
    pub points: Vec<(f64, f64)>,
}

/// What a chart over named places shows beside its series.
#[derive(Default)]
pub(crate) struct Overlay {
    /// The place that is shaded.
    pub highlight: Option<f64>,
    /// Written upwards, at places that have no value.
    pub remarks: Vec<(f64, &'static str)>,
    /// Each runs across a column.
    pub strokes: Vec<(f64, f64)>,
}

/// A chart whose left margin is settled.
struct Canvas<'a> {
    chart: &'a Chart<'a>,
    left: f64,
}

impl Chart<'_> {
    pub fn figure(&self) -> String {
        self.figure_with(&Overlay::default())
    }

    pub(crate) fn figure_with(&self, overlay: &Overlay) -> String {
        let ticks = self.up.ticks();
        let longest = ticks.iter().map(|(_, label)| label.len()).max();
        let left = 28.0 + 7.2 * longest.unwrap_or(0) as f64;
        let canvas = Canvas { chart: self, left };
        let marks = match self.marks {
            Marks::Columns => canvas.columns(),
            _ => self.series.iter().map(|it| canvas.line(it)).collect(),
        };
        let marks = canvas.highlight(overlay) + &marks + &canvas.annotations(overlay);
        // The inner drawing cuts off what lies beyond the scales.
        let (x, y, width, height) = (left, TOP - 3.0, RIGHT - left + 4.0, BOTTOM - TOP + 6.0);
        format!(
            "<figure><figcaption>{title}</figcaption>\
             <svg class='chart' viewBox='0 0 {WIDTH} {HEIGHT}' role='img' aria-label='{title}'>{}\
             <text x='{:.0}' y='{}' text-anchor='middle'>{}</text>\
             <text transform='translate(12 {}) rotate(-90)' text-anchor='middle'>{}</text>\
             <svg x='{x:.0}' y='{y}' width='{width:.0}' height='{height}' \
             viewBox='{x:.0} {y} {width:.0} {height}'>{marks}</svg></svg></figure>\n",
            canvas.grid(),
            (left + RIGHT) / 2.0,
            HEIGHT - 6.0,
            escape(self.across.name),
            (TOP + BOTTOM) / 2.0,
            escape(self.up.name),
            title = escape(self.title),
        )
    }
}

impl Canvas<'_> {
    fn x(&self, value: f64) -> f64 {
        self.left + (RIGHT - self.left) * self.chart.across.along(value)
    }

    fn y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.chart.up.along(value)
    }

    fn grid(&self) -> String {
        let (mut rules, mut labels, left) = (String::new(), String::new(), self.left);
        for (value, label) in self.chart.across.ticks() {
            let (x, y, label) = (self.x(value), BOTTOM + 17.0, escape(&label));
            if !matches!(self.chart.across.scale, Scale::Names(_)) {
                rules += &format!("M{x:.1} {TOP}V{BOTTOM}");
            }
            labels += &format!("<text x='{x:.1}' y='{y}' text-anchor='middle'>{label}</text>");
        }
        for (value, label) in self.chart.up.ticks() {
            let (x, y) = (left - 6.0, self.y(value));
            rules += &format!("M{left:.0} {y:.1}H{RIGHT}");
            labels +=
                &format!("<text x='{x:.0}' y='{y:.1}' dy='4' text-anchor='end'>{label}</text>");
        }
        format!("<path class='grid' d='{rules}'/>{labels}")
    }

    fn line(&self, series: &Series) -> String {
        let half = |value: f64| (2.0 * value).round() / 2.0;
        let points = series.points.iter();
        let mut points: Vec<_> = points
            .map(|&(x, y)| (half(self.x(x)), half(self.y(y))))
            .collect();
        points.dedup();
        let Some(((x, y), rest)) = points.split_first() else {
            return String::new();
        };
        let is_stepped = self.chart.marks == Marks::Steps;
        let leg = |(x, y): &(f64, f64)| {
            if is_stepped {
                format!("H{x}V{y}")
            } else {
                format!("L{x} {y}")
            }
        };
        let legs: String = rest.iter().map(leg).collect();
        let colour = colour(series.colour);
        let (class, fill) = if series.dashed {
            ("line dashed", "#fff")
        } else {
            ("line", colour)
        };
        let dotted = if is_stepped || points.len() > 36 {
            points.len() - 1
        } else {
            0
        };
        let dot =
            |(x, y): &(f64, f64)| format!("<circle cx='{x}' cy='{y}' r='2.5' fill='{fill}'/>");
        format!(
            "<g stroke='{colour}'><title>{}</title><path class='{class}' d='M{x} {y}{legs}'/>{}</g>",
            escape(&series.name),
            points[dotted..].iter().map(dot).collect::<String>(),
        )
    }

    fn highlight(&self, overlay: &Overlay) -> String {
        overlay.highlight.map_or_else(String::new, |at| {
            let (left, right) = (self.x(at - 0.5), self.x(at + 0.5));
            format!("<path class='highlight' d='M{left:.1} {TOP}H{right:.1}V{BOTTOM}H{left:.1}z'/>")
        })
    }

    fn annotations(&self, overlay: &Overlay) -> String {
        let reach = self.column_width() / 2.0 + 2.0;
        let strokes = overlay.strokes.iter().map(|&(at, value)| {
            let (left, y) = (self.x(at) - reach, self.y(value));
            format!(
                "<path class='stroke' d='M{left:.1} {y:.1}h{:.1}'/>",
                2.0 * reach
            )
        });
        let remarks = overlay.remarks.iter().map(|&(at, remark)| {
            let (x, y) = (self.x(at) + 4.0, BOTTOM - 6.0);
            format!("<text transform='translate({x:.1} {y}) rotate(-90)'>{remark}</text>")
        });
        strokes.chain(remarks).collect()
    }

    fn column_width(&self) -> f64 {
        (0.72 * (self.x(0.5) - self.x(-0.5))).min(56.0)
    }

    fn columns(&self) -> String {
        let width = self.column_width();
        let (mut stacked, mut columns) = (Vec::<f64>::new(), String::new());
        for series in &self.chart.series {
            stacked.resize(series.points.len(), 0.0);
            for (base, &(at, value)) in stacked.iter_mut().zip(&series.points) {
                let (bottom, top) = (self.y(*base), self.y(*base + value.max(0.0)));
                *base += value.max(0.0);
                columns += &format!(
                    "<rect x='{:.1}' y='{top:.1}' width='{width:.1}' height='{:.1}' fill='{}'>\
                     <title>{}: {}</title></rect>",
                    self.x(at) - width / 2.0,
                    bottom - top,
                    colour(series.colour),
                    escape(&series.name),
                    amount(value),
                );
            }
        }
        columns
    }
}

/// The least and the greatest.
pub(crate) fn range(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let ranges = values.into_iter().map(|value| (value, value));
    ranges.reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

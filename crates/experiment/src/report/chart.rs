//! Step charts as inline SVG.

use runner::units::grouped;

use super::page::escape;

const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 280.0;
const LEFT: f64 = 62.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 42.0;

/// Told apart with any common kind of colour blindness (after Okabe and Ito, and Paul Tol).
const COLOURS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#777777",
    "#999933", "#882255",
];

pub(super) fn colour(method: usize) -> &'static str {
    COLOURS[method % COLOURS.len()]
}

pub(super) struct Chart<'a> {
    pub title: &'a str,
    /// Logarithmic.
    pub across: Axis<'a>,
    pub up: Axis<'a>,
    pub lines: Vec<Line>,
}

pub(super) struct Axis<'a> {
    pub name: &'a str,
    pub low: f64,
    pub high: f64,
}

/// Each value holds until the next point.
pub(super) struct Line {
    pub name: String,
    pub method: usize,
    pub dashed: bool,
    pub points: Vec<(f64, f64)>,
}

impl Chart<'_> {
    pub fn figure(&self) -> String {
        let title = escape(self.title);
        let lines: String = self.lines.iter().map(|line| self.path(line)).collect();
        let (across, up) = (escape(self.across.name), escape(self.up.name));
        let (middle, half_way) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        format!(
            "<figure><figcaption>{title}</figcaption>\
             <svg viewBox='0 0 {WIDTH} {HEIGHT}' role='img' aria-label='{title}'>{}\
             <text x='{middle}' y='{}' text-anchor='middle'>{across}</text>\
             <text transform='translate(12 {half_way}) rotate(-90)' text-anchor='middle'>{up}</text>\
             {lines}</svg></figure>\n",
            self.grid(),
            HEIGHT - 6.0,
        )
    }

    fn x(&self, value: f64) -> f64 {
        let Axis { low, high, .. } = self.across;
        LEFT + (RIGHT - LEFT) * ((value / low).ln() / (high / low).ln()).clamp(0.0, 1.0)
    }

    fn y(&self, value: f64) -> f64 {
        let Axis { low, high, .. } = self.up;
        BOTTOM - (BOTTOM - TOP) * ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    fn grid(&self) -> String {
        let mut grid = String::new();
        for (value, step) in logarithmic_ticks(&self.across) {
            let (x, label) = (self.x(value), tick_label(value, step));
            grid += &format!(
                "<path class='grid' d='M{x:.1} {TOP}V{BOTTOM}'/><text x='{x:.1}' y='{}' text-anchor='middle'>{label}</text>",
                BOTTOM + 16.0
            );
        }
        for (value, step) in linear_ticks(&self.up) {
            let (y, label) = (self.y(value), tick_label(value, step));
            grid += &format!(
                "<path class='grid' d='M{LEFT} {y:.1}H{RIGHT}'/><text x='{}' y='{y:.1}' dy='4' text-anchor='end'>{label}</text>",
                LEFT - 6.0
            );
        }
        grid
    }

    fn path(&self, line: &Line) -> String {
        let mut points: Vec<_> = line
            .points
            .iter()
            .map(|&(x, y)| (self.x(x).round(), self.y(y).round()))
            .collect();
        points.dedup();
        let (Some((x, y)), Some((end_x, end_y))) = (points.first(), points.last()) else {
            return String::new();
        };
        let steps: String = points
            .iter()
            .skip(1)
            .map(|(x, y)| format!("H{x}V{y}"))
            .collect();
        let (class, colour) = (
            if line.dashed { "line dashed" } else { "line" },
            colour(line.method),
        );
        format!(
            "<g stroke='{colour}'><title>{}</title><path class='{class}' d='M{x} {y}{steps}'/>\
             <circle cx='{end_x}' cy='{end_y}' r='2.5' fill='{}'/></g>",
            escape(&line.name),
            if line.dashed { "none" } else { colour },
        )
    }
}

/// Each tick's value and its distance from the next.
fn linear_ticks(axis: &Axis) -> Vec<(f64, f64)> {
    let rough = (axis.high - axis.low) / 6.0;
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|digit| digit * power)
        .into_iter()
        .find(|step| *step >= rough);
    let step = step.unwrap_or(10.0 * power);
    let ticks = (0..8).map(|index| ((axis.low / step).ceil() + f64::from(index)) * step);
    ticks
        .filter(|value| *value <= axis.high)
        .map(|value| (value, step))
        .collect()
}

fn logarithmic_ticks(axis: &Axis) -> Vec<(f64, f64)> {
    let digits: &[f64] = if axis.high / axis.low > 500.0 {
        &[1.0]
    } else {
        &[1.0, 2.0, 5.0]
    };
    let powers = (axis.low.log10().floor() as i32..=axis.high.log10().ceil() as i32)
        .map(|power| 10_f64.powi(power));
    let ticks = powers.flat_map(|power| digits.iter().map(move |digit| (digit * power, power)));
    ticks
        .filter(|(value, _)| (axis.low..=axis.high).contains(value))
        .collect()
}

fn tick_label(value: f64, step: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let fitting = units
        .into_iter()
        .find(|(scale, _)| value.abs() >= *scale && step >= scale / 1e3);
    let (scale, unit) = fitting.unwrap_or((1.0, ""));
    let decimals = (-(step / scale).log10() - 1e-9).ceil().clamp(0.0, 9.0) as usize;
    grouped(value / scale, decimals) + unit
}

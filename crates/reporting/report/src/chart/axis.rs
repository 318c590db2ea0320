//! An axis: where a value lies on it, and its ticks.

use instance::grouped;

use crate::html::shortened;

pub struct Axis<'a> {
    pub name: &'a str,
    pub low: f64,
    pub high: f64,
    pub scale: Scale<'a>,
}

#[derive(Clone, Copy)]
pub enum Scale<'a> {
    Linear,
    Logarithmic,
    /// The names of 0, 1, 2 and so on.
    Names(&'a [&'a str]),
}

/// About how many characters fit along a chart.
const CHARACTERS_ACROSS: usize = 46;

impl<'a> Axis<'a> {
    pub fn linear(name: &'a str, low: f64, high: f64) -> Self {
        Self {
            name,
            low,
            high,
            scale: Scale::Linear,
        }
    }

    pub fn logarithmic(name: &'a str, low: f64, high: f64) -> Self {
        Self {
            name,
            low,
            high,
            scale: Scale::Logarithmic,
        }
    }

    pub(crate) fn named(name: &'a str, names: &'a [&'a str]) -> Self {
        Self {
            name,
            low: -0.5,
            high: names.len() as f64 - 0.5,
            scale: Scale::Names(names),
        }
    }

    /// From 0 at the low end to 1 at the high end, and only a little beyond them.
    pub(super) fn along(&self, value: f64) -> f64 {
        let along = match self.scale {
            Scale::Logarithmic => (value / self.low).ln() / (self.high / self.low).ln(),
            _ => (value - self.low) / (self.high - self.low),
        };
        if along.is_nan() {
            0.0
        } else {
            along.clamp(-0.1, 1.1)
        }
    }

    pub(crate) fn ticks(&self) -> Vec<(f64, String)> {
        match self.scale {
            Scale::Linear => self.linear_ticks(),
            Scale::Logarithmic => self.logarithmic_ticks(),
            Scale::Names(names) => {
                let names: Vec<_> = names.iter().map(|name| shortened(name, 12)).collect();
                let longest = names.iter().map(|name| name.chars().count()).max();
                let room = CHARACTERS_ACROSS / (longest.unwrap_or(0) + 2);
                let stride = names.len().div_ceil(room).max(1);
                let ticks = names.into_iter().enumerate().step_by(stride);
                ticks.map(|(index, name)| (index as f64, name)).collect()
            }
        }
    }

    fn linear_ticks(&self) -> Vec<(f64, String)> {
        let step = round_step((self.high - self.low) / 6.0);
        let size = self.low.abs().max(self.high.abs());
        let ticks = (0..8).map(|index| ((self.low / step).ceil() + f64::from(index)) * step);
        ticks
            .filter(|value| *value <= self.high)
            .map(|value| (value, label(value, step, size)))
            .collect()
    }

    fn logarithmic_ticks(&self) -> Vec<(f64, String)> {
        let digits: &[f64] = match self.high / self.low {
            200.0.. => &[1.0],
            4.0.. => &[1.0, 2.0, 5.0],
            _ => return self.linear_ticks(),
        };
        let decades = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let stride = decades.clone().count().div_ceil(8).max(1);
        let powers = decades.step_by(stride).map(|power| 10_f64.powi(power));
        let ticks = powers.flat_map(|power| digits.iter().map(move |digit| (digit * power, power)));
        ticks
            .filter(|(value, _)| (self.low..=self.high).contains(value))
            .map(|(value, step)| (value, label(value, step, value)))
            .collect()
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `rough`.
pub(crate) fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter();
    steps.find(|step| *step >= rough).unwrap_or(10.0 * power)
}

/// In the unit that suits `size`, with the decimals that tell ticks a `step` apart.
fn label(value: f64, step: f64, size: f64) -> String {
    let units = [(1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k")];
    let fits = |(scale, _): &(f64, &str)| size >= scale.max(1e4) && step >= scale / 1e3;
    let (scale, unit) = units.into_iter().find(fits).unwrap_or((1.0, ""));
    let decimals = (-(step / scale).log10() - 1e-9).ceil().clamp(0.0, 9.0) as usize;
    if value == 0.0 {
        return "0".to_owned();
    }
    grouped(value / scale, decimals) + unit
}

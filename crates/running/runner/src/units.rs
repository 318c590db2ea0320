//! Times and sizes as people write them, and numbers as people read them.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

pub use instance::grouped;
use serde::{Deserialize, Deserializer, Serialize, de};

/// A span of wall time: seconds, or a number with `s`, `m`, `h` or `d`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
pub struct Seconds(pub f64);

/// An amount of memory: megabytes, or a number with `MB` or `GB`. A megabyte is 2²⁰ bytes.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
pub struct Megabytes(pub f64);

/// Thirty years of seconds: above any real limit, and far below what a clock can add.
const LARGEST: f64 = 1e9;

const TIME_UNITS: [(&str, f64); 4] = [("d", 86_400.0), ("h", 3_600.0), ("m", 60.0), ("s", 1.0)];

impl Seconds {
    pub fn duration(self) -> Duration {
        Duration::from_secs_f64(self.0.clamp(0.0, LARGEST))
    }
}

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        amount(text, &TIME_UNITS).map(Self).ok_or_else(|| {
            format!("`{text}` is not a time above zero: write seconds, or 90s, 10m, 12h or 2d")
        })
    }
}

impl FromStr for Megabytes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let units = [("gb", 1024.0), ("g", 1024.0), ("mb", 1.0), ("m", 1.0)];
        amount(text, &units).map(Self).ok_or_else(|| {
            format!("`{text}` is not a size above zero: write megabytes, or 500MB or 16GB")
        })
    }
}

fn amount(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let (number, scale) = units
        .iter()
        .find_map(|(unit, scale)| Some((text.strip_suffix(unit)?, *scale)))
        .unwrap_or((&text, 1.0));
    let value = number.trim().parse::<f64>().ok()? * scale;
    (value > 0.0 && value.is_finite()).then(|| value.min(LARGEST))
}

impl fmt::Display for Seconds {
    /// In the largest unit of which there are at least two.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let fitting = TIME_UNITS.iter().find(|(_, scale)| self.0 >= 2.0 * scale);
        let (unit, scale) = fitting.unwrap_or(&("s", 1.0));
        let rounded = (self.0 / scale * 10.0).round() / 10.0;
        formatter.pad(&format!("{rounded}{unit}"))
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_or_text(deserializer)
    }
}

impl<'de> Deserialize<'de> for Megabytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_or_text(deserializer)
    }
}

fn number_or_text<'de, D: Deserializer<'de>, T: FromStr<Err = String>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let text = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    };
    text.parse().map_err(de::Error::custom)
}

#[cfg(test)]
mod tests {
    use super::{Megabytes, Seconds, grouped};

    #[test]
    fn times_and_sizes_take_units() {
        for (text, seconds) in [
            ("45", 45.0),
            ("0.5s", 0.5),
            ("10m", 600.0),
            ("12h", 43_200.0),
        ] {
            assert_eq!(text.parse(), Ok(Seconds(seconds)));
        }
        for text in ["", "0", "-3", "nan", "inf", "5ms", "soon"] {
            assert!(text.parse::<Seconds>().is_err(), "{text}");
        }
        assert_eq!("16 GB".parse(), Ok(Megabytes(16_384.0)));
        assert_eq!(Seconds(43_200.0).to_string(), "12h");
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!(grouped(-1_234_567.891, 2), "-1,234,567.89");
        assert_eq!(grouped(999.6, 0), "1,000");
        assert_eq!(grouped(123.0, 0), "123");
        assert_eq!(grouped(-0.001, 2), "0.00");
    }
}

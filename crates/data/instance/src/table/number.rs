//! Numbers as spreadsheets show them.

use unicode_normalization::UnicodeNormalization;

use super::currency;
use crate::keywords;

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

keywords!(Mark {
    "point" => Point,
    "comma" => Comma,
});

/// A cell's value under each decimal mark; `None` where that mark makes no number of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Readings {
    pub point: Option<f64>,
    pub comma: Option<f64>,
}

impl Readings {
    pub(super) fn of(cell: &str) -> Self {
        if let Some(readings) = Self::of_plain(cell) {
            return readings;
        }
        let text: String = cell.nfkc().map(plain_sign).collect();
        let Some(bare) = Bare::of(&text) else {
            return Self::default();
        };
        let (point, comma) = (bare.value('.', ','), bare.value(',', '.'));
        match point.zip(comma).filter(|_| bare.is_whole) {
            Some((one, other)) if one.abs() < other.abs() => Self {
                point: comma,
                comma,
            },
            Some(_) => Self {
                point,
                comma: point,
            },
            None => Self { point, comma },
        }
    }

    /// The quick way for nearly every cell: digits, with at most a minus and a point.
    fn of_plain(cell: &str) -> Option<Self> {
        let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
        if !digits
            .iter()
            .all(|&sign| sign.is_ascii_digit() || sign == b'.')
        {
            return None;
        }
        let point = cell.parse().ok().filter(|value: &f64| value.is_finite())?;
        let comma = match digits.iter().position(|&sign| sign == b'.') {
            None => Some(point),
            Some(at @ 1..=3) if digits.len() == at + 4 && digits[0] != b'0' => {
                Some((point * 1e3).round())
            }
            Some(_) => None,
        };
        Some(Self {
            point: Some(point),
            comma,
        })
    }

    pub(super) fn under(self, mark: Mark) -> Option<f64> {
        match mark {
            Mark::Point => self.point,
            Mark::Comma => self.comma,
        }
    }
}

/// The number that a text stands for whichever the decimal mark is, such as `1,64` or `95%`.
pub(crate) fn unambiguous(text: &str) -> Option<f64> {
    match Readings::of(text) {
        Readings {
            point: Some(point),
            comma: Some(comma),
        } if point != comma => None,
        Readings { point, comma } => point.or(comma),
    }
}

fn plain_sign(sign: char) -> char {
    match sign {
        '−' | '–' => '-',
        '’' => '\'',
        other => other,
    }
}

/// A number without its sign, currency and exponent.
struct Bare<'a> {
    negative: bool,
    digits: &'a str,
    exponent: i32,
    /// Whether it is money that has no decimals, so that `Rp 250.000` is in the thousands.
    is_whole: bool,
}

impl<'a> Bare<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let ((text, outer_sign), percent) = match text.strip_suffix('%') {
            Some(text) => ((text.trim(), None), true),
            None => (currency::split(text), false),
        };
        // A dash in place of the cents, as in `1.250,-`, is no minus.
        let has_no_cents = [",-", ".-"].iter().any(|end| text.ends_with(end));
        let text = if has_no_cents {
            &text[..text.len() - 1]
        } else {
            text
        };
        let bracketed = text
            .strip_prefix('(')
            .and_then(|text| text.strip_suffix(')'));
        let negative = bracketed
            .or(text.strip_prefix('-'))
            .or(text.strip_suffix('-'));
        let (text, inner_sign) =
            currency::split(negative.or(text.strip_prefix('+')).unwrap_or(text));
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        Some(Self {
            negative: negative.is_some(),
            digits,
            is_whole: outer_sign.or(inner_sign).is_some_and(currency::is_whole),
            // Moving the exponent keeps 0.35% the very same number as 0.0035.
            exponent: i32::from(exponent.parse::<i16>().ok()?) - if percent { 2 } else { 0 },
        })
    }

    fn value(&self, mark: char, thousands: char) -> Option<f64> {
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        let groups: Vec<_> = whole.split([thousands, ' ', '\'']).collect();
        let whole = groups.concat();
        let mut digits = whole.bytes().chain(fraction.bytes());
        if !digits.all(|digit| digit.is_ascii_digit()) || !are_thousands(&groups) {
            return None;
        }
        let sign = if self.negative { "-" } else { "" };
        let plain = format!("{sign}{whole}.{fraction}e{}", self.exponent);
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

/// Groups of three, or Indian groups of two before the last.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else {
        return true;
    };
    let all_of = |size| middle.iter().all(|group| group.len() == size);
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (all_of(3) || all_of(2))
}

/// The decimal marks that some cells leave no doubt about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Evidence {
    #[default]
    None,
    Only(Mark),
    Mixed,
}

impl Evidence {
    pub(super) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, either) | (either, Self::None) => either,
            _ if self == other => self,
            _ => Self::Mixed,
        }
    }

    /// This evidence, or where there is none, that of a wider scope.
    pub(super) fn or(self, wider: Self) -> Self {
        if self == Self::None { wider } else { self }
    }
}

//! Arithmetic that errs only to the safe side.
//!
//! A cost is a [`Low`], and an income or an amount of room is a [`High`]. A plain `f64` is a figure
//! of the instance or a price, and counts as exact. The types allow no operation that could cross over.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub};

/// One operation is off by at most a quarter of this share, unless its result is below 10⁻³⁰⁸.
const STEP: f64 = 2.0 * f64::EPSILON;

/// At most the true value. It is infinite for what cannot be done.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Low(pub f64);

/// At least the true value.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct High(pub f64);

/// What is not a number says nothing, and so becomes minus infinity.
#[inline]
fn down(result: f64) -> f64 {
    let lowered = result * (1.0 - STEP.copysign(result));
    if lowered > f64::NEG_INFINITY {
        lowered
    } else {
        f64::NEG_INFINITY
    }
}

#[inline]
fn up(result: f64) -> f64 {
    -down(-result)
}

macro_rules! one_side {
    ($side:ident, $other:ident, $round:ident) => {
        impl $side {
            pub const ZERO: Self = Self(0.0);
            pub const INFINITE: Self = Self(f64::INFINITY);

            /// The factor is not negative. Zero times infinity is zero.
            #[inline]
            pub fn times(self, factor: f64) -> Self {
                let product = self.0 * factor;
                Self(if product.is_nan() {
                    0.0
                } else {
                    $round(product)
                })
            }

            /// The divisor is not negative.
            pub fn over(self, divisor: f64) -> Self {
                Self($round(self.0 / divisor))
            }

            #[inline]
            pub fn min(self, other: Self) -> Self {
                if other < self { other } else { self }
            }

            #[inline]
            pub fn max(self, other: Self) -> Self {
                if other > self { other } else { self }
            }
        }

        impl Add for $side {
            type Output = Self;

            #[inline]
            fn add(self, other: Self) -> Self {
                Self($round(self.0 + other.0))
            }
        }

        impl AddAssign for $side {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl Sub<$other> for $side {
            type Output = Self;

            #[inline]
            fn sub(self, other: $other) -> Self {
                Self($round(self.0 - other.0))
            }
        }

        impl Neg for $side {
            type Output = $other;

            fn neg(self) -> $other {
                $other(-self.0)
            }
        }

        impl Sum for $side {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::ZERO, Add::add)
            }
        }
    };
}

one_side!(Low, High, down);
one_side!(High, Low, up);

impl Low {
    /// Of what is not negative.
    pub fn sqrt(self) -> Self {
        Self(down(self.0.max(0.0).sqrt()))
    }
}

/// Infinite if there are none.
pub(crate) fn least(costs: impl IntoIterator<Item = Low>) -> Low {
    costs.into_iter().fold(Low::INFINITE, Low::min)
}

/// The most that a price of either sign comes to, on an amount between these two.
pub(crate) fn most_earned(price: f64, fewest: Low, most: High) -> High {
    match price > 0.0 {
        true => most.times(price),
        false => -fewest.times(-price),
    }
}

/// The exact quotient, rounded up to a whole number. It holds below 2⁵³.
pub(crate) fn whole_above(amount: f64, unit: f64) -> f64 {
    let whole = (amount / unit).ceil();
    whole + f64::from(whole.mul_add(unit, -amount) < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sums and products of these fit an `i128` exactly, and mostly not an `f64`.
    fn numbers() -> impl Iterator<Item = i128> + Clone {
        let odd = (1..40).map(|it: i128| (it.pow(9) * 7919 % (1 << 52)) | 1);
        odd.flat_map(|it| [it, -it, it << 9])
    }

    #[test]
    fn the_true_result_lies_between_both_sides() {
        for (one, other) in numbers().flat_map(|one| numbers().map(move |other| (one, other))) {
            let (a, b) = (one as f64, other as f64);
            let holds = |low: Low, exact: i128, high: High| {
                low.0.ceil() as i128 <= exact && exact <= high.0.floor() as i128
            };
            assert!(holds(Low(a) + Low(b), one + other, High(a) + High(b)));
            assert!(holds(Low(a) - High(b), one - other, High(a) - Low(b)));
            let (low, high) = (Low(a).times(b.abs()), High(a).times(b.abs()));
            assert!(holds(low, one * other.abs(), high));
        }
    }

    #[test]
    fn infinities_of_both_signs_say_nothing() {
        assert_eq!(Low::INFINITE - High::INFINITE, Low(f64::NEG_INFINITY));
        assert_eq!(High::INFINITE - Low::INFINITE, High::INFINITE);
        assert_eq!(Low::INFINITE + Low(-5.0), Low::INFINITE);
    }

    #[test]
    fn a_quotient_that_only_rounds_to_a_whole_number_is_above_it() {
        assert_eq!(whole_above(12.0, 4.0), 3.0);
        // As stored, 0.3 is a little less than three tenths.
        assert_eq!((3.0 / 0.3, whole_above(3.0, 0.3)), (10.0, 11.0));
    }
}

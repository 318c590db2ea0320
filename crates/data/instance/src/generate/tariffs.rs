//! Carriers' tariffs of three kinds.

use super::dice::{geometric, rounded};
use super::{ExtendedRecipe, TariffKind};
use crate::multi_echelon::{Segment, Tariff};

/// The breakpoints and discounts that all lanes share.
pub(super) struct Carrier {
    kind: TariffKind,
    segments: usize,
    is_flat: bool,
    /// What a lane typically carries in a period; the breakpoints lie around it.
    typical_load: f64,
}

impl Carrier {
    pub(super) fn of(recipe: &ExtendedRecipe, typical_load: f64) -> Self {
        let usual = if recipe.flat_tariff { 1 } else { 5 };
        Self {
            kind: recipe.base.tariff.unwrap_or_default(),
            segments: recipe.base.segments.unwrap_or(usual),
            is_flat: recipe.flat_tariff,
            typical_load,
        }
    }

    /// What the typical load pays for each unit of its weight, if the top rate is 1.
    pub(super) fn typical_discount(&self) -> f64 {
        let charge = self.tariff(1.0).shipment_charge(self.typical_load);
        charge.expect("the last segment takes any weight") / self.typical_load
    }

    /// `top_rate` is the price of the lightest loads. The last segment takes any weight.
    pub(super) fn tariff(&self, top_rate: f64) -> Tariff {
        let mut segments = Vec::<Segment>::new();
        for step in 0..self.segments {
            let up_to = self.breakpoint(step);
            let rate = rounded(top_rate * geometric(1.0, 0.4, step, self.segments), 4);
            let handling =
                top_rate * self.typical_load * geometric(0.005, 0.02, step, self.segments);
            let (fixed_cost, rate) = match (self.kind, segments.last()) {
                _ if self.is_flat => (0.0, rate),
                // All digits are kept here, or the charge would jump by a hair.
                (TariffKind::Incremental, Some(last)) => (
                    rounded(last.charge(last.up_to) - rate * last.up_to, 12),
                    rate,
                ),
                (TariffKind::Brackets, _) if step < self.segments / 2 => {
                    (rounded(0.8 * rate * up_to, 5), 0.0)
                }
                _ => (rounded(handling, 5), rate),
            };
            segments.push(Segment {
                up_to,
                fixed_cost,
                rate,
            });
        }
        Tariff { segments }
    }

    fn breakpoint(&self, step: usize) -> f64 {
        let share = match self.segments - 1 {
            last if step == last => return f64::INFINITY,
            1 => 1.0,
            breakpoints => geometric(0.04, 4.0, step, breakpoints),
        };
        rounded(share * self.typical_load, 2)
    }
}

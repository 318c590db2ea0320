//! How to split a region: by what flatters its cheapest mix most, a DC's chords or a divided buyer.

use super::build_ahead::Usage;
use super::linear::Linear;
use super::region::{Choice, Region};
use super::sources::{Load, Sources};

/// A DC's spread is split if its chords cause this share of the gap, and if its limits are at least
/// the second share of the noise apart: narrower ones would tighten the chords no further.
const WORTH_SPLITTING: f64 = 0.2;
const NARROWEST: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) enum Split {
    /// The DC pools at most this spread, or at least.
    Spread(usize, f64),
    /// The buyer goes to this DC, or to another.
    Buyer(Choice),
}

/// An assignment at which a region's linear cost is least, at some prices.
pub(super) struct Vertex {
    pub picks: Vec<usize>,
    pub load: Load,
    pub usage: Usage,
}

/// A region with its cheapest mix of two vertices, the second with `share`.
pub(super) struct Relaxed<'a> {
    pub linear: &'a Linear<'a>,
    pub region: &'a Region,
    /// By choice: whether it may still be part of the cheapest pattern.
    pub kept: &'a [bool],
    pub pair: [&'a Vertex; 2],
    pub share: f64,
}

impl Relaxed<'_> {
    /// `None` if the choices that are kept settle every buyer.
    pub fn split(&self, sources: &Sources, output_prices: &[f64], gap: f64) -> Option<Split> {
        let (chords, periods) = (&self.linear.chords, self.linear.buyers.periods);
        let (mut widest, mut worst) = ((WORTH_SPLITTING * gap, None), (0.0, 0));
        let mut prices = vec![0.0; 2 * periods];
        for (dc, &[least, most]) in self.region.limits.iter().enumerate() {
            sources.price_dc(dc, output_prices, &mut prices);
            let (mut error, mut spread) = (0.0, 0.0);
            for period in 0..periods {
                let [first, second] = self.pair.map(|end| end.load.demand[dc][periods + period]);
                let variance = first + self.share * (second - first);
                let chord = chords.intercepts[dc][period] + chords.slopes[dc][period] * variance;
                error += prices[periods + period] * (variance.sqrt() - chord);
                spread += variance;
            }
            if error > worst.0 {
                worst = (error, dc);
            }
            let is_wide = most - least > NARROWEST * chords.noise[dc];
            if error > widest.0 && is_wide && least < spread && spread < most {
                let middle = least.max(0.0).sqrt().midpoint(most.sqrt()).powi(2);
                widest = (error, Some(Split::Spread(dc, middle)));
            }
        }
        let buyer = self.largest_buyer(worst.1)?;
        widest.1.or(Some(Split::Buyer(buyer)))
    }

    /// Of those that the mix divides, or else of those that may go to this DC, or else of all.
    fn largest_buyer(&self, dc: usize) -> Option<Choice> {
        let (choices, is_mixed) = (&self.region.choices, self.share > 0.0 && self.share < 1.0);
        let ranked = self
            .region
            .lists()
            .enumerate()
            .filter_map(|(number, list)| {
                let mut kept = list.filter(|&at| self.kept[at]);
                let first = kept.clone().next().filter(|_| kept.clone().count() > 1)?;
                let picks = self.pair.map(|end| end.picks[number]);
                let divided = picks
                    .into_iter()
                    .find(|&at| is_mixed && picks[0] != picks[1] && self.kept[at]);
                let (rank, at) = match (divided, kept.find(|&at| choices[at].dc as usize == dc)) {
                    (Some(at), _) => (2, at),
                    (None, Some(at)) => (1, at),
                    (None, None) => (0, first),
                };
                let (buyers, buyer) = (self.linear.buyers, choices[at].buyer as usize);
                // Without any variance, its first sales tell its size.
                Some((
                    (rank, buyers.spread[buyer], buyers.demand[buyer][0]),
                    choices[at],
                ))
            });
        let largest = ranked.reduce(|best, next| if next.0 > best.0 { next } else { best });
        largest.map(|largest| largest.1)
    }
}

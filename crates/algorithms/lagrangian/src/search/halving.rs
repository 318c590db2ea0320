//! The engine's branching, for a model that keeps a tree of its own.

use index_vec::Idx;

use super::branching::{Branching, Side};
use crate::{ByState, Domain};

/// A side that promises nothing still counts for this share of the gap.
const LEAST_MERIT: f64 = 1e-3;

/// A count is split if its mean is this far from a whole number.
const LEAST_FRACTION: f64 = 0.15;

/// One of two domains that hold every design of a third between them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Half<R: Idx> {
    pub domain: Domain<R>,
    /// From the bounds by state; it may be minus infinity.
    pub bound: f64,
    pub step: Step,
}

/// How a half came from its parent.
#[derive(Clone, Copy, Debug)]
pub struct Step(Side);

impl<R: Idx> Branching<R> {
    /// The split that promises most of `gap`, with the likelier half first: of one resource's states or,
    /// with `counts`, of how many of a group open. Both halves must move the mean solution by more than
    /// `noise`, and it is `None` if no split does.
    pub fn halves(
        &self,
        domain: &Domain<R>,
        shares: &ByState,
        bounds: &ByState,
        gap: f64,
        noise: f64,
        counts: bool,
    ) -> Option<[Half<R>; 2]> {
        let merit = |gain: f64| (gain / gap).clamp(0.0, 1.0) + LEAST_MERIT;
        let least_fraction = if counts { LEAST_FRACTION } else { 1.0 };
        let (mut sides, _) = (self
            .candidates(domain, shares, counts, least_fraction)
            .into_iter())
        .filter(|(sides, _)| sides.iter().all(|side| side.distance > noise))
        .map(|(sides, gains)| (sides, merit(gains[0]) * merit(gains[1])))
        .max_by(|first, second| first.1.total_cmp(&second.1))?;
        sides.sort_by(|first, second| first.distance.total_cmp(&second.distance));
        Some(sides.map(|side| {
            let mut domain = domain.clone();
            let (bound, step) = (self.narrow(&mut domain, side, bounds), Step(side));
            Half {
                domain,
                bound,
                step,
            }
        }))
    }

    /// Notes what a step has added to the bound.
    pub fn learn(&self, step: Step, gain: f64) {
        self.observe(step.0, gain);
    }
}

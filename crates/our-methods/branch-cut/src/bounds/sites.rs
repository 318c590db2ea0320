//! What the tree over the sites and its dives need from a relaxation.

use instance::{DcId, PlantId, ProductId, RetailerId};
use lagrangian::{ByState, Dual, Pool, Relaxation};
use plan::multi_echelon::Design;

use super::by_dc::DemandId;
use crate::model::data::RouteId;
use crate::model::domain::Domain;
use crate::model::restriction::Restriction;

/// A choice with less weight than this in the mean solution is noise.
pub(crate) const NOISE: f64 = 0.02;

/// A window's new shares of safety stock count ever less in the mix, but at least this much.
const LEAST_NOVELTY: f64 = 0.15;

/// What a bound is for, which tells how far to pursue it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Root,
    Child,
    Diving,
    /// With every size fixed, the mean solution is the start of a plan.
    Rounding,
}

/// The prices that an ascent starts from.
#[derive(Clone, Default)]
pub(crate) struct Start {
    pub prices: Box<[f32]>,
    /// Whose inbound tolls the last of them are.
    pub tolled: Box<[(DemandId, RouteId)]>,
}

impl Start {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.prices) + size_of_val(&*self.tolled)
    }
}

/// A choice that a branch rules out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bar {
    Serves {
        dc: DcId,
        retailer: RetailerId,
        product: ProductId,
    },
    Source {
        plant: PlantId,
        dc: DcId,
        product: ProductId,
    },
}

impl Bar {
    pub fn admits(self, design: &Design) -> bool {
        match self {
            Self::Serves {
                dc,
                retailer,
                product,
            } => design.assignment[retailer][product] != Some(dc),
            Self::Source { plant, dc, product } => design.sourcing[dc][product] != Some(plant),
        }
    }
}

/// A choice on which the mean solution is divided.
pub(crate) struct Division {
    /// Two sets of bars, one of which admits each plan. The second bars only the likeliest option.
    pub sides: [Vec<Bar>; 2],
    /// The money that rides on it.
    pub stake: f64,
    /// The weight outside the likeliest option.
    pub rest: f64,
}

/// A way to serve a whole retailer that is cheap at good prices.
pub(crate) struct Alternative {
    pub retailer: RetailerId,
    pub served: Vec<(ProductId, DcId)>,
    /// In the mean solution.
    pub weight: f64,
}

/// Bounds a domain at these prices, as a whole and by size. The sizes' best bounds so far are kept in
/// `known`, and those that reach the cut-off leave the domain.
pub(super) fn prove<M: Relaxation<Resource = DcId>>(
    dual: &mut Dual<M>,
    prices: &[f64],
    domain: &mut Domain,
    known: &mut ByState,
    cutoff: f64,
) -> f64 {
    let found = dual.bounds_by_state(prices, cutoff);
    let least = |dc: DcId| (domain.of(dc).map(|it| found[it])).fold(f64::INFINITY, f64::min);
    let bound = (domain.sizes.dcs().map(least)).fold(f64::NEG_INFINITY, f64::max);
    let mut is_narrowed = false;
    for (size, known) in known.iter_mut_enumerated() {
        if domain.allows(size) {
            *known = known.max(found[size]);
            is_narrowed |= *known >= cutoff;
        }
    }
    if is_narrowed && bound < cutoff {
        domain.states.remove_beyond(known, cutoff);
        if !dual.restrict(&domain.states) {
            return f64::INFINITY;
        }
    }
    bound
}

/// Counts a renewal of the shares of safety stock, and returns what it counts for in their mix.
pub(super) fn novelty(renewals: &mut u32) -> f64 {
    *renewals += 1;
    (2.0 / f64::from(1 + *renewals)).max(LEAST_NOVELTY)
}

/// No plan has a size whose bound reaches the ceiling.
pub(super) fn lift_beyond(bounds: &mut ByState, ceiling: f64) {
    for bound in bounds.iter_mut().filter(|bound| **bound >= ceiling) {
        *bound = f64::INFINITY;
    }
}

pub(crate) trait SiteBound<'a> {
    /// Raises a bound on every plan in the domain. A size whose own bound reaches the cut-off leaves
    /// the domain, and the result then holds only for what is left. So does what `note` takes
    /// between windows.
    fn climb(
        &mut self,
        domain: &mut Domain,
        purpose: Purpose,
        cutoff: &dyn Fn() -> f64,
        note: &dyn Fn(f64),
    ) -> f64;

    /// By size, its weight in the last ascent's mean solution.
    fn weights(&self) -> &ByState;

    /// By size, the last ascent's bound on the plans that have it.
    fn bounds(&self) -> &ByState;

    /// The best prices of the last ascent, from which the next would start.
    fn start(&self) -> Start;

    fn resume(&mut self, start: &Start);

    /// The steps of all ascents, and a measure of their time that is the same on every machine.
    fn counts(&self) -> (u64, f64);

    /// Where each step's work is done, if not on this thread.
    fn share_with(&mut self, _pool: Option<&'a Pool>) {}

    /// Bars these choices, and no others, from the next ascents. They come from `divisions`.
    fn bar(&mut self, bars: &[Bar]);

    /// The demands and sources on which the mean solution is divided.
    fn divisions(&self) -> Vec<Division> {
        Vec::new()
    }

    /// Settles what the mean solution divides, a little at a time, before it is rounded. The
    /// prices that this leaves are of no use for a bound.
    fn settle(&mut self, domain: &Domain);

    /// Asks the next ascent, which is on these sites, to keep what `round_into` needs.
    fn keep_mean(&mut self, _sites: &[DcId]) {}

    /// Moves each assignment and source of a design to its heaviest option in the mean solution.
    fn round_into(&self, restriction: &Restriction, design: &mut Design) -> Vec<Alternative>;
}

//! The engine's ascent on the relaxation by DC, with sizes fixed between its windows.

use index_vec::index_vec;
use lagrangian::{Ascent, ByState, Dual, Effort};
use solver::Stop;

use super::{Arcs, ByDc};
use crate::incumbent::Incumbent;
use crate::model::domain::Domain;

pub(crate) struct DcBound<'a> {
    pub dual: Dual<ByDc<'a>>,
    /// Where the next ascent starts: the best of the last one. Those missing at the end are zero.
    pub prices: Vec<f64>,
    /// By size, from the last ascent: its weight in the mean solution, and a bound on the plans that have it.
    pub weights: ByState,
    pub bounds: ByState,
    stop: &'a Stop,
}

impl<'a> DcBound<'a> {
    pub fn new(
        arcs: &'a Arcs<'a>,
        root: &Domain<'a>,
        incumbent: &'a Incumbent<'a>,
        prices: &[f64],
    ) -> Self {
        Self {
            dual: Dual::new(ByDc::new(arcs, root, incumbent), &root.sizes.resources),
            prices: prices.to_vec(),
            weights: index_vec![0.0; root.sizes.all.len()],
            bounds: index_vec![0.0; root.sizes.all.len()],
            stop: incumbent.stop(),
        }
    }

    /// Raises a bound on every plan in the domain. A size whose own bound reaches the cut-off leaves
    /// the domain, and the result then holds only for what is left. So does what `note` takes
    /// between windows.
    pub fn climb(
        &mut self,
        domain: &mut Domain,
        effort: Effort,
        cutoff: impl Fn() -> f64,
        note: impl Fn(f64),
    ) -> f64 {
        self.bounds.raw.fill(f64::NEG_INFINITY);
        if !self.dual.restrict(&domain.states) {
            return f64::INFINITY;
        }
        for (price, &floor) in self.prices.iter_mut().zip(&self.dual.relaxation.floors) {
            *price = price.max(floor);
        }
        let mut ascent = Ascent::new(&mut self.dual, &self.prices, effort);
        loop {
            let goes_on = ascent.climb(&mut self.dual, cutoff(), self.stop);
            let bounded = ascent.bounded();
            (self.prices, self.weights) = (bounded.prices, bounded.shares);
            if bounded.bound < cutoff() && !self.fix(domain, cutoff()) {
                return f64::INFINITY;
            }
            if !goes_on {
                return bounded.bound;
            }
            note(bounded.bound);
        }
    }

    /// Takes out the sizes whose bound reaches the cut-off. Returns false if no plan is left.
    fn fix(&mut self, domain: &mut Domain, cutoff: f64) -> bool {
        if domain.states.is_decided() {
            return true;
        }
        let (found, mut is_narrowed) = (self.dual.bounds_by_state(&self.prices, cutoff), false);
        for (size, bound) in self.bounds.iter_mut_enumerated() {
            if domain.allows(size) {
                *bound = bound.max(found[size]);
                is_narrowed |= *bound >= cutoff;
            }
        }
        domain.states.remove_beyond(&self.bounds, cutoff);
        !is_narrowed || self.dual.restrict(&domain.states)
    }
}

//! One thread's relaxation and random numbers.

use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::bounds::{Ascent, Patience, Relaxation};
use super::search::Search;

pub(crate) struct Worker<'a> {
    pub search: &'a Search<'a>,
    pub relaxation: Relaxation<'a>,
    pub random: SmallRng,
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, thread: usize) -> Self {
        let seed = search
            .settings
            .seed
            .wrapping_mul(1024)
            .wrapping_add(thread as u64);
        Self {
            search,
            relaxation: Relaxation::new(&search.structure),
            random: SmallRng::seed_from_u64(seed),
        }
    }

    pub fn ascend(&mut self, prices: &[f64], cutoff: f64, patience: Patience) -> Ascent {
        let ascent = self
            .relaxation
            .ascend(prices, cutoff, patience, self.search.stop());
        self.search
            .tally(|counts| counts.iterations += ascent.iterations);
        ascent
    }
}

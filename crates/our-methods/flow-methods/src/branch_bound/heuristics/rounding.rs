//! The design nearest to the mean solution of the relaxation.

use crate::branch_bound::bounds::{Ascent, Structure};
use crate::branch_bound::domain::Domain;
use crate::branch_bound::problem::ChoiceId;
use crate::branch_bound::restricted::Effort;
use crate::branch_bound::worker::Worker;

impl Worker<'_> {
    pub fn round(&mut self, domain: &Domain, ascent: &Ascent) {
        let Structure {
            problem, selector, ..
        } = &self.search.structure;
        // A site's distance from a choice is the share that lies above it plus the share below,
        // for each step. Too small a site may leave no plan, so that counts for more.
        let distance = |choice: ChoiceId| {
            let others = problem.choices_of(problem.choices[choice].site);
            let steps = |other: ChoiceId| match other.index() as f64 - choice.index() as f64 {
                above if above > 0.0 => 1.3 * above.sqrt(),
                below => (-below).sqrt(),
            };
            let distance = others
                .map(|other| ascent.shares[other] * steps(other))
                .sum();
            if domain.allows(choice) {
                distance
            } else {
                f64::INFINITY
            }
        };
        let distances = problem.choices.indices().map(distance).collect();
        if let Some((_, design)) = selector.select(problem, &distances, &mut self.relaxation.work)
            && !self.search.stop().is_due()
        {
            self.settle(&design, &ascent.prices, Effort::Quick);
        }
    }
}

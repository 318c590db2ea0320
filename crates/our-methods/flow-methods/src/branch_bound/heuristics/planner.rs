//! Looking for plans at the root, while the bound goes on rising.

use lagrangian::{Bounded, Pool};

use super::SiteInterchange;
use crate::branch_bound::problem::Domain;
use crate::branch_bound::shared::Shared;
use crate::branch_bound::worker::{Pricing, Worker};

/// It keeps no worker between its turns, as an LP cannot move to another thread.
pub(crate) struct Planner<'a> {
    shared: &'a Shared<'a>,
    pool: &'a Pool,
    interchange: Option<SiteInterchange<'a>>,
}

impl<'a> Planner<'a> {
    pub fn new(shared: &'a Shared<'a>, pool: &'a Pool) -> Self {
        let interchange = None;
        Self {
            shared,
            pool,
            interchange,
        }
    }

    /// After a round, or before the first, which has prices but no mean solution.
    pub fn follow(&mut self, domain: &Domain, bounded: &Bounded, pricing: Pricing) {
        if bounded.shares.is_empty() {
            self.interchange = SiteInterchange::start(self.shared, self.pool, &bounded.prices);
        } else {
            self.look(domain, bounded, pricing, false);
        }
    }

    /// After the last round. A dive is worth its time only from good prices.
    pub fn conclude(&mut self, domain: &Domain, bounded: &Bounded, pricing: Pricing) {
        let dives = self.interchange.as_ref().is_none_or(|it| !it.is_exact);
        self.look(domain, bounded, pricing, dives);
    }

    fn look(&mut self, domain: &Domain, bounded: &Bounded, pricing: Pricing, dives: bool) {
        let is_wanted = || bounded.bound < self.shared.cutoff() && !self.shared.stop().is_due();
        if !is_wanted() {
            return;
        }
        let mut worker = Worker::new(self.shared, self.pool, 0);
        if let Some(interchange) = &mut self.interchange {
            interchange.descend(&mut worker, bounded);
        }
        worker.adopt(pricing);
        if is_wanted() {
            worker.round(domain, bounded);
        }
        if dives && is_wanted() {
            worker.dive(domain.clone(), bounded);
        }
    }

    /// The interchange, if it is worth more turns.
    pub fn into_interchange(self) -> Option<SiteInterchange<'a>> {
        self.interchange.filter(|it| it.is_exact)
    }
}

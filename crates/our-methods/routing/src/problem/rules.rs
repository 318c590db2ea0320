//! Which DCs may open, how many, and whom they may serve: the what-if rules and `open_dcs`.

use index_vec::IndexVec;
use instance::location::Territory;
use instance::{CustomerId, DcId};

pub(crate) struct Rules {
    pub must_open: IndexVec<DcId, bool>,
    pub may_open: IndexVec<DcId, bool>,
    /// The fewest and the most open DCs, idle ones included.
    pub least: usize,
    pub most: usize,
    /// Empty where no customer is pinned.
    pins: IndexVec<CustomerId, Option<DcId>>,
}

impl Rules {
    pub fn of(territory: &Territory) -> Self {
        let (dcs, pins) = (&territory.dcs, &territory.rules.pins);
        let (least, most) = territory.open_range().into_inner();
        let customers = territory.customers.indices().filter(|_| !pins.is_empty());
        Self {
            must_open: dcs.indices().map(|dc| territory.must_open(dc)).collect(),
            may_open: dcs.indices().map(|dc| territory.may_open(dc)).collect(),
            least,
            most,
            pins: customers.map(|one| pins.get(&one).copied()).collect(),
        }
    }

    #[inline]
    pub fn pin(&self, customer: CustomerId) -> Option<DcId> {
        *self.pins.get(customer)?
    }

    #[inline]
    pub fn may_serve(&self, dc: DcId, customer: CustomerId) -> bool {
        self.may_open[dc] && self.pin(customer).is_none_or(|pinned| pinned == dc)
    }

    /// How many of these stops are pinned to another DC.
    #[inline]
    pub fn strays(&self, dc: DcId, stops: &[CustomerId]) -> usize {
        if self.pins.is_empty() {
            return 0;
        }
        stops
            .iter()
            .filter(|&&stop| !self.may_serve(dc, stop))
            .count()
    }

    pub fn allowed_dcs(&self) -> impl Iterator<Item = DcId> {
        self.may_open.indices().filter(|&dc| self.may_open[dc])
    }

    pub fn forced_count(&self) -> usize {
        self.must_open.iter().filter(|&&must| must).count()
    }

    /// The allowed number of open DCs that is nearest to this one.
    pub fn nearest_count(&self, count: usize) -> usize {
        count.max(self.least).min(self.most)
    }
}

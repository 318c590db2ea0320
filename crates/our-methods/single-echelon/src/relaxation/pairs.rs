//! The decisions on pairs in one part of the search. Those on DCs are the engine's.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};

use crate::audit::AuditedPlan;
use crate::layout::Layout;
use crate::model::{Core, Source};
use crate::sites::{Sites, state};

#[derive(Clone)]
pub(crate) struct Pairs {
    /// The DC of each customer who is settled.
    pub settled: IndexVec<CustomerId, Source>,
    /// By DC, then by customer. A settled customer has none.
    free: FixedBitSet,
}

impl Pairs {
    pub fn all(core: &Core) -> Self {
        let (dcs, customers) = (core.dcs.len(), core.customers.len());
        let mut pairs = Self {
            settled: index_vec![None; customers],
            free: FixedBitSet::with_capacity(dcs * customers),
        };
        for dc in core.dcs.indices() {
            for customer in core.reach(dc) {
                pairs.free.insert(pairs.position(dc, customer));
            }
        }
        pairs
    }

    fn position(&self, dc: DcId, customer: CustomerId) -> usize {
        dc.index() * self.settled.len() + customer.index()
    }

    pub fn allows(&self, dc: DcId, customer: CustomerId) -> bool {
        self.free.contains(self.position(dc, customer))
    }

    /// By DC.
    pub fn free(&self) -> impl Iterator<Item = (DcId, CustomerId)> {
        let customers = self.settled.len() as u32;
        self.free.ones().map(move |position| {
            let position = position as u32;
            (
                DcId::from_raw(position / customers),
                CustomerId::from_raw(position % customers),
            )
        })
    }

    pub fn count(&self) -> usize {
        self.free.count_ones(..)
    }

    pub fn forbid(&mut self, dc: DcId, customer: CustomerId) {
        self.free.remove(self.position(dc, customer));
    }

    pub fn settle(&mut self, customer: CustomerId, dc: DcId, sites: &mut Sites) {
        debug_assert!(self.allows(dc, customer));
        self.settled[customer] = Some(dc);
        sites.remove(state(dc, false));
        for other in sites.resources().ids() {
            self.forbid(other, customer);
        }
    }

    /// The settled customers at their DCs.
    pub fn layout<'a>(&self, core: &'a Core) -> Layout<'a> {
        let mut layout = Layout::empty(core);
        for (customer, &source) in self.settled.iter_enumerated() {
            layout.assign(customer, source);
        }
        layout
    }

    pub fn holds(&self, plan: &AuditedPlan) -> bool {
        let keeps = |(customer, &source): (CustomerId, &Source)| match self.settled[customer] {
            None => source.is_none_or(|dc| self.allows(dc, customer)),
            settled => source == settled,
        };
        plan.sources.iter_enumerated().all(keeps)
    }

    /// Draws the consequences of the decisions so far; false if they leave no plan.
    pub fn propagate(&mut self, core: &Core, sites: &mut Sites) -> bool {
        for dc in core.dcs.indices().filter(|&dc| !sites.may_open(dc)) {
            if !sites.may_close(dc) {
                return false;
            }
            let first = self.position(dc, CustomerId::new(0));
            self.free.remove_range(first..first + self.settled.len());
        }
        loop {
            match self.settle_last_choices(core, sites) {
                None => return false,
                Some(0) => return true,
                Some(_) => {}
            }
        }
    }

    /// Forbids the pairs that no longer fit, then settles each customer who has one choice left.
    /// Counts those, or gives `None` if a DC is overfull or a customer has no choice.
    fn settle_last_choices(&mut self, core: &Core, sites: &mut Sites) -> Option<usize> {
        let loads = core.loads(&self.settled);
        let room = |dc: DcId| core.dcs[dc].capacity - loads[dc];
        if core.dcs.indices().any(|dc| room(dc) < 0.0) {
            return None;
        }
        let mut choices: IndexVec<CustomerId, (u32, Source)> =
            index_vec![(0, None); core.customers.len()];
        let mut too_large = Vec::new();
        for (dc, customer) in self.free() {
            if core.customers[customer].load > room(dc) {
                too_large.push((dc, customer));
            } else {
                choices[customer] = (choices[customer].0 + 1, Some(dc));
            }
        }
        for (dc, customer) in too_large {
            self.forbid(dc, customer);
        }
        let mut settled = 0;
        for (customer, &(count, last)) in choices.iter_enumerated() {
            let waits = self.settled[customer].is_none();
            if waits && count <= 1 && core.customers[customer].must_be_served() {
                self.settle(customer, last?, sites);
                settled += 1;
            }
        }
        Some(settled)
    }
}

//! The decisions that are still free in one part of the search.

use std::ops::RangeInclusive;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, DcId};

use crate::audit::AuditedPlan;
use crate::model::{Core, Source, Status};

/// A limit on how many DCs of a group open. Any two groups are nested or disjoint.
#[derive(Clone, Debug)]
pub(crate) struct Quota {
    pub dcs: Arc<FixedBitSet>,
    pub count: RangeInclusive<usize>,
}

#[derive(Clone)]
pub(crate) struct Domain {
    pub status: IndexVec<DcId, Status>,
    /// The DC of each customer who is settled.
    pub settled: IndexVec<CustomerId, Source>,
    /// Smallest group first; the last one holds all DCs.
    pub quotas: Vec<Quota>,
    /// By DC, then by customer. A settled customer has none.
    pairs: FixedBitSet,
}

impl Domain {
    pub fn whole(core: &Core) -> Self {
        let (dcs, customers) = (core.dcs.len(), core.customers.len());
        let mut all = FixedBitSet::with_capacity(dcs);
        all.insert_range(..);
        let mut domain = Self {
            status: core.dcs.iter().map(|depot| depot.status).collect(),
            settled: index_vec![None; customers],
            quotas: vec![Quota {
                dcs: Arc::new(all),
                count: core.open_range.clone(),
            }],
            pairs: FixedBitSet::with_capacity(dcs * customers),
        };
        for dc in core.dcs.indices() {
            for customer in core.customers.indices() {
                let position = domain.position(dc, customer);
                (domain.pairs).set(position, core.pair(dc, customer).cost.is_finite());
            }
        }
        domain
    }

    fn position(&self, dc: DcId, customer: CustomerId) -> usize {
        dc.index() * self.settled.len() + customer.index()
    }

    pub fn allows(&self, dc: DcId, customer: CustomerId) -> bool {
        self.pairs.contains(self.position(dc, customer))
    }

    /// The free pairs, by DC.
    pub fn pairs(&self) -> impl Iterator<Item = (DcId, CustomerId)> {
        let customers = self.settled.len() as u32;
        self.pairs.ones().map(move |position| {
            let position = position as u32;
            (
                DcId::from_raw(position / customers),
                CustomerId::from_raw(position % customers),
            )
        })
    }

    pub fn pair_count(&self) -> usize {
        self.pairs.count_ones(..)
    }

    pub fn forbid(&mut self, dc: DcId, customer: CustomerId) {
        self.pairs.remove(self.position(dc, customer));
    }

    pub fn settle(&mut self, customer: CustomerId, dc: DcId) {
        debug_assert!(self.allows(dc, customer));
        self.settled[customer] = Some(dc);
        self.status[dc] = Status::Open;
        for other in self.status.indices() {
            self.forbid(other, customer);
        }
    }

    pub fn close(&mut self, dc: DcId) {
        debug_assert_eq!(self.status[dc], Status::Free);
        self.status[dc] = Status::Closed;
        let first = self.position(dc, CustomerId::new(0));
        self.pairs.remove_range(first..first + self.settled.len());
    }

    /// How many DCs of a group can open, as far as their statuses and its own quota tell.
    pub fn count_range(&self, dcs: &Arc<FixedBitSet>) -> RangeInclusive<usize> {
        let having = |status| dcs.ones().filter(|&dc| self.status[dc] == status).count();
        let open = having(Status::Open);
        let by_status = open..=open + having(Status::Free);
        match self.quotas.iter().find(|quota| quota.dcs == *dcs) {
            Some(quota) => overlap(&quota.count, &by_status),
            None => by_status,
        }
    }

    pub fn limit(&mut self, quota: Quota) {
        match self.quotas.iter_mut().find(|known| known.dcs == quota.dcs) {
            Some(known) => known.count = overlap(&known.count, &quota.count),
            None => {
                self.quotas.push(quota);
                self.quotas.sort_by_key(|quota| quota.dcs.count_ones(..));
            }
        }
    }

    pub fn holds(&self, plan: &AuditedPlan) -> bool {
        let keeps_status = |(&status, &is_open): (&Status, &bool)| {
            status == Status::Free || is_open == (status == Status::Open)
        };
        let keeps_quota = |quota: &Quota| {
            (quota.count).contains(&quota.dcs.ones().filter(|&dc| plan.open[dc]).count())
        };
        let keeps_source = |(customer, &source): (CustomerId, &Source)| match self.settled[customer]
        {
            None => source.is_none_or(|dc| self.allows(dc, customer)),
            settled => source == settled,
        };
        self.status.iter().zip(plan.open).all(keeps_status)
            && self.quotas.iter().all(keeps_quota)
            && plan.sources.iter_enumerated().all(keeps_source)
    }

    /// Draws the consequences of the decisions so far; false if they leave no plan.
    pub fn propagate(&mut self, core: &Core) -> bool {
        if !self.enforce_quotas() {
            return false;
        }
        loop {
            match self.settle_last_choices(core) {
                None => return false,
                Some(0) => return self.enforce_quotas(),
                Some(_) => {}
            }
        }
    }

    /// Also forgets the quotas that can no longer bind.
    fn enforce_quotas(&mut self) -> bool {
        let (last, mut spent) = (self.quotas.len() - 1, Vec::new());
        for (index, Quota { dcs, count }) in self.quotas.clone().into_iter().enumerate() {
            let with = |status| {
                let dcs = dcs.ones().map(DcId::new);
                dcs.filter(|&dc| self.status[dc] == status).collect()
            };
            let (open, free): (Vec<_>, Vec<_>) = (with(Status::Open), with(Status::Free));
            let (least, most) = (open.len(), open.len() + free.len());
            if overlap(&count, &(least..=most)).is_empty() {
                return false;
            } else if least == *count.end() {
                free.iter().for_each(|&dc| self.close(dc));
            } else if most == *count.start() {
                free.iter().for_each(|&dc| self.status[dc] = Status::Open);
            } else if index < last && count.contains(&least) && count.contains(&most) {
                spent.push(index);
            }
        }
        for index in spent.into_iter().rev() {
            self.quotas.remove(index);
        }
        true
    }

    /// Forbids the pairs that no longer fit, then settles each customer who has one choice left.
    /// Counts those, or gives `None` if a DC is overfull or a customer has no choice.
    fn settle_last_choices(&mut self, core: &Core) -> Option<usize> {
        let loads = core.loads(&self.settled);
        let room = |dc: DcId| core.dcs[dc].capacity - loads[dc];
        if core.dcs.indices().any(|dc| room(dc) < 0.0) {
            return None;
        }
        let mut choices: IndexVec<CustomerId, (u32, Source)> =
            index_vec![(0, None); core.customers.len()];
        let mut too_large = Vec::new();
        for (dc, customer) in self.pairs() {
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
                self.settle(customer, last?);
                settled += 1;
            }
        }
        Some(settled)
    }
}

fn overlap(left: &RangeInclusive<usize>, right: &RangeInclusive<usize>) -> RangeInclusive<usize> {
    *left.start().max(right.start())..=*left.end().min(right.end())
}

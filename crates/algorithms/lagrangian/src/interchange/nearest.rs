//! Each customer's cheapest sites, in order, and only as many as have been needed.

use std::sync::Arc;

pub(super) type Costs<'a> = dyn Fn(usize, &mut Vec<(usize, f64)>) + Send + Sync + 'a;

/// The lists start with about this many entries in all, as asking for costs again is slow.
const FIRST_ENTRIES: usize = 2_000_000;
/// Beyond this many, a longer list is made whenever it is needed, and not kept.
const MOST_ENTRIES: usize = 20_000_000;
/// The work of getting one cost and ranking it.
const WORK_PER_COST: u64 = 5;

/// A whole list ends with "nowhere", the site after the last, at the price of going unserved.
#[derive(Clone, Default)]
pub(super) struct List {
    pub sites: Arc<[u32]>,
    pub costs: Arc<[f64]>,
}

/// Each customer's cheapest sites. Copies share the lists that neither has lengthened.
#[derive(Clone)]
pub struct Nearest<'a> {
    costs: Arc<Costs<'a>>,
    may_open: Arc<[bool]>,
    unserved: Arc<[f64]>,
    lists: Vec<List>,
    /// How many more entries may be kept.
    room: usize,
    /// The last list that was not kept, with its customer.
    spare: Option<(usize, List)>,
    offers: Vec<(usize, f64)>,
    /// No finite choice of sites costs more than this above the customers' least costs.
    pub(super) spread: f64,
    pub(super) work: u64,
}

impl<'a> Nearest<'a> {
    pub(super) fn new(
        costs: Arc<Costs<'a>>,
        may_open: Arc<[bool]>,
        unserved: &[f64],
        most_open: usize,
    ) -> Self {
        let customers = unserved.len().max(1);
        let depth = (5 * may_open.len() / most_open.max(1))
            .max(FIRST_ENTRIES / customers)
            .min(MOST_ENTRIES / customers)
            .max(16);
        let room = MOST_ENTRIES.saturating_sub(depth * customers);
        Self::with_depth(costs, may_open, unserved, depth, room)
    }

    pub(super) fn with_depth(
        costs: Arc<Costs<'a>>,
        may_open: Arc<[bool]>,
        unserved: &[f64],
        depth: usize,
        room: usize,
    ) -> Self {
        let mut nearest = Self {
            costs,
            may_open,
            unserved: unserved.into(),
            lists: Vec::with_capacity(unserved.len()),
            room,
            spare: None,
            offers: Vec::new(),
            spread: 0.0,
            work: 0,
        };
        for customer in 0..unserved.len() {
            let list = nearest.rank(customer, depth);
            let least = list.costs[0];
            let costs = nearest.offers.iter().map(|offer| offer.1);
            let dearer = |most, cost| {
                if cost > most && cost < f64::INFINITY {
                    cost
                } else {
                    most
                }
            };
            nearest.spread += costs.fold(least, dearer) - least;
            nearest.lists.push(list);
        }
        nearest
    }

    pub(super) fn customers(&self) -> usize {
        self.lists.len()
    }

    pub(super) fn kept(&self, customer: usize) -> &List {
        &self.lists[customer]
    }

    /// A list with at least `depth` entries, which the whole list must have.
    pub(super) fn list(&mut self, customer: usize, depth: usize) -> &List {
        let kept = self.lists[customer].sites.len();
        if kept >= depth {
            return &self.lists[customer];
        }
        let list = match self.spare.take() {
            Some((owner, list)) if owner == customer && list.sites.len() >= depth => list,
            _ => self.rank(customer, 2 * depth),
        };
        match self.room.checked_sub(list.sites.len() - kept) {
            Some(room) => {
                (self.room, self.lists[customer]) = (room, list);
                &self.lists[customer]
            }
            None => &self.spare.insert((customer, list)).1,
        }
    }

    /// The sites that serve a customer for less than `limit` and than going unserved, cheapest
    /// first, and their costs.
    pub fn below(&mut self, customer: usize, limit: f64) -> (&[u32], &[f64]) {
        let (limit, mut depth) = (limit.min(self.unserved[customer]), 1);
        loop {
            let costs = &self.list(customer, depth).costs;
            if costs[costs.len() - 1] >= limit {
                break;
            }
            depth = costs.len() + 1;
        }
        let list = self.list(customer, depth);
        let end = list.costs.iter().take_while(|&&cost| cost < limit).count();
        (&list.sites[..end], &list.costs[..end])
    }

    /// The cheapest site that `accepts` and its cost, or else the cost of going unserved. It is
    /// asked about each site once, cheapest first.
    pub fn first(
        &mut self,
        customer: usize,
        mut accepts: impl FnMut(usize) -> bool,
    ) -> (Option<usize>, f64) {
        let (nowhere, mut seen) = (self.may_open.len(), 0);
        loop {
            let list = self.list(customer, seen + 1);
            for (&site, &cost) in list.sites.iter().zip(&*list.costs).skip(seen) {
                let site = site as usize;
                if site == nowhere || accepts(site) {
                    return ((site != nowhere).then_some(site), cost);
                }
            }
            seen = list.sites.len();
        }
    }

    /// No choice of sites that serves whom it must costs more than this above the customers' least costs.
    pub fn spread(&self) -> f64 {
        self.spread
    }

    fn rank(&mut self, customer: usize, depth: usize) -> List {
        let (offers, unserved) = (&mut self.offers, self.unserved[customer]);
        offers.clear();
        (self.costs)(customer, offers);
        self.work += WORK_PER_COST * offers.len() as u64;
        offers.retain(|&(site, cost)| cost < unserved && self.may_open[site]);
        offers.push((self.may_open.len(), unserved));
        let order = |one: &(usize, f64), other: &(usize, f64)| {
            one.1.total_cmp(&other.1).then(one.0.cmp(&other.0))
        };
        let depth = depth.min(offers.len());
        offers.select_nth_unstable_by(depth - 1, order);
        let cheapest = &mut offers[..depth];
        cheapest.sort_unstable_by(order);
        self.work += 2 * WORK_PER_COST * depth as u64;
        List {
            sites: cheapest.iter().map(|offer| offer.0 as u32).collect(),
            costs: cheapest.iter().map(|offer| offer.1).collect(),
        }
    }
}

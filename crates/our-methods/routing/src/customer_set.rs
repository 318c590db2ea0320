//! The customers of one DC, with the running totals that price them.

use instance::{CustomerId, DcId};

use crate::problem::{Need, RoutingProblem, ServingCost, Totals};

#[derive(Clone, Debug)]
pub(crate) struct CustomerSet {
    dc: DcId,
    pub totals: Totals,
    pub count: usize,
    /// One bit for each rank; empty where shortages are free.
    ranks: Vec<u64>,
}

impl CustomerSet {
    pub fn empty(problem: &RoutingProblem, dc: DcId) -> Self {
        let is_exposed = !problem.dcs[dc].outages.is_empty();
        let words = usize::from(is_exposed) * problem.customers.len().div_ceil(64);
        Self {
            dc,
            totals: Totals::default(),
            count: 0,
            ranks: vec![0; words],
        }
    }

    #[inline]
    pub fn add(&mut self, need: &Need) {
        self.totals = self.totals + need.into();
        self.count += 1;
        self.toggle(need);
    }

    #[inline]
    pub fn remove(&mut self, need: &Need) {
        self.count -= 1;
        // The square roots would magnify what rounding leaves behind.
        self.totals = match self.count {
            0 => Totals::default(),
            _ => self.totals - need.into(),
        };
        self.toggle(need);
    }

    #[inline]
    fn toggle(&mut self, need: &Need) {
        if let Some(word) = self.ranks.get_mut(need.rank / 64) {
            *word ^= 1 << (need.rank % 64);
        }
    }

    /// Takes another state of the same DC, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        (self.totals, self.count) = (other.totals, other.count);
        if !self.ranks.is_empty() {
            self.ranks.copy_from_slice(&other.ranks);
        }
    }

    #[inline]
    pub fn cost(&self, problem: &RoutingProblem) -> ServingCost {
        self.cost_after(problem, self.totals, std::iter::empty())
    }

    /// The cost once `movers` have left or joined, which leads to `totals`. It takes constant
    /// time unless the DC is then short in some scenario.
    #[inline]
    pub fn cost_after(
        &self,
        problem: &RoutingProblem,
        totals: Totals,
        movers: impl Iterator<Item = CustomerId> + Clone,
    ) -> ServingCost {
        let dc = &problem.dcs[self.dc];
        let (stock, worst) = (dc.stock(totals), dc.outages.last());
        if worst.is_none_or(|outage| outage.shortfall(totals.demand) == 0.0) {
            return ServingCost {
                stock,
                shortage: 0.0,
            };
        }
        let members = self.ranks.iter().enumerate().flat_map(|(index, &word)| {
            let word = (movers.clone().map(|mover| problem.customers[mover].rank))
                .filter(|rank| rank / 64 == index)
                .fold(word, |word, rank| word ^ (1 << (rank % 64)));
            crate::bits::ones(word).map(move |bit| &problem.cheapest_first[64 * index + bit])
        });
        let shortage = dc.shortage(totals.demand, members);
        ServingCost { stock, shortage }
    }
}

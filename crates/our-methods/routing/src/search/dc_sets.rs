//! Proposes sets of DCs to open, in the order of their estimated costs.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use instance::DcId;

use super::estimate::estimate;
use crate::problem::RoutingProblem;

/// An open DC is exchanged only for one of this many closed ones that are most like it.
const SUBSTITUTES: usize = 10;
/// Bounds the memory of a long run.
const MOST_SETS: usize = 200_000;

/// In increasing order.
pub(super) type DcSet = Vec<DcId>;

/// The bits of an estimate, which are ordered as it is, and its set.
type Ranked = (u64, DcSet);

pub(super) struct DcSets<'a> {
    problem: &'a RoutingProblem,
    /// For each DC the others, those that see the customers most alike first.
    alike: IndexVec<DcId, Vec<DcId>>,
    estimates: BTreeMap<DcSet, f64>,
    unexpanded: BTreeSet<Ranked>,
    untried: BTreeSet<Ranked>,
    /// What the estimates have cost, in ruin-and-recreate steps.
    pub work: u64,
}

impl<'a> DcSets<'a> {
    pub fn new(problem: &'a RoutingProblem) -> Self {
        let mut sets = Self {
            problem,
            alike: problem.dcs.indices().map(|dc| alike(problem, dc)).collect(),
            estimates: BTreeMap::new(),
            unexpanded: BTreeSet::new(),
            untried: BTreeSet::new(),
            work: 0,
        };
        sets.estimate(&sets.roomiest());
        sets
    }

    /// As many DCs as may open, the largest ones: the set that is likeliest to have a plan.
    pub fn roomiest(&self) -> DcSet {
        let RoutingProblem { dcs, rules, .. } = self.problem;
        let mut set: DcSet = rules.allowed_dcs().collect();
        set.sort_by(|&one, &other| dcs[other].capacity.total_cmp(&dcs[one].capacity));
        set.sort_by_key(|&dc| !rules.must_open[dc]);
        set.truncate(self.largest_size());
        set.sort();
        set
    }

    /// A DC without a vehicle is worth opening only where a rule asks for it.
    fn largest_size(&self) -> usize {
        let rules = &self.problem.rules;
        rules.nearest_count(self.problem.vehicles + rules.forced_count())
    }

    pub fn count(&self) -> usize {
        self.estimates.len()
    }

    pub fn estimate(&mut self, set: &[DcId]) -> f64 {
        if let Some(&known) = self.estimates.get(set) {
            return known;
        }
        if self.count() >= MOST_SETS {
            return f64::INFINITY;
        }
        let value = estimate(self.problem, set).max(0.0);
        self.work += 1 + (self.problem.customers.len() * (set.len() + 10) / 500) as u64;
        self.estimates.insert(set.to_vec(), value);
        self.unexpanded.insert((value.to_bits(), set.to_vec()));
        self.untried.insert((value.to_bits(), set.to_vec()));
        value
    }

    /// Best-first search over the estimates, until it has seen every set or `is_over`.
    pub fn explore(&mut self, is_over: impl Fn(&Self) -> bool) {
        while let Some((value, set)) = self.unexpanded.pop_first() {
            let mut neighbours = self.neighbours(&set);
            // Each visit starts elsewhere, or the same few DCs would always be tried first.
            let flips = neighbours.partition_point(|other| other.len() != set.len());
            neighbours[..flips].rotate_left(self.count() % flips.max(1));
            for neighbour in neighbours {
                let is_new = !self.estimates.contains_key(&neighbour);
                let over = is_over(self);
                if over || (is_new && self.estimate(&neighbour) < f64::from_bits(value)) {
                    self.unexpanded.insert((value, set));
                    if over {
                        return;
                    }
                    break;
                }
            }
        }
    }

    /// Once every set has been tried, lets each be tried again.
    pub fn renew(&mut self) {
        if self.untried.is_empty() {
            let ranked = |(set, value): (&DcSet, &f64)| (value.to_bits(), set.clone());
            self.untried = self.estimates.iter().map(ranked).collect();
        }
    }

    /// Hands out the most promising set that is still untried, if it is estimated below `limit`.
    pub fn take_best(&mut self, limit: f64) -> Option<DcSet> {
        self.untried
            .first()
            .filter(|(value, _)| f64::from_bits(*value) < limit)?;
        self.untried.pop_first().map(|(_, set)| set)
    }

    /// The same among the sets that differ from `set` by one DC.
    pub fn take_near(
        &mut self,
        set: &[DcId],
        limit: f64,
        is_over: impl Fn(&Self) -> bool,
    ) -> Option<DcSet> {
        let mut best: Option<Ranked> = None;
        for neighbour in self.neighbours(set) {
            if is_over(self) {
                break;
            }
            let value = self.estimate(&neighbour);
            let ranked = (value.to_bits(), neighbour);
            if value < limit
                && self.untried.contains(&ranked)
                && best.as_ref().is_none_or(|best| ranked < *best)
            {
                best = Some(ranked);
            }
        }
        self.untried.take(&best?).map(|(_, set)| set)
    }

    /// First with a DC closed or opened, then with one exchanged.
    fn neighbours(&self, set: &[DcId]) -> Vec<DcSet> {
        let changed = |closed: Option<DcId>, opened: Option<DcId>| {
            let kept = set.iter().copied().filter(|&dc| Some(dc) != closed);
            let mut other: DcSet = kept.chain(opened).collect();
            other.sort();
            other
        };
        let rules = &self.problem.rules;
        let is_closed = |dc: &DcId| rules.may_open[*dc] && set.binary_search(dc).is_err();
        let movable = || set.iter().copied().filter(|&dc| !rules.must_open[dc]);
        let mut neighbours = Vec::new();
        if set.len() > rules.least.max(1) {
            neighbours.extend(movable().map(|dc| changed(Some(dc), None)));
        }
        if set.len() < self.largest_size() {
            let closed = self.problem.dcs.indices().filter(is_closed);
            neighbours.extend(closed.map(|dc| changed(None, Some(dc))));
        }
        for dc in movable() {
            let substitutes = self.alike[dc].iter().copied().filter(is_closed);
            let substitutes = substitutes.take(SUBSTITUTES);
            neighbours.extend(substitutes.map(|other| changed(Some(dc), Some(other))));
        }
        neighbours
    }
}

/// Lanes between DCs need not exist, so DCs are compared by their trips to some customers.
fn alike(problem: &RoutingProblem, dc: DcId) -> Vec<DcId> {
    let trip = |dc, customer| problem.travel.round_trip(dc, customer);
    let mut others: Vec<DcId> = problem.dcs.indices().filter(|&other| other != dc).collect();
    others.sort_by_cached_key(|&other| {
        let sample = problem.customers.indices();
        let sample = sample.step_by(problem.customers.len().div_ceil(32));
        let differences = sample.map(|customer| (trip(dc, customer) - trip(other, customer)).abs());
        differences.sum::<f64>().to_bits()
    });
    others
}

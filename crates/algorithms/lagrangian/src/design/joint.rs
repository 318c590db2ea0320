//! The cheapest choice among a few resources of one size each, under the quotas and the cover at once.

use std::ops::RangeInclusive;

use index_vec::Idx;

use super::cover;
use crate::resources::Tier;
use crate::{ByState, Design, Domain, Resources, StateId};

/// Past this many nodes the search gives no answer.
const NODE_LIMIT: u32 = 20_000;

/// An undecided resource.
#[derive(Clone, Copy)]
struct Candidate {
    /// The next state is its open one.
    closed: StateId,
    /// What opening it adds.
    value: f64,
    capacity: f64,
}

/// A quota, with whether it holds each resource.
struct Group {
    holds: Vec<bool>,
    count: RangeInclusive<usize>,
}

/// A set of free candidates, as a bit for each position.
type Set = u64;

/// A quota on the free candidates.
struct Limit {
    members: Set,
    least: u32,
    most: u32,
}

/// What the candidates from one position onwards amount to.
#[derive(Clone, Copy)]
struct Tail {
    members: Set,
    value: f64,
    capacity: f64,
    largest: f64,
    /// The least value per unit of capacity among those that cost something.
    least_rate: f64,
}

/// A depth-first search, which keeps its buffers between solves.
#[derive(Default)]
pub(super) struct Joint {
    /// The last holds every resource.
    groups: Vec<Group>,
    /// The free candidates, cheapest first, each with its resource's index.
    free: Vec<(usize, Candidate)>,
    tails: Vec<Tail>,
    /// The last holds all candidates.
    limits: Vec<Limit>,
    /// How many candidates have a negative value.
    gainful: usize,
    nodes: u32,
    best: f64,
    best_set: Set,
}

impl Joint {
    /// `None` unless the resources ask for it, and few enough are undecided.
    pub fn new<R: Idx>(domain: &Domain<R>) -> Option<Self> {
        let (resources, count) = (domain.resources(), domain.resources().ids().len());
        let free = resources.ids().filter(|&id| domain.is_free(id));
        if !resources.is_joint || free.count() >= Set::BITS as usize {
            return None;
        }
        let group = |members: &[R], range| {
            let mut holds = vec![false; count];
            members.iter().for_each(|id| holds[id.index()] = true);
            Group {
                holds,
                count: range,
            }
        };
        let quotas = domain.quotas().iter();
        let mut groups: Vec<_> = quotas
            .map(|it| group(&it.members, it.count.clone()))
            .collect();
        if domain
            .quotas()
            .last()
            .is_none_or(|it| it.members.len() < count)
        {
            groups.push(group(&resources.tiers[0].members, 0..=usize::MAX));
        }
        Some(Self {
            groups,
            ..Self::default()
        })
    }

    /// Makes `design`, whose states have finite values, the cheapest one, and gives its value. That
    /// is infinite if there is none. At the node limit it gives `None`, and changes nothing.
    pub fn solve<R: Idx>(
        &mut self,
        tier: &Tier<R>,
        resources: &Resources<R>,
        values: &ByState,
        design: &mut Design<R>,
        work: &mut f64,
    ) -> Option<f64> {
        let (states, mut value, mut open) = (resources.states(), 0.0, Vec::new());
        self.free.clear();
        for (id, &state) in design.iter_enumerated() {
            let mut finite = resources
                .states_of(id)
                .filter(|&it| values[it] < f64::INFINITY);
            if let (Some(closed), Some(opened)) = (finite.next(), finite.next()) {
                let (added, capacity) = (values[opened] - values[closed], states[opened].capacity);
                self.free.push((
                    id.index(),
                    Candidate {
                        closed,
                        value: added,
                        capacity,
                    },
                ));
                value += values[closed];
            } else {
                value += values[state];
                open.extend(states[state].is_open.then_some(id));
            }
        }
        (self.free).sort_unstable_by(|one, other| one.1.value.total_cmp(&other.1.value));
        self.gainful = self.free.partition_point(|(_, it)| it.value < 0.0);
        self.sum_tails();
        self.limits.clear();
        for Group { holds, count } in &self.groups {
            let reached = open.iter().filter(|id| holds[id.index()]).count();
            let positions = self.free.iter().enumerate();
            self.limits.push(Limit {
                members: positions
                    .map(|(bit, &(index, _))| Set::from(holds[index]) << bit)
                    .sum(),
                least: count.start().saturating_sub(reached) as u32,
                most: count.end().saturating_sub(reached).min(self.free.len()) as u32,
            });
        }
        let shortfall = cover::deficit(tier, open.iter().map(|&id| states[design[id]].capacity));
        (self.nodes, self.best) = (0, f64::INFINITY);
        self.descend(0, 0, value, shortfall);
        *work += 6.0 * f64::from(self.nodes) + (design.len() * (self.groups.len() + 4)) as f64;
        if self.nodes > NODE_LIMIT {
            return None;
        }
        for (bit, &(index, candidate)) in self.free.iter().enumerate() {
            design[R::from_usize(index)] = candidate.closed + (self.best_set >> bit & 1) as usize;
        }
        Some(self.best)
    }

    fn sum_tails(&mut self) {
        let mut tail = Tail {
            members: 0,
            value: 0.0,
            capacity: 0.0,
            largest: 0.0,
            least_rate: f64::INFINITY,
        };
        self.tails.clear();
        self.tails.push(tail);
        for (bit, (_, candidate)) in self.free.iter().enumerate().rev() {
            tail.members |= 1 << bit;
            tail.value += candidate.value;
            tail.capacity += candidate.capacity;
            tail.largest = tail.largest.max(candidate.capacity);
            if candidate.value >= 0.0 {
                tail.least_rate = tail.least_rate.min(candidate.value / candidate.capacity);
            }
            self.tails.push(tail);
        }
        self.tails.reverse();
    }

    /// Whether `taken` can keep every quota with the help of some of `optional`.
    fn can_keep_limits(&self, taken: Set, optional: Set) -> bool {
        self.limits.iter().all(|limit| {
            (taken & limit.members).count_ones() <= limit.most
                && ((taken | optional) & limit.members).count_ones() >= limit.least
        })
    }

    fn descend(&mut self, next: usize, taken: Set, value: f64, shortfall: f64) {
        self.nodes += 1;
        let tail = self.tails[next];
        if self.nodes > NODE_LIMIT || shortfall > tail.capacity {
            return;
        }
        let costly = self.tails[self.gainful.max(next)];
        let missing = shortfall - tail.capacity + costly.capacity;
        let for_missing = if missing > 0.0 && costly.members != 0 {
            missing * costly.least_rate
        } else {
            0.0
        };
        let by_room = value + tail.value - costly.value + for_missing;
        let (all, count) = (&self.limits[self.limits.len() - 1], taken.count_ones());
        let for_room = (shortfall / tail.largest * (1.0 - 1e-12)).ceil() as usize;
        let fewest = for_room.max(all.least.saturating_sub(count) as usize);
        let most = (all.most.saturating_sub(count) as usize).min(self.free.len() - next);
        if by_room >= self.best || fewest > most {
            return;
        }
        let rest = self.tails[next + self.gainful.saturating_sub(next).clamp(fewest, most)];
        let by_count = value + tail.value - rest.value;
        if by_count >= self.best || !self.can_keep_limits(taken, tail.members) {
            return;
        }
        let cheapest = taken | (tail.members ^ rest.members);
        if tail.capacity - rest.capacity >= shortfall && self.can_keep_limits(cheapest, 0) {
            (self.best, self.best_set) = (by_count, cheapest);
        } else if let Some(&(_, candidate)) = self.free.get(next) {
            let (with, short) = (value + candidate.value, shortfall - candidate.capacity);
            self.descend(next + 1, taken | 1 << next, with, short);
            self.descend(next + 1, taken, value, shortfall);
        }
    }
}

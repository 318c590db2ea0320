//! The cheapest set of a few DCs that has room for the demand and keeps the quotas.

use std::ops::RangeInclusive;

use crate::model::Status;

/// Past this many nodes the search gives no answer.
const NODE_LIMIT: u32 = 20_000;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub status: Status,
    /// The cost of opening it.
    pub value: f64,
    /// The most that it can serve.
    pub capacity: f64,
}

/// A quota by position among the candidates.
pub(super) struct Group {
    pub holds: Vec<bool>,
    pub count: RangeInclusive<usize>,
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
pub(super) struct Cover {
    pub work: u64,
    /// The free candidates, cheapest first, each with its index.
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

impl Cover {
    /// The least value, open candidates included; `None` at the node limit. `free` gives fewer
    /// than 64 indices, cheapest first.
    pub fn solve(
        &mut self,
        candidates: &[Candidate],
        free: impl Iterator<Item = usize>,
        groups: &[Group],
        demand: f64,
    ) -> Option<f64> {
        self.free.clear();
        self.free
            .extend(free.map(|index| (index, candidates[index])));
        self.gainful = self.free.partition_point(|(_, it)| it.value < 0.0);
        self.sum_tails();
        let open = || {
            candidates
                .iter()
                .enumerate()
                .filter(|(_, it)| it.status == Status::Open)
        };
        self.limits.clear();
        for Group { holds, count } in groups {
            let reached = open().filter(|&(index, _)| holds[index]).count();
            let positions = self.free.iter().enumerate();
            self.limits.push(Limit {
                members: positions
                    .map(|(bit, &(index, _))| Set::from(holds[index]) << bit)
                    .sum(),
                least: count.start().saturating_sub(reached) as u32,
                most: count.end().saturating_sub(reached).min(self.free.len()) as u32,
            });
        }
        let value = open().map(|(_, it)| it.value).sum();
        let capacity: f64 = open().map(|(_, it)| it.capacity).sum();
        (self.nodes, self.best) = (0, f64::INFINITY);
        self.descend(0, 0, value, demand - capacity);
        self.work += 6 * u64::from(self.nodes) + (candidates.len() * (groups.len() + 4)) as u64;
        (self.nodes <= NODE_LIMIT).then_some(self.best)
    }

    /// Each free candidate's index, and whether the last solve opened it.
    pub fn choices(&self) -> impl Iterator<Item = (usize, bool)> {
        let positions = self.free.iter().enumerate();
        positions.map(|(bit, &(index, _))| (index, self.best_set >> bit & 1 == 1))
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

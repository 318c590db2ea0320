//! One DC's best set of customers: a knapsack whose cost has up to two square roots.
//!
//! With one root and no capacity, the best set is a prefix of the customers sorted by cost per
//! unit of load (Shen, Coullard and Daskin). A capacity makes that scan the bound of a depth-first
//! search. A second root is replaced by chords over ever shorter intervals.

use instance::within;

/// Past this many nodes a search settles for its bound.
const NODE_LIMIT: u32 = 4000;
/// Past this many chords the second root does likewise.
const CHORD_LIMIT: usize = 40;

/// A customer who would lower the DC's linear cost.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub id: u32,
    pub cost: f64,
    pub load: f64,
    pub spread: f64,
}

/// A set costs `Σ cost + cycle·√(load + Σ load) + √(spread + Σ spread)`, with `Σ load ≤ room`.
#[derive(Clone, Copy, Default)]
pub(super) struct Sack {
    pub room: f64,
    pub cycle: f64,
    pub load: f64,
    pub spread: f64,
    /// No set that fits adds more spread than this.
    pub spread_room: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Packing {
    /// No set costs less. It is the cost of the set found, unless a limit or the tolerance cut in.
    pub bound: f64,
    /// What one more unit of room would save in the continuous relaxation.
    pub room_price: f64,
}

#[derive(Clone, Copy)]
struct Entry {
    item: u32,
    cost: f64,
    load: f64,
    rate: f64,
}

/// Keeps its buffers between solves.
#[derive(Default)]
pub(super) struct Knapsack {
    pub items: Vec<Item>,
    /// Elementary steps over all solves.
    pub work: u64,
    sack: Sack,
    entries: Vec<Entry>,
    intervals: Vec<(f64, f64, f64)>,
    skipped: Vec<usize>,
    nodes: u32,
    best: f64,
    /// The best set is the entries before `best_end`, without `best_skipped`.
    best_end: usize,
    best_skipped: Vec<usize>,
    abandoned: f64,
}

/// The slope of the square root's chord between two points.
pub(super) fn chord_slope(low: f64, high: f64) -> f64 {
    if high > low {
        1.0 / (low.sqrt() + high.sqrt())
    } else {
        0.0
    }
}

impl Knapsack {
    /// Writes the ids of the best set found to `picks`.
    pub fn solve(&mut self, sack: Sack, tolerance: f64, picks: &mut Vec<u32>) -> Packing {
        self.sack = sack;
        let offered: f64 = self.items.iter().map(|item| item.spread).sum();
        let widest = sack.spread + offered.min(sack.spread_room);
        self.intervals.clear();
        (self.intervals).push((sack.spread, widest, f64::NEG_INFINITY));
        let (mut best, mut bound, mut room_price) = (f64::INFINITY, f64::INFINITY, None);
        let mut next = 0;
        while let Some(&(low, high, inherited)) = self.intervals.get(next) {
            next += 1;
            if next > CHORD_LIMIT || inherited >= best - tolerance {
                bound = bound.min(inherited);
                continue;
            }
            let slope = chord_slope(low, high);
            let packing = self.solve_one_root(slope);
            room_price.get_or_insert(packing.room_price);
            let added: f64 = self.best_set().map(|item| item.spread).sum();
            debug_assert!(within(
                self.best_set().map(|item| item.load).sum(),
                sack.room
            ));
            let spread = sack.spread + added;
            let cost = self.best - slope * added + spread.sqrt();
            if cost < best {
                best = cost;
                picks.clear();
                picks.extend(self.best_set().map(|item| item.id));
            }
            // Outside its interval a chord lies above the root, so such a set closes the interval.
            let floor = packing.bound + low.sqrt() + slope * (sack.spread - low);
            let margin = 1e-9 * high;
            if low + margin < spread && spread < high - margin {
                (self.intervals).extend([(spread, high, floor), (low, spread, floor)]);
            } else {
                bound = bound.min(floor);
            }
        }
        Packing {
            bound: bound.min(best),
            room_price: room_price.unwrap_or(0.0),
        }
    }

    fn best_set(&self) -> impl Iterator<Item = &Item> {
        let mut skipped = self.best_skipped.iter().peekable();
        (0..self.best_end)
            .filter(move |position| skipped.next_if_eq(&position).is_none())
            .map(|position| &self.items[self.entries[position].item as usize])
    }

    /// Prices the spread linearly, at `slope`.
    fn solve_one_root(&mut self, slope: f64) -> Packing {
        self.entries.clear();
        for (item, &Item { load, .. }) in self.items.iter().enumerate() {
            let cost = self.items[item].cost + slope * self.items[item].spread;
            if cost < 0.0 {
                self.entries.push(Entry {
                    item: item as u32,
                    cost,
                    load,
                    rate: cost / load,
                });
            }
        }
        self.work += 8 * self.entries.len() as u64;
        let mut room = self.sack.room;
        let offered: f64 = self.entries.iter().map(|entry| entry.load).sum();
        if offered > room || self.sack.cycle > 0.0 {
            // Rates are negative, so their bits fall as they rise.
            (self.entries).sort_unstable_by_key(|entry| !entry.rate.to_bits());
        }
        (self.best, self.best_end) = (self.root(0.0), 0);
        (self.nodes, self.abandoned) = (0, f64::INFINITY);
        self.best_skipped.clear();
        self.descend(0, 0.0, 0.0);
        let first_misfit = self.entries.iter().find(|entry| {
            room -= entry.load;
            room < 0.0
        });
        Packing {
            bound: self.best.min(self.abandoned),
            room_price: first_misfit.map_or(0.0, |entry| -entry.rate),
        }
    }

    #[inline]
    fn root(&self, added: f64) -> f64 {
        if self.sack.cycle == 0.0 {
            return 0.0;
        }
        self.sack.cycle * (self.sack.load + added).max(0.0).sqrt()
    }

    /// Takes entries from `start` while they fit, then tries each as the first to leave out.
    /// Between two prefixes the relaxed cost is concave, so only a full sack can beat them.
    fn descend(&mut self, start: usize, mut load: f64, mut cost: f64) {
        let room = self.sack.room;
        let (mut end, mut improved) = (start, None);
        while let Some(entry) = self.entries.get(end).filter(|it| load + it.load <= room) {
            (load, cost, end) = (load + entry.load, cost + entry.cost, end + 1);
            let total = cost + self.root(load);
            if total < self.best {
                (self.best, improved) = (total, Some(end));
            }
        }
        self.work += (end - start) as u64 + 4;
        if let Some(end) = improved {
            self.best_end = end;
            self.best_skipped.clone_from(&self.skipped);
        }
        let Some(&Entry { rate, .. }) = self.entries.get(end) else {
            return;
        };
        let bound = cost + (room - load) * rate + self.root(room);
        if bound >= self.best {
            return;
        }
        self.nodes += 1;
        if self.nodes > NODE_LIMIT {
            self.abandoned = self.abandoned.min(bound);
            return;
        }
        for left_out in (start..=end).rev() {
            let entry = self.entries[left_out];
            let mut loss = 0.0;
            if left_out < end {
                (load, cost) = (load - entry.load, cost - entry.cost);
                loss = rate * entry.load - entry.cost;
            }
            if bound + loss < self.best {
                self.skipped.push(left_out);
                self.descend(left_out + 1, load, cost);
                self.skipped.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::{Item, Knapsack, Sack};

    fn cost_of<'a>(sack: &Sack, set: impl Iterator<Item = &'a Item>) -> f64 {
        let (mut cost, mut load, mut spread) = (0.0, 0.0, 0.0);
        for item in set {
            (cost, load, spread) = (cost + item.cost, load + item.load, spread + item.spread);
        }
        if load > sack.room {
            return f64::INFINITY;
        }
        cost + sack.cycle * (sack.load + load).sqrt() + (sack.spread + spread).sqrt()
    }

    #[test]
    fn the_best_set_matches_enumeration() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut knapsack = Knapsack::default();
        for _ in 0..3000 {
            let mut up_to = |top: u32| f64::from(random.random_range(0..=top));
            let spread_scale = up_to(2) * 40.0;
            let items: Vec<Item> = (0..up_to(9) as u32)
                .map(|id| Item {
                    id,
                    cost: -1.0 - up_to(40),
                    load: up_to(12),
                    spread: spread_scale * up_to(30),
                })
                .collect();
            let sack = Sack {
                room: up_to(70),
                cycle: up_to(2) * up_to(12),
                load: up_to(1) * up_to(20),
                spread: spread_scale * up_to(1) * up_to(20),
                spread_room: f64::INFINITY,
            };
            let subset = |mask: u32| items.iter().filter(move |item| mask >> item.id & 1 == 1);
            let least = (0..1 << items.len())
                .map(|mask| cost_of(&sack, subset(mask)))
                .fold(f64::INFINITY, f64::min);
            knapsack.items.clone_from(&items);
            let mut picks = Vec::new();
            let exact = knapsack.solve(sack, 0.0, &mut picks).bound;
            let picked = cost_of(&sack, picks.iter().map(|&id| &items[id as usize]));
            assert!((exact - least).abs() < 1e-7 && (picked - least).abs() < 1e-7);
            let rough = knapsack.solve(sack, 5.0, &mut picks).bound;
            assert!(least - 5.0 - 1e-7 <= rough && rough <= least + 1e-7);
        }
    }
}

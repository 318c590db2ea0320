//! The most that a site can earn within a capacity.

use instance::ProductId;

use crate::branch_bound::problem::{BundleId, ROUNDING};

/// A search for whole items gives up after this many nodes, and the divisible bound stays.
const MOST_NODES: u32 = 3000;
/// It ignores gains below this share of the profit, and adds the share to its bound.
const NEGLIGIBLE: f64 = 2e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    /// Profit per weight: infinite for an item without weight.
    pub ratio: f64,
    pub profit: f64,
    pub weight: f64,
    pub part: Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// A bundle of one need, which is of this product.
    Single(Delivery, ProductId),
    Bundle(Delivery),
    /// A bundle of several needs, without those that are items of their own or are lost.
    Core(Delivery),
    /// One need of such a bundle, by position.
    Need(Delivery, u32),
    /// Whatever the site sends on to DCs.
    Transfer,
    /// What it sends on of one group, by that toll's position among the site's.
    Toll(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Delivery {
    pub bundle: BundleId,
    /// A position in the site's reach.
    pub pair: u32,
}

/// The first `whole` items and a `share` of the next, less any that do not pay for their handling.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Filling {
    pub whole: usize,
    pub share: f64,
    profit: f64,
}

impl Filling {
    /// Moves the best items to the front, without sorting them.
    pub fn new(items: &mut [Item], capacity: f64) -> Self {
        let (mut filling, mut weight, mut end) = (Self::default(), 0.0, items.len());
        let mut next = end;
        while filling.whole < end {
            let sums = |sums: (f64, f64), item: &Item| (sums.0 + item.weight, sums.1 + item.profit);
            let (more, profit) = items[filling.whole..next].iter().fold((0.0, 0.0), sums);
            if weight + more <= capacity {
                (filling.whole, weight) = (next, weight + more);
                filling.profit += profit;
            } else if next == filling.whole + 1 {
                filling.share = ((capacity - weight) / more).max(f64::MIN_POSITIVE);
                return filling;
            } else {
                end = next;
            }
            let half = (end - filling.whole).div_ceil(2);
            if half > 0 {
                // No ratio is negative, so their bits are in their order.
                let key = |item: &Item| std::cmp::Reverse(item.ratio.to_bits());
                items[filling.whole..end].select_nth_unstable_by_key(half - 1, key);
            }
            next = filling.whole + half;
        }
        // Only rounding ends the search here with items left, and then the capacity is used up.
        filling
    }

    /// What one more unit of capacity would earn.
    pub fn marginal_ratio(&self, items: &[Item]) -> f64 {
        let split = items.get(self.whole).filter(|_| self.share > 0.0);
        split.map_or(0.0, |item| item.ratio)
    }

    /// If each unit of weight costs `handling`.
    pub fn profit(&self, items: &[Item], handling: f64) -> f64 {
        if handling == 0.0 {
            return self.profit
                + items
                    .get(self.whole)
                    .map_or(0.0, |item| self.share * item.profit);
        }
        let earned = |(item, share): (&Item, f64)| share * (item.profit - handling * item.weight);
        self.taken(items, handling).map(earned).sum()
    }

    pub fn taken<'a>(
        &self,
        items: &'a [Item],
        handling: f64,
    ) -> impl Iterator<Item = (&'a Item, f64)> + use<'a> {
        let whole = items[..self.whole].iter().map(|item| (item, 1.0));
        let split = items
            .get(self.whole)
            .filter(|_| self.share > 0.0)
            .zip(Some(self.share));
        whole
            .chain(split)
            .filter(move |(item, _)| item.ratio > handling)
    }
}

/// The 0-1 knapsack, by a search that expands from the item at which the greedy filling breaks.
pub(super) struct Packing {
    /// At least the optimum.
    pub bound: f64,
    pub items: Vec<Item>,
}

impl Packing {
    /// `None` if the search gives up.
    pub fn new(items: &[Item], capacity: f64, handling: f64) -> Option<Self> {
        let capacity = capacity * (1.0 + ROUNDING);
        let net = |item: &Item| Item {
            ratio: item.ratio - handling,
            profit: item.profit - handling * item.weight,
            ..*item
        };
        let fits = |item: &Item| item.profit > 0.0 && item.weight <= capacity;
        let mut items: Vec<Item> = items.iter().map(net).filter(fits).collect();
        items.sort_unstable_by(|one, other| other.ratio.total_cmp(&one.ratio));
        let (mut greedy, mut room, mut profit) = (0, capacity, 0.0);
        while let Some(item) = items.get(greedy).filter(|item| item.weight <= room) {
            (greedy, room, profit) = (greedy + 1, room - item.weight, profit + item.profit);
        }
        let mut search = Expansion {
            items: &items,
            slack: NEGLIGIBLE * profit,
            best: profit,
            flips: Vec::new(),
            best_flips: Vec::new(),
            nodes: 0,
        };
        search.expand(profit, room, greedy, greedy);
        let (bound, flips) = (search.best + search.slack, search.best_flips);
        let is_taken = |index: &usize| (*index < greedy) != flips.contains(index);
        (search.nodes < MOST_NODES).then(|| Self {
            bound,
            items: (0..items.len())
                .filter(is_taken)
                .map(|index| items[index])
                .collect(),
        })
    }
}

struct Expansion<'a> {
    items: &'a [Item],
    slack: f64,
    best: f64,
    /// The items in which the packing differs from the greedy one.
    flips: Vec<usize>,
    best_flips: Vec<usize>,
    nodes: u32,
}

impl Expansion<'_> {
    /// Items before `kept` may still be taken out, and those from `next` on put in.
    fn expand(&mut self, profit: f64, room: f64, kept: usize, next: usize) {
        if room >= 0.0 && profit > self.best {
            self.best = profit;
            self.best_flips.clone_from(&self.flips);
        }
        let count = if room >= 0.0 {
            self.items.len() - next
        } else {
            kept
        };
        for step in 0..count {
            let index = if room >= 0.0 {
                next + step
            } else {
                kept - 1 - step
            };
            let item = self.items[index];
            self.nodes += 1;
            if profit + room * item.ratio <= self.best + self.slack || self.nodes >= MOST_NODES {
                return;
            }
            self.flips.push(index);
            if room >= 0.0 {
                self.expand(profit + item.profit, room - item.weight, kept, index + 1);
            } else {
                self.expand(profit - item.profit, room + item.weight, index, next);
            }
            self.flips.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use instance::toolkit::{Dice, Topic};

    use super::{Filling, Item, Packing, Part};

    fn items(seed: u64) -> Vec<Item> {
        let mut dice = Dice::new(seed, Topic::Demand);
        let item = |_| {
            let (profit, weight) = (
                dice.between(0.0, 9.0).ceil(),
                dice.between(0.0, 9.0).floor(),
            );
            Item {
                ratio: profit / weight,
                profit,
                weight,
                part: Part::Transfer,
            }
        };
        (0..seed % 11).map(item).collect()
    }

    #[test]
    fn a_filling_matches_a_sorted_greedy() {
        for seed in 0..300 {
            let (mut items, mut sorted) = (items(seed), items(seed));
            sorted.sort_by(|one, other| other.ratio.total_cmp(&one.ratio));
            for (mut room, handling) in [0.0, 4.0, 4.5, 11.0, 23.0, 99.0]
                .into_iter()
                .zip([0.0, 0.7].repeat(3))
            {
                let filling = Filling::new(&mut items, room);
                let mut wanted = 0.0;
                for item in &sorted {
                    let share = if item.weight <= room {
                        1.0
                    } else {
                        room / item.weight
                    };
                    room = f64::max(0.0, room - item.weight);
                    wanted += share * f64::max(0.0, item.profit - handling * item.weight);
                }
                assert!(
                    (filling.profit(&items, handling) - wanted).abs() < 1e-9,
                    "seed {seed}"
                );
            }
        }
    }

    #[test]
    fn a_packing_matches_enumeration() {
        for seed in 0..200 {
            let (items, capacity) = (items(seed), (seed % 23) as f64);
            let sum = |set: usize, of: fn(&Item) -> f64| -> f64 {
                (0..items.len())
                    .filter(|at| set >> at & 1 == 1)
                    .map(|at| of(&items[at]))
                    .sum()
            };
            let sets =
                (0..1 << items.len()).filter(|&set| sum(set, |item| item.weight) <= capacity);
            let profits = sets.map(|set| sum(set, |item| item.profit - 0.25 * item.weight));
            let best = profits.fold(0.0, f64::max);
            let packing = Packing::new(&items, capacity, 0.25).unwrap();
            assert!((best..=best + 1e-3).contains(&packing.bound), "seed {seed}");
            assert_eq!(
                packing.items.iter().map(|item| item.profit).sum::<f64>(),
                best
            );
        }
    }
}

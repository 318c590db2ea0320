//! Sharing out the cost of safety stock among the buyers that a DC may still get.
//!
//! The shares of one DC are a mix of polymatroid cuts, so no set of buyers is charged more than it
//! would truly add. Each buyer at its cheapest DC, share included, is then a lower bound.

use safety_stock::polymatroid::{descending, rises};

use crate::model::grid::{Grid, dot};

/// A buyer whose preference exceeds this part of its share counts as decided when a step is sized.
const DECIDED: f64 = 0.15;

/// A buyer and a DC that may serve it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Choice(pub u32, pub u32);

impl Choice {
    pub fn buyer(self) -> usize {
        self.0 as usize
    }

    pub fn dc(self) -> usize {
        self.1 as usize
    }
}

/// Rows of `variance` are buyers, and rows of `root_prices` are DCs.
pub(super) struct PooledAssignment<'a> {
    pub dcs: usize,
    pub variance: &'a [&'a [f64]],
    pub root_prices: &'a Grid,
    /// By buyer, then DC; infinite where the DC may not serve the buyer.
    pub prices: &'a [f64],
}

impl PooledAssignment<'_> {
    #[inline]
    pub fn price(&self, choice: Choice) -> f64 {
        self.prices[choice.buyer() * self.dcs + choice.dc()]
    }
}

pub(super) struct Shares<'a> {
    problem: &'a PooledAssignment<'a>,
    choices: &'a [Choice],
    pooled: &'a Grid,
    /// By choice: its share under the chord, and its share now.
    sizes: Vec<f64>,
    shares: Vec<f64>,
}

impl<'a> Shares<'a> {
    /// Starts from each root's chord, from what is `pooled` to what is `reachable`.
    pub fn new(
        problem: &'a PooledAssignment<'a>,
        choices: &'a [Choice],
        pooled: &'a Grid,
        reachable: &Grid,
    ) -> Self {
        let mut slopes = reachable.clone();
        for dc in 0..problem.dcs {
            for ((slope, least), price) in slopes[dc]
                .iter_mut()
                .zip(&pooled[dc])
                .zip(&problem.root_prices[dc])
            {
                *slope = if *slope > 0.0 {
                    price / (slope.sqrt() + least.sqrt())
                } else {
                    0.0
                };
            }
        }
        let sizes: Vec<f64> = choices
            .iter()
            .map(|choice| dot(&slopes[choice.dc()], problem.variance[choice.buyer()]))
            .collect();
        Self {
            problem,
            choices,
            pooled,
            shares: sizes.clone(),
            sizes,
        }
    }

    /// A choice's price with its share.
    pub fn cost(&self, position: usize) -> f64 {
        self.problem.price(self.choices[position]) + self.shares[position]
    }

    pub fn size(&self, position: usize) -> f64 {
        self.sizes[position]
    }

    /// Each buyer's choices, as positions.
    pub fn lists(&self) -> impl Iterator<Item = std::ops::Range<usize>> + use<'a> {
        self.choices
            .chunk_by(|first, second| first.buyer() == second.buyer())
            .scan(0, |start, list| {
                *start += list.len();
                Some(*start - list.len()..*start)
            })
    }

    pub fn cheapest(&self, list: std::ops::Range<usize>) -> usize {
        list.reduce(|best, next| {
            if self.cost(next) < self.cost(best) {
                next
            } else {
                best
            }
        })
        .unwrap_or(0)
    }

    /// Moves each DC's shares towards the cut that charges most to the buyers keenest on it.
    pub fn improve(&mut self) {
        for dc in 0..self.problem.dcs {
            let (mut members, mut keenness) = (Vec::new(), Vec::new());
            for list in self.lists() {
                let Some(here) = list
                    .clone()
                    .find(|&position| self.choices[position].dc() == dc)
                else {
                    continue;
                };
                if self.sizes[here] > 0.0 {
                    let elsewhere = list
                        .filter(|&position| position != here)
                        .map(|position| self.cost(position));
                    members.push(here);
                    keenness.push(
                        (elsewhere.fold(f64::MAX, f64::min) - self.cost(here)) / self.sizes[here],
                    );
                }
            }
            let changes = self.changes_to_cut(dc, &members, &keenness);
            let pull = |step: f64| -> f64 {
                let parts = members.iter().zip(&keenness).zip(&changes);
                parts
                    .map(|((&member, keenness), change)| {
                        change
                            * (keenness - step * change / self.sizes[member])
                                .clamp(-DECIDED, DECIDED)
                    })
                    .sum()
            };
            let step = (1..=7).fold(0.0, |step, halvings| {
                let further = step + 0.5_f64.powi(halvings);
                if pull(further) > 0.0 { further } else { step }
            });
            members
                .iter()
                .zip(&changes)
                .for_each(|(&member, change)| self.shares[member] += step * change);
        }
    }

    fn changes_to_cut(&self, dc: usize, members: &[usize], keenness: &[f64]) -> Vec<f64> {
        let order = descending(keenness);
        let mut changes: Vec<f64> = members.iter().map(|&member| -self.shares[member]).collect();
        for (period, (price, pooled)) in self.problem.root_prices[dc]
            .iter()
            .zip(&self.pooled[dc])
            .enumerate()
        {
            let variance = |member: usize| {
                self.problem.variance[self.choices[members[member]].buyer()][period]
            };
            for (member, rise) in rises(&order, variance, |added| (pooled + added).sqrt()) {
                changes[member] += price * rise;
            }
        }
        changes
    }
}

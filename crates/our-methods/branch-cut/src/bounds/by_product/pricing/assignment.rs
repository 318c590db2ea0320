//! Assigning one product's buyers to DCs at least cost, where each DC pays a price per buyer and a
//! price per period on the square root of its pooled variance.
//!
//! Pooling only ever lowers what a buyer adds. So a DC is struck off a buyer's list when it is
//! dearer with every candidate pooled than another is with none. That settles nearly all buyers,
//! and a small tree, bounded by polymatroid cuts, settles the rest.

use super::pooling::{Choice, PooledAssignment, Shares};
use crate::model::grid::{Grid, add};

/// Passes that improve the shares of safety stock in one node.
const PASSES: usize = 8;

pub(super) struct Solution {
    /// By buyer; `None` if no assignment below the cut-off was found.
    pub dcs: Option<Vec<usize>>,
    /// No assignment costs less.
    pub bound: f64,
}

#[derive(Clone)]
struct Node {
    /// Unsettled buyers, each with a DC still on its list; grouped by buyer.
    options: Vec<Choice>,
    settled: Vec<usize>,
    settled_prices: f64,
    /// By DC: the variance of the buyers settled there.
    pooled: Grid,
}

struct Search<'a> {
    problem: &'a PooledAssignment<'a>,
    nodes_left: &'a mut u32,
    slack: f64,
    best_cost: f64,
    best: Option<Vec<usize>>,
    /// The least bound of any node that was left unexplored.
    abandoned: f64,
    reachable: Grid,
    least_roots: Vec<f64>,
    most_roots: Vec<f64>,
    least_added: Vec<f64>,
}

/// Explores the root and up to `nodes_left` more nodes. Savings below `slack` are not pursued.
pub(super) fn solve(
    problem: &PooledAssignment,
    periods: usize,
    cutoff: f64,
    slack: f64,
    nodes_left: &mut u32,
) -> Solution {
    let buyers = problem.variance.len();
    let mut options = Vec::with_capacity(problem.prices.len());
    for buyer in 0..buyers {
        let listed = options.len();
        let choices = (0..problem.dcs).map(|dc| Choice(buyer as u32, dc as u32));
        options.extend(choices.filter(|&choice| problem.price(choice).is_finite()));
        if options.len() == listed {
            return Solution {
                dcs: None,
                bound: f64::INFINITY,
            };
        }
    }
    let pooled = Grid::zeros(problem.dcs, periods);
    let mut search = Search {
        problem,
        nodes_left,
        slack,
        best_cost: cutoff,
        best: None,
        abandoned: f64::INFINITY,
        reachable: pooled.clone(),
        least_roots: vec![0.0; problem.dcs],
        most_roots: vec![0.0; problem.dcs],
        least_added: vec![0.0; problem.dcs],
    };
    search.explore(Node {
        options,
        settled: vec![0; buyers],
        settled_prices: 0.0,
        pooled,
    });
    Solution {
        dcs: search.best,
        bound: search.best_cost.min(search.abandoned),
    }
}

/// `Σ price·√(variance + sign·change)`, in lanes of four so that it vectorises.
#[inline]
fn priced_root(prices: &[f64], variance: &[f64], sign: f64, change: &[f64]) -> f64 {
    let root =
        |price: f64, variance: f64, change: f64| price * (variance + sign * change).abs().sqrt();
    let (prices, variance, change) = (
        prices.as_chunks::<4>(),
        variance.as_chunks::<4>(),
        change.as_chunks::<4>(),
    );
    let mut sums = [0.0; 4];
    for ((prices, variance), change) in prices.0.iter().zip(variance.0).zip(change.0) {
        for lane in 0..4 {
            sums[lane] += root(prices[lane], variance[lane], change[lane]);
        }
    }
    let rest = prices
        .1
        .iter()
        .zip(variance.1)
        .zip(change.1)
        .map(|((&price, &variance), &change)| root(price, variance, change));
    sums.iter().sum::<f64>() + rest.sum::<f64>()
}

impl PooledAssignment<'_> {
    fn root_cost(&self, dc: usize, variance: &Grid) -> f64 {
        priced_root(&self.root_prices[dc], &variance[dc], 0.0, &variance[dc])
    }

    fn settle(&self, node: &mut Node, choice: Choice) {
        let (buyer, dc) = (choice.buyer(), choice.dc());
        node.settled[buyer] = dc;
        node.settled_prices += self.price(choice);
        add(&mut node.pooled[dc], 1.0, self.variance[buyer]);
    }

    fn settled_cost(&self, node: &Node) -> f64 {
        node.settled_prices
            + (0..self.dcs)
                .map(|dc| self.root_cost(dc, &node.pooled))
                .sum::<f64>()
    }
}

impl Search<'_> {
    fn explore(&mut self, mut node: Node) {
        while self.strike_off(&mut node) {}
        let (bound, Some(preferred)) = self.bound(&mut node) else {
            return;
        };
        let others = node
            .options
            .iter()
            .filter(|choice| choice.buyer() == preferred.buyer() && choice.dc() != preferred.dc());
        let choices: Vec<Choice> = std::iter::once(preferred).chain(others.copied()).collect();
        node.options
            .retain(|choice| choice.buyer() != preferred.buyer());
        for choice in choices {
            if bound >= self.best_cost - self.slack || *self.nodes_left == 0 {
                self.abandoned = self.abandoned.min(bound);
                return;
            }
            *self.nodes_left -= 1;
            let mut child = node.clone();
            self.problem.settle(&mut child, choice);
            self.explore(child);
        }
    }

    /// One pass over the lists. Leaves `reachable` at or above what each DC can still pool, and
    /// tells whether any list shrank.
    fn strike_off(&mut self, node: &mut Node) -> bool {
        let problem = self.problem;
        self.reachable.copy_from(&node.pooled);
        for choice in &node.options {
            add(
                &mut self.reachable[choice.dc()],
                1.0,
                problem.variance[choice.buyer()],
            );
        }
        for dc in 0..problem.dcs {
            self.least_roots[dc] = problem.root_cost(dc, &node.pooled);
            self.most_roots[dc] = problem.root_cost(dc, &self.reachable);
        }
        let options = std::mem::take(&mut node.options);
        for list in options.chunk_by(|first, second| first.buyer() == second.buyer()) {
            let (safest, most_added) = self.safest(list, &node.pooled);
            let kept = list
                .iter()
                .filter(|&&choice| choice == safest || self.least_added[choice.dc()] < most_added);
            if kept.clone().count() == 1 {
                problem.settle(node, safest);
                self.least_roots[safest.dc()] = problem.root_cost(safest.dc(), &node.pooled);
            } else {
                node.options.extend(kept);
            }
        }
        node.options.len() < options.len() && !node.options.is_empty()
    }

    /// The choice of one buyer that adds least in the worst case, and what it then adds. Leaves
    /// in `least_added` no more than each choice adds in the best case.
    fn safest(&mut self, list: &[Choice], pooled: &Grid) -> (Choice, f64) {
        let (problem, variance) = (self.problem, self.problem.variance[list[0].buyer()]);
        let cheapest = list.iter().copied().fold(list[0], |best, next| {
            if problem.price(next) < problem.price(best) {
                next
            } else {
                best
            }
        });
        let mut safest = (cheapest, f64::INFINITY);
        for choice in std::iter::once(cheapest)
            .chain(list.iter().copied().filter(|&choice| choice != cheapest))
        {
            let (dc, price) = (choice.dc(), problem.price(choice));
            let root_prices = &problem.root_prices[dc];
            self.least_added[dc] = price;
            if price < safest.1 {
                self.least_added[dc] += self.most_roots[dc]
                    - priced_root(root_prices, &self.reachable[dc], -1.0, variance);
            }
            if self.least_added[dc] < safest.1 {
                let most_added = price + priced_root(root_prices, &pooled[dc], 1.0, variance)
                    - self.least_roots[dc];
                safest = if most_added < safest.1 {
                    (choice, most_added)
                } else {
                    safest
                };
            }
        }
        safest
    }

    /// Bounds the unsettled buyers by their shares of safety stock, tries the assignment that those
    /// suggest, and strikes off what they rule out. Returns the bound and the choice to branch on.
    fn bound(&mut self, node: &mut Node) -> (f64, Option<Choice>) {
        let problem = self.problem;
        let settled = problem.settled_cost(node);
        let mut shares = Shares::new(problem, &node.options, &node.pooled, &self.reachable);
        let mut bound = f64::NEG_INFINITY;
        for pass in 0..=PASSES {
            if pass > 0 {
                shares.improve();
            }
            bound = settled
                + shares
                    .lists()
                    .map(|list| shares.cost(shares.cheapest(list)))
                    .sum::<f64>();
            if bound >= self.best_cost - self.slack {
                break;
            }
        }
        let mut rounded = Node {
            options: Vec::new(),
            ..node.clone()
        };
        shares
            .lists()
            .for_each(|list| problem.settle(&mut rounded, node.options[shares.cheapest(list)]));
        let cost = problem.settled_cost(&rounded);
        if cost < self.best_cost {
            (self.best_cost, self.best) = (cost, Some(rounded.settled));
        }
        let (mut kept, mut pivot) = (Vec::new(), (f64::NEG_INFINITY, None));
        for list in shares.lists() {
            let cheapest = shares.cheapest(list.clone());
            let may_win = |&position: &usize| {
                position == cheapest
                    || bound + shares.cost(position) - shares.cost(cheapest) < self.best_cost
            };
            let listed = kept.len();
            kept.extend(list.filter(may_win).map(|position| node.options[position]));
            let stake = if kept.len() > listed + 1 {
                shares.size(cheapest)
            } else {
                -1.0
            };
            if stake > pivot.0 {
                pivot = (stake, Some(node.options[cheapest]));
            }
        }
        node.options = kept;
        (bound, pivot.1)
    }
}

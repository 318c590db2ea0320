//! Bounding and splitting one node, for the proof and for the heuristics alike.

use std::sync::{Arc, Mutex};

use tree::{Child, Node, Verdict};

use super::branching::Side;
use crate::branch_bound::bounds::{Ascent, Patience};
use crate::branch_bound::domain::{Design, Domain};
use crate::branch_bound::problem::ChoiceId;
use crate::branch_bound::restricted::Effort;
use crate::branch_bound::search::locked;
use crate::branch_bound::worker::Worker;

const AT_NODES: Patience = Patience {
    step: 0.1,
    window: 20,
    least_progress: 0.05,
    most_windows: 20,
};

/// How a node differs from its parent.
#[derive(Debug)]
pub(crate) struct Branch {
    removed: Vec<ChoiceId>,
    /// The parent's prices. They are dropped once used, as a branch lives as long as its subtree.
    prices: Mutex<Option<Arc<[f64]>>>,
    origin: Origin,
}

#[derive(Clone, Copy, Debug)]
enum Origin {
    Split {
        side: Side,
        parent_bound: f64,
    },
    /// The same design, which so many tries have not settled.
    Retry(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Proof,
    BetterPlan,
}

/// A search below one domain.
pub(crate) struct Subtree<'a> {
    pub goal: Goal,
    pub domain: &'a Domain,
    pub prices: &'a [f64],
}

/// A node's verdict, and a bound on the plans that it drops from its children.
pub(crate) struct Explored {
    pub verdict: Verdict<Branch>,
    pub discarded: f64,
}

impl Subtree<'_> {
    pub fn cutoff(&self, worker: &Worker) -> f64 {
        match self.goal {
            Goal::Proof => worker.search.cutoff(),
            Goal::BetterPlan => worker.search.improvement(),
        }
    }

    pub fn explore(&self, worker: &mut Worker, node: &Node<Branch>) -> Explored {
        let (search, problem) = (worker.search, worker.search.problem());
        let (mut domain, mut discarded) = search.root().domain(problem, self.cutoff(worker));
        let outside = problem
            .choices
            .indices()
            .filter(|&choice| !self.domain.allows(choice));
        let removed = node
            .branches()
            .flat_map(|branch| branch.removed.iter().copied());
        outside
            .chain(removed)
            .for_each(|choice| domain.remove(choice));
        let last = node.branches().next();
        let inherited = last.and_then(|branch| locked(&branch.prices).take());
        let prices = inherited.as_deref().unwrap_or(self.prices);
        let origin = last.map(|branch| branch.origin);
        let verdict = if domain.is_empty(problem) {
            Verdict::Closed {
                bound: f64::INFINITY,
            }
        } else if let Some(design) = domain.design(problem) {
            let tries = if let Some(Origin::Retry(tries)) = origin {
                tries
            } else {
                0
            };
            self.settle(worker, &design, prices, tries, Vec::new())
        } else {
            worker.relaxation.restrict(&domain);
            let cutoff = self.cutoff(worker);
            let ascent = worker.ascend(prices, cutoff, AT_NODES);
            if let Some(Origin::Split { side, parent_bound }) = origin
                && ascent.bound.min(cutoff).is_finite()
            {
                locked(&search.pseudo_costs).observe(side, ascent.bound.min(cutoff) - parent_bound);
            }
            self.split(worker, domain, ascent, &mut discarded)
        };
        Explored { verdict, discarded }
    }

    fn split(
        &self,
        worker: &mut Worker,
        mut domain: Domain,
        ascent: Ascent,
        discarded: &mut f64,
    ) -> Verdict<Branch> {
        let (search, problem, cutoff) =
            (worker.search, worker.search.problem(), self.cutoff(worker));
        if ascent.bound >= cutoff {
            return Verdict::Closed {
                bound: ascent.bound,
            };
        }
        if search.stop().is_due() {
            return Verdict::Postponed {
                bound: ascent.bound,
            };
        }
        worker.relaxation.evaluate(&ascent.prices);
        let bounds = worker.relaxation.bounds_by_choice(cutoff);
        let is_fixed = |&choice: &ChoiceId| domain.allows(choice) && bounds[choice] >= cutoff;
        let fixed: Vec<_> = problem.choices.indices().filter(is_fixed).collect();
        for &choice in &fixed {
            domain.remove(choice);
            *discarded = discarded.min(bounds[choice]);
        }
        if domain.is_empty(problem) {
            return Verdict::Closed {
                bound: f64::INFINITY,
            };
        }
        if let Some(design) = domain.design(problem) {
            return at_least(
                self.settle(worker, &design, &ascent.prices, 0, fixed),
                ascent.bound,
            );
        }
        worker.round(&domain, &ascent);
        let sides = locked(&search.pseudo_costs).choose(problem, &domain, &ascent.shares);
        let prices: Arc<[f64]> = ascent.prices.into();
        let child = |side: Side| {
            let choices = domain.choices(problem, problem.choices[side.first].site);
            let (kept, others): (Vec<_>, Vec<_>) = choices.partition(|&choice| side.holds(choice));
            let bound = kept
                .iter()
                .map(|&choice| bounds[choice])
                .fold(f64::INFINITY, f64::min);
            Child {
                bound: bound.max(ascent.bound),
                branch: Branch {
                    removed: [others, fixed.clone()].concat(),
                    prices: Mutex::new(Some(Arc::clone(&prices))),
                    origin: Origin::Split {
                        side,
                        parent_bound: ascent.bound,
                    },
                },
            }
        };
        Verdict::Split(sides.expect("a site is still free").map(child).into())
    }

    fn settle(
        &self,
        worker: &mut Worker,
        design: &Design,
        prices: &[f64],
        tries: u32,
        removed: Vec<ChoiceId>,
    ) -> Verdict<Branch> {
        let effort = match self.goal {
            Goal::Proof => Effort::Proof(tries),
            Goal::BetterPlan => Effort::Quick,
        };
        let settled = worker.settle(design, prices, effort);
        let bound = settled.bound;
        if bound < self.cutoff(worker) && worker.search.stop().is_due() {
            Verdict::Postponed { bound }
        } else if settled.is_unfinished && self.goal == Goal::Proof {
            let branch = Branch {
                removed,
                prices: Mutex::new(Some(prices.into())),
                origin: Origin::Retry(tries + 1),
            };
            Verdict::Split(vec![Child { branch, bound }])
        } else {
            Verdict::Closed { bound }
        }
    }
}

fn at_least(mut verdict: Verdict<Branch>, known: f64) -> Verdict<Branch> {
    match &mut verdict {
        Verdict::Closed { bound } | Verdict::Postponed { bound } => *bound = bound.max(known),
        Verdict::Split(children) => children
            .iter_mut()
            .for_each(|child| child.bound = child.bound.max(known)),
    }
    verdict
}

//! Local search for the sites to open, where each customer goes to its cheapest open site.
//!
//! Moves are priced by Whitaker's fast interchange, in the sparse form of Resende and Werneck.
//! Work is counted and never timed, so a seed always gives the same search, however it is sliced.

mod nearest;
mod shaking;
mod state;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub use nearest::Nearest;
use state::State;

/// At first, every customer has an open site among this many of its cheapest.
const FIRST_COVER: usize = 12;
/// A round of cooling first accepts a rise of up to this share of the cost per open site.
const FIRST_TEMPERATURE: f64 = 0.015;
/// A round is half as long again as the last, and this many shakes for each open site more.
const SHAKES_PER_SITE: u64 = 10;

/// A choice of sites whose number is allowed.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    cost: f64,
    open: Vec<usize>,
    sites: Vec<Option<u32>>,
}

impl Solution {
    /// Infinite if a customer that must be served is not.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// In rising order.
    pub fn open(&self) -> &[usize] {
        &self.open
    }

    /// `None` if the customer goes unserved.
    pub fn site_of(&self, customer: usize) -> Option<usize> {
        self.sites[customer].map(|site| site as usize)
    }
}

/// The sites that may close and are open, and their cost in the state's units.
#[derive(Clone)]
struct Choice {
    total: i64,
    sites: Vec<u32>,
}

impl Choice {
    fn of(state: &State) -> Self {
        Self {
            total: state.total,
            sites: state.closable.clone(),
        }
    }
}

/// An iterated descent by adds, drops and swaps, which can stop and go on at any move.
///
/// A unit of work takes about four nanoseconds.
#[derive(Clone)]
pub struct Interchange<'a> {
    state: State<'a>,
    random: SmallRng,
    solution: Solution,
    best: Choice,
    /// What the search returns to when it rejects a shake.
    accepted: Choice,
    /// The shakes made in this round of cooling, and how many it has.
    shakes: u64,
    round: u64,
    /// The work that `search` may still do. It is negative after a move that overran.
    credit: i64,
}

impl<'a> Interchange<'a> {
    /// Asks once for every customer's costs, and makes a rough first solution.
    ///
    /// - `sites` has each site's cost when closed and when open, infinite where it may not be so.
    /// - `unserved` has each customer's cost without a site, infinite if it must be served.
    /// - `costs` pushes the sites that can serve a customer, each once and in any order, with the
    ///   cost of all its demand. It is asked again for a longer list, and must answer the same.
    ///
    /// `None` if no choice has an allowed `count` of open sites, or a customer has no finite cost.
    pub fn new(
        sites: &[(f64, f64)],
        count: RangeInclusive<usize>,
        unserved: &[f64],
        costs: impl Fn(usize, &mut Vec<(usize, f64)>) + Send + Sync + 'a,
        seed: u64,
    ) -> Option<Self> {
        let may_open = sites.iter().map(|site| site.1.is_finite()).collect();
        let nearest = Nearest::new(Arc::new(costs), may_open, unserved, *count.end());
        Self::over(nearest, sites, count, seed)
    }

    fn over(
        nearest: Nearest<'a>,
        sites: &[(f64, f64)],
        count: RangeInclusive<usize>,
        seed: u64,
    ) -> Option<Self> {
        let fewest = sites.iter().filter(|site| !site.0.is_finite()).count();
        let most = sites.iter().filter(|site| site.1.is_finite()).count();
        let count = fewest.max(*count.start())..=most.min(*count.end());
        let lists = || (0..nearest.customers()).map(|customer| nearest.kept(customer));
        if count.is_empty()
            || sites.iter().any(|site| !site.0.min(site.1).is_finite())
            || lists().any(|list| !list.costs[0].is_finite())
        {
            return None;
        }
        let mut open = vec![false; sites.len() + 1];
        for list in lists() {
            if !(list.sites.iter().take(FIRST_COVER)).any(|&site| open[site as usize]) {
                open[list.sites[0] as usize] = (list.sites[0] as usize) < sites.len();
            }
        }
        let mut state = State::new(nearest, sites, count, &open);
        state.meet_count();
        state.refine();
        Some(Self {
            random: SmallRng::seed_from_u64(seed),
            solution: state.solution(),
            best: Choice::of(&state),
            accepted: Choice::of(&state),
            shakes: 0,
            round: 0,
            credit: 0,
            state,
        })
    }

    /// A copy that searches differently, for another thread. It shares the sorted costs.
    pub fn fork(&self, seed: u64) -> Self {
        Self {
            random: SmallRng::seed_from_u64(seed),
            ..self.clone()
        }
    }

    /// The cheapest solution met so far.
    pub fn best(&self) -> &Solution {
        &self.solution
    }

    /// The sorted costs, for a bound to share.
    pub fn nearest(&self) -> Nearest<'a> {
        self.state.nearest.clone()
    }

    /// All the work done, that of `new` included.
    pub fn work(&self) -> u64 {
        self.state.work()
    }

    /// Descends from these sites until no move saves anything, or about `work` is done.
    ///
    /// Sites are first added or dropped as the rules need. The search goes on from the result if
    /// it is the best so far, and otherwise from where it was.
    pub fn descend(&mut self, open: &[usize], work: u64) -> Solution {
        let end = self.work().saturating_add(work);
        self.record();
        let free = open.iter().filter(|&&site| self.state.is_free[site]);
        let free: Vec<_> = free.map(|&site| site as u32).collect();
        move_to(&mut self.state, &free);
        self.state.meet_count();
        loop {
            while self.work() < end && self.improve() {}
            if !self.record() {
                break;
            }
        }
        let solution = self.state.solution();
        move_to(&mut self.state, &self.accepted.sites);
        solution
    }

    /// Goes on with the search for about `work`. Its first descent starts from the first solution.
    pub fn search(&mut self, work: u64) -> &Solution {
        self.credit = self.credit.saturating_add_unsigned(work);
        while self.credit > 0 {
            let start = self.work();
            if !self.improve() && !self.record() {
                self.accept_or_undo();
                shaking::shake(&mut self.state, &mut self.random);
            }
            self.credit -= (self.work() - start) as i64;
        }
        // A descent that was cut short may be ahead of the best already.
        if self.state.total < self.best.total {
            self.solution = self.state.solution();
        }
        &self.solution
    }

    /// Near swaps come first, so that a site that was moved far settles before it can move back.
    fn improve(&mut self) -> bool {
        let state = &mut self.state;
        let step = state.best_near_swap().or_else(|| state.best_far_move());
        step.map(|step| state.make(step)).is_some()
    }

    /// Keeps the state if it is the best. True if the units became finer, so more moves may save.
    fn record(&mut self) -> bool {
        if self.state.total >= self.best.total {
            return false;
        }
        let is_finer = self.state.refine();
        self.state
            .spend(self.state.sites() + self.solution.sites.len());
        self.solution = self.state.solution();
        self.best = Choice::of(&self.state);
        self.accepted = self.best.clone();
        is_finer
    }

    /// Anneals in rounds, each longer than the last and starting from the best solution.
    fn accept_or_undo(&mut self) {
        let open = self.state.closable.len().max(1);
        self.shakes += 1;
        if self.shakes > self.round {
            self.shakes = 0;
            self.round += self.round / 2 + SHAKES_PER_SITE * open as u64;
            self.accepted = self.best.clone();
        } else {
            let left = 1.0 - self.shakes as f64 / self.round as f64;
            let temperature = FIRST_TEMPERATURE * left * self.best.total as f64 / open as f64;
            let allowed = (temperature * self.random.random::<f64>()) as i64;
            if self.state.total - self.accepted.total <= allowed {
                self.accepted = Choice::of(&self.state);
                return;
            }
        }
        move_to(&mut self.state, &self.accepted.sites);
    }
}

fn move_to(state: &mut State, open: &[u32]) {
    let mut is_wanted = vec![false; state.sites()];
    let mut changed = Vec::new();
    for &site in open {
        if !std::mem::replace(&mut is_wanted[site as usize], true) && !state.is_open[site as usize]
        {
            changed.push(site);
        }
    }
    changed.extend(
        state
            .closable
            .iter()
            .filter(|&&site| !is_wanted[site as usize]),
    );
    state.spend(open.len());
    state.toggle(&changed);
}

//! The cheapest upgrades that cover a deficit, with at most one at each site.
//!
//! Dynamic programming over the states that no other beats in both deficit and cost. A search by
//! the LP bound alone fails where sites are much alike and the deficit is just above a whole number.

use flow::SiteId;

use crate::branch_bound::problem::ChoiceId;

/// After this many states, the least bound of those that are left has to do.
const MOST_STATES: usize = 30_000;

/// A change of one site from its cheapest choice to a larger one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Upgrade {
    pub choice: ChoiceId,
    pub site: SiteId,
    pub capacity: f64,
    pub cost: f64,
    pub ratio: f64,
}

pub(super) struct Covering {
    /// At most the optimum, and infinite if there is no cover.
    pub bound: f64,
    /// The best cover found.
    pub taken: Vec<Upgrade>,
    pub states: usize,
}

#[derive(Clone, Copy)]
struct State {
    deficit: f64,
    cost: f64,
    /// Its last upgrade, as a position in the trail.
    last: Option<u32>,
}

/// Of the upgrades from some position on, in the order of their ratios.
#[derive(Clone, Copy)]
struct Rest {
    least_cost: f64,
    most_capacity: f64,
}

struct Table {
    upgrades: Vec<Upgrade>,
    /// The capacity and the cost of the upgrades before each position.
    sums: Vec<(f64, f64)>,
    rests: Vec<Rest>,
    /// Upgrades that states have taken, each with the one before it.
    trail: Vec<(usize, Option<u32>)>,
}

impl Covering {
    /// No cost may be negative.
    pub fn new(upgrades: Vec<Upgrade>, deficit: f64) -> Self {
        let mut table = Table::new(upgrades);
        let start = State {
            deficit,
            cost: 0.0,
            last: None,
        };
        let sites = table.by_site();
        let mut best = table.greedy(&sites, start);
        let (mut states, mut count, mut bound) = (vec![start], 0, f64::INFINITY);
        for (number, site) in sites.iter().enumerate() {
            if count > MOST_STATES {
                bound = states
                    .iter()
                    .map(|state| table.bound(state, site[0]))
                    .fold(bound, f64::min);
            }
            if states.is_empty() || count > MOST_STATES {
                break;
            }
            let (next, before) = (
                sites
                    .get(number + 1)
                    .map_or(table.upgrades.len(), |site| site[0]),
                states.len(),
            );
            for (&position, index) in site
                .iter()
                .flat_map(|position| (0..before).map(move |index| (position, index)))
            {
                let state = table.extend(states[index], position);
                if state.deficit > 0.0 {
                    states.push(state);
                } else if state.cost < best.cost {
                    best = state;
                }
            }
            count += states.len();
            states.sort_by(|one, other| one.deficit.total_cmp(&other.deficit));
            let mut cheapest = f64::INFINITY;
            states.retain(|state| {
                let is_beaten = state.cost >= cheapest;
                cheapest = cheapest.min(state.cost);
                !is_beaten && table.bound(state, next) < best.cost
            });
        }
        let steps = std::iter::successors(best.last, |&step| table.trail[step as usize].1);
        Self {
            bound: bound.min(best.cost),
            taken: steps
                .map(|step| table.upgrades[table.trail[step as usize].0])
                .collect(),
            states: count + 3 * table.upgrades.len(),
        }
    }
}

impl Table {
    fn new(mut upgrades: Vec<Upgrade>) -> Self {
        upgrades.sort_unstable_by(|one, other| one.ratio.total_cmp(&other.ratio));
        let (mut sums, mut total) = (vec![(0.0, 0.0)], (0.0, 0.0));
        for upgrade in &upgrades {
            total = (total.0 + upgrade.capacity, total.1 + upgrade.cost);
            sums.push(total);
        }
        let mut rests = vec![
            Rest {
                least_cost: f64::INFINITY,
                most_capacity: 0.0
            };
            upgrades.len() + 1
        ];
        for (position, upgrade) in upgrades.iter().enumerate().rev() {
            rests[position] = Rest {
                least_cost: rests[position + 1].least_cost.min(upgrade.cost),
                most_capacity: rests[position + 1].most_capacity.max(upgrade.capacity),
            };
        }
        Self {
            upgrades,
            sums,
            rests,
            trail: Vec::new(),
        }
    }

    /// The positions of each site's upgrades, with the sites in the order of their best.
    fn by_site(&self) -> Vec<Vec<usize>> {
        let site = |position: &usize| self.upgrades[*position].site;
        let mut positions: Vec<usize> = (0..self.upgrades.len()).collect();
        positions.sort_by_key(site);
        let mut sites: Vec<_> = positions
            .chunk_by(|one, other| site(one) == site(other))
            .map(<[_]>::to_vec)
            .collect();
        sites.sort_unstable_by_key(|site| site[0]);
        sites
    }

    fn extend(&mut self, state: State, position: usize) -> State {
        self.trail.push((position, state.last));
        State {
            deficit: state.deficit - self.upgrades[position].capacity,
            cost: state.cost + self.upgrades[position].cost,
            last: Some(self.trail.len() as u32 - 1),
        }
    }

    /// Takes each site's best upgrade in turn. Its cost is infinite if that does not cover.
    fn greedy(&mut self, sites: &[Vec<usize>], start: State) -> State {
        let mut state = start;
        for site in sites {
            state = self.extend(state, site[0]);
            if state.deficit <= 0.0 {
                return state;
            }
        }
        State {
            cost: f64::INFINITY,
            ..start
        }
    }

    /// On completing a state with the upgrades from `first` on: by shares of them, and by their number.
    fn bound(&self, state: &State, first: usize) -> f64 {
        let (capacity, cost) = self.sums[first];
        let last = first
            + self.sums[first + 1..].partition_point(|sums| sums.0 - capacity < state.deficit);
        let Some(split) = self.upgrades.get(last) else {
            return f64::INFINITY;
        };
        let left = state.deficit - (self.sums[last].0 - capacity);
        let rest = self.rests[first];
        let by_number = (state.deficit / rest.most_capacity).ceil() * rest.least_cost;
        state.cost + by_number.max(self.sums[last].1 - cost + left * split.ratio)
    }
}

#[cfg(test)]
mod tests {
    use instance::toolkit::{Dice, Topic};

    use super::{ChoiceId, Covering, SiteId, Upgrade};

    #[test]
    fn a_covering_matches_enumeration() {
        for seed in 0..300 {
            let (mut dice, deficit) = (Dice::new(seed, Topic::Levels), (1 + seed % 45) as f64);
            let upgrade = |number: usize| {
                let (capacity, cost) = (
                    dice.between(0.0, 12.0).ceil(),
                    dice.between(0.0, 9.0).floor(),
                );
                let (choice, site, ratio) = (
                    ChoiceId::new(number),
                    SiteId::new(number / 2),
                    cost / capacity,
                );
                Upgrade {
                    choice,
                    site,
                    capacity,
                    cost,
                    ratio,
                }
            };
            let upgrades: Vec<_> = (0..10).map(upgrade).collect();
            let cost_if_covering = |taken: &[Upgrade]| match taken
                .iter()
                .map(|it| it.capacity)
                .sum::<f64>()
                >= deficit
            {
                true => taken.iter().map(|it| it.cost).sum(),
                false => f64::INFINITY,
            };
            let set = |code: usize| -> Vec<_> {
                let digits = (0..5).map(|site| (site as usize, code / 3_usize.pow(site) % 3));
                digits
                    .filter(|pair| pair.1 < 2)
                    .map(|(site, level)| upgrades[2 * site + level])
                    .collect()
            };
            let best = (0..243)
                .map(|code| cost_if_covering(&set(code)))
                .fold(f64::INFINITY, f64::min);
            let covering = Covering::new(upgrades.clone(), deficit);
            assert_eq!(
                (covering.bound, cost_if_covering(&covering.taken)),
                (best, best),
                "seed {seed}"
            );
        }
    }
}

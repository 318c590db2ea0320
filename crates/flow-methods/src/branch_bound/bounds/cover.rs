//! Tiers of sites that some of the demand must pass, and the cheapest way to give one enough capacity.
//!
//! The LP implies these rows. Keeping them with whole sites makes the bound stronger than the LP's.

use flow::SiteId;
use index_vec::{IndexVec, index_vec};

use super::Offers;
use crate::branch_bound::domain::Design;
use crate::branch_bound::problem::{ChoiceId, Problem, ROUNDING};

/// The search gives up after this many nodes, and the divisible bound stays.
const MOST_NODES: u32 = 2000;

pub(super) struct Cover {
    pub sites: Vec<SiteId>,
    /// The weight that must leave them.
    pub need: f64,
}

/// The plants, and the DCs at each number of steps from the customers. No two share a site.
pub(super) fn covers(problem: &Problem, offers: &Offers) -> Vec<Cover> {
    let is_plant = |site: &SiteId| problem.network.sites[*site].is_plant;
    let mut is_placed: IndexVec<SiteId, bool> =
        problem.sites().map(|site| is_plant(&site)).collect();
    let mut is_next: IndexVec<SiteId, bool> = index_vec![false; is_placed.len()];
    for offer in problem
        .bundles
        .indices()
        .flat_map(|bundle| offers.of(bundle))
    {
        is_next[offer.site] = true;
    }
    let mut tiers = vec![problem.sites().filter(is_plant).collect::<Vec<_>>()];
    loop {
        let tier: Vec<_> = problem
            .sites()
            .filter(|&site| is_next[site] && !is_placed[site])
            .collect();
        if tier.is_empty() {
            break;
        }
        tier.iter().for_each(|&site| is_placed[site] = true);
        let supplies = |site: SiteId| problem.transfers[site].iter().any(|pair| is_next[pair.1]);
        is_next = problem.sites().map(supplies).collect();
        tiers.push(tier);
    }
    let cover = |sites: Vec<SiteId>| Cover {
        need: cut_off_weight(problem, offers, &sites) * (1.0 - ROUNDING),
        sites,
    };
    tiers
        .into_iter()
        .map(cover)
        .filter(|cover| cover.need > 0.0)
        .collect()
}

/// The weight that must be delivered, and cannot be without these sites.
fn cut_off_weight(problem: &Problem, offers: &Offers, tier: &[SiteId]) -> f64 {
    let mut is_reached: IndexVec<SiteId, bool> = index_vec![false; problem.network.sites.len()];
    let mut stack: Vec<_> = problem
        .sites()
        .filter(|&site| problem.network.sites[site].is_plant)
        .collect();
    while let Some(site) = stack.pop() {
        if !is_reached[site] && tier.binary_search(&site).is_err() {
            is_reached[site] = true;
            stack.extend(problem.transfers[site].iter().map(|pair| pair.1));
        }
    }
    let bundles = problem.bundles.iter_enumerated();
    let cut_off =
        bundles.filter(|&(id, _)| !offers.of(id).iter().any(|offer| is_reached[offer.site]));
    let needs = cut_off.flat_map(|(_, bundle)| problem.needs_of(bundle));
    needs
        .filter(|need| need.must_be_met())
        .map(|need| need.weight)
        .sum()
}

/// A change of one site from its cheapest choice to a larger one.
#[derive(Clone, Copy)]
struct Upgrade {
    choice: ChoiceId,
    site: SiteId,
    capacity: f64,
    cost: f64,
    ratio: f64,
}

impl Cover {
    /// Enlarges a design in which each site has its cheapest choice, and gives a bound on what that
    /// must add. It is infinite if the need cannot be met.
    pub fn enforce(
        &self,
        problem: &Problem,
        values: &IndexVec<ChoiceId, f64>,
        design: &mut Design,
    ) -> f64 {
        let capacity = |choice: ChoiceId| problem.choices[choice].capacity;
        let deficit = self.need
            - self
                .sites
                .iter()
                .map(|&site| capacity(design[site]))
                .sum::<f64>();
        if deficit <= 0.0 {
            return 0.0;
        }
        let mut upgrades = Vec::new();
        for &site in &self.sites {
            for choice in problem
                .choices_of(site)
                .filter(|&choice| values[choice].is_finite())
            {
                let added = (capacity(choice) - capacity(design[site])).min(deficit);
                let cost = values[choice] - values[design[site]];
                upgrades.extend((added > 0.0).then(|| Upgrade {
                    choice,
                    site,
                    capacity: added,
                    cost,
                    ratio: cost / added,
                }));
            }
        }
        upgrades.sort_unstable_by(|one, other| one.ratio.total_cmp(&other.ratio));
        let mut search = Search {
            upgrades: &upgrades,
            taken: Vec::new(),
            best: f64::INFINITY,
            best_taken: Vec::new(),
            nodes: 0,
        };
        search.branch(0, deficit, 0.0);
        for upgrade in &search.best_taken {
            design[upgrade.site] = upgrade.choice;
        }
        if search.nodes < MOST_NODES {
            search.best
        } else {
            search.divisible_cost(0, deficit)
        }
    }
}

struct Search<'a> {
    upgrades: &'a [Upgrade],
    taken: Vec<Upgrade>,
    best: f64,
    best_taken: Vec<Upgrade>,
    nodes: u32,
}

impl Search<'_> {
    fn branch(&mut self, first: usize, deficit: f64, cost: f64) {
        for (index, &upgrade) in self.upgrades.iter().enumerate().skip(first) {
            self.nodes += 1;
            if self.nodes >= MOST_NODES || cost + self.divisible_cost(index, deficit) >= self.best {
                return;
            }
            if cost + upgrade.cost >= self.best
                || self.taken.iter().any(|taken| taken.site == upgrade.site)
            {
                continue;
            }
            self.taken.push(upgrade);
            if upgrade.capacity >= deficit {
                self.best = cost + upgrade.cost;
                self.best_taken.clone_from(&self.taken);
            } else {
                self.branch(index + 1, deficit - upgrade.capacity, cost + upgrade.cost);
            }
            self.taken.pop();
        }
    }

    /// Of covering the deficit with shares of the upgrades from `first` on, even several at a site.
    fn divisible_cost(&self, first: usize, mut deficit: f64) -> f64 {
        let mut cost = 0.0;
        for upgrade in &self.upgrades[first..] {
            if upgrade.capacity >= deficit {
                return cost + upgrade.ratio * deficit;
            }
            (cost, deficit) = (cost + upgrade.cost, deficit - upgrade.capacity);
        }
        f64::INFINITY
    }
}

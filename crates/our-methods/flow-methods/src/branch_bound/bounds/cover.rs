//! Tiers of sites that some of the demand must pass, and the cheapest way to give one enough capacity.
//!
//! The LP implies these rows. Keeping them with whole sites makes the bound stronger than the LP's.

use flow::SiteId;
use index_vec::{IndexVec, index_vec};

use super::Offers;
use super::covering::{Covering, Upgrade};
use crate::branch_bound::domain::Design;
use crate::branch_bound::problem::{ChoiceId, Problem, ROUNDING};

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

impl Cover {
    /// Enlarges a design in which each site has its cheapest choice, and gives a bound on what that
    /// must add. It is infinite if the need cannot be met.
    pub fn enforce(
        &self,
        problem: &Problem,
        values: &IndexVec<ChoiceId, f64>,
        design: &mut Design,
        work: &mut f64,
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
        let covering = Covering::new(upgrades, deficit);
        covering
            .taken
            .iter()
            .for_each(|upgrade| design[upgrade.site] = upgrade.choice);
        *work += 25.0 * covering.states as f64;
        covering.bound
    }
}

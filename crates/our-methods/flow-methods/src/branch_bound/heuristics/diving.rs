//! Diving: deciding a few sites as the mean solution has them, and letting the prices follow.
//!
//! Where several tiers are fractional, rounding them all at once gives sites that do not suit each
//! other. So the dearest are decided first.

use flow::SiteId;
use lagrangian::{Bounded, ByState, Effort, StateId};
use rand::Rng;

use crate::branch_bound::problem::Domain;
use crate::branch_bound::worker::Worker;

const AT_STEPS: Effort = Effort::new(0.1, 20, 0.1, 4);
/// A site that is open less than this is closed, and one that is closed less than this is opened.
const NEGLIGIBLE: f64 = 0.02;
/// Each step opens sites for this share of the fixed cost that is still undecided.
const PACE: f64 = 0.2;

/// How far a mean solution opens a site.
pub(super) fn opening(domain: &Domain, shares: &ByState, site: SiteId) -> f64 {
    let resources = domain.resources();
    let open = resources
        .states_of(site)
        .filter(|&id| resources.states()[id].is_open);
    open.map(|id| shares[id]).sum()
}

impl Worker<'_> {
    pub fn dive(&mut self, mut domain: Domain, start: &Bounded) {
        let (shared, mut bounded) = (self.shared, start.clone());
        while self.decide_some(&mut domain, &bounded.shares) {
            if !self.dual.restrict(&domain) || shared.stop().is_due() {
                return;
            }
            bounded = self.bound(&bounded.prices, shared.improvement(), AT_STEPS);
            if bounded.bound >= shared.improvement() {
                return;
            }
        }
        self.round(&domain, &bounded);
    }

    /// Tells whether any site was still in doubt.
    fn decide_some(&mut self, domain: &mut Domain, shares: &ByState) -> bool {
        let problem = self.shared.problem();
        let is_open = |id: StateId| problem.choices[id].level.is_some();
        let mut doubtful = Vec::new();
        for site in problem
            .sites()
            .filter(|&site| domain.is_free(site))
            .collect::<Vec<_>>()
        {
            let (opening, states) = (opening(domain, shares, site), domain.states(site));
            let likeliest = states
                .filter(|&id| is_open(id))
                .max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
            let Some(likeliest) = likeliest.filter(|_| opening >= NEGLIGIBLE) else {
                // A site upstream may be wanted once its rivals are closed.
                if problem.links.transfers[site].is_empty() {
                    domain.narrow(site, |id| !is_open(id));
                }
                continue;
            };
            if opening > 1.0 - NEGLIGIBLE {
                domain.narrow(site, is_open);
            }
            if shares[likeliest] < 1.0 - NEGLIGIBLE {
                let (cost, noise) = (
                    problem.choices[likeliest].cost,
                    self.random.random_range(0.8..1.2),
                );
                let (share, keeps) = match domain.may_close(site) {
                    true => (opening, None),
                    false => (0.5 * shares[likeliest], Some(likeliest)),
                };
                let stake = (cost + f64::MIN_POSITIVE.sqrt()) * share;
                doubtful.push((stake * share * noise, stake, site, keeps));
            }
        }
        doubtful.sort_by(|one, other| other.0.total_cmp(&one.0));
        let mut left = PACE * doubtful.iter().map(|it| it.1).sum::<f64>();
        for (position, &(_, stake, site, keeps)) in doubtful.iter().enumerate() {
            left -= stake;
            if left < 0.0 && position > 0 {
                break;
            }
            domain.narrow(site, |id| keeps.map_or(is_open(id), |level| id == level));
        }
        !doubtful.is_empty()
    }
}

//! Which offers a model gets. All of these read the routes at the relaxation's last prices.

use flow::SiteId;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::balancing::balance;
use crate::branch_bound::problem::{Bundle, BundleId, Offer};
use crate::branch_bound::worker::Worker;

/// Bundles are shared among threads in runs of this many.
const RUN: usize = 1024;
/// A round of pricing takes in at most this many offers for a bundle, and in all.
const PRICED_PER_BUNDLE: usize = 3;
const PRICED: usize = 3000;
/// Where many offers tie, a bundle gets only this many near its best.
const MOST_NEAR: usize = 12;

/// The offers that a model holds for each bundle.
pub(crate) type Candidates = IndexVec<BundleId, SmallVec<[Offer; 1]>>;

/// What each site charges for a unit of weight.
pub(crate) type Handling = IndexVec<SiteId, f64>;

/// An offer that a bundle could take, and what it adds to the bundle's best.
pub(super) struct Alternative {
    pub bundle: BundleId,
    pub offer: Offer,
    pub regret: f64,
}

/// Offers with their costs, cheapest first.
pub(super) type Costed = SmallVec<[(Offer, f64); 4]>;

impl Worker<'_> {
    /// For each bundle, what `keep` makes of its offers, cheapest first. It sees those that cost
    /// less than what `limit` gives for the bundle and the ones that were found so far.
    fn survey<T: Send>(
        &mut self,
        handling: &Handling,
        limit: impl Fn(BundleId, &Costed) -> f64 + Sync,
        keep: impl Fn(BundleId, Costed) -> T + Sync,
    ) -> Vec<T> {
        let (relaxation, count) = (
            &self.dual.relaxation,
            self.shared.problem().demands.bundles.len(),
        );
        let (routes, sites) = (&relaxation.routes, &relaxation.may_open);
        let one = |id: BundleId| {
            let mut found = Costed::new();
            routes.scan(id, (sites, handling), limit(id, &found), |&offer, cost| {
                found.insert(found.partition_point(|it| it.1 <= cost), (offer, cost));
                limit(id, &found)
            });
            keep(id, found)
        };
        let runs = relaxation.pool().map((0..count).step_by(RUN), |first| {
            (first..count.min(first + RUN))
                .map(BundleId::new)
                .map(one)
                .collect::<Vec<_>>()
        });
        self.dual.add_work(150.0 * count as f64);
        runs.into_iter().flatten().collect()
    }

    /// Each bundle's best offer, and the others that cost at most this share more.
    pub(super) fn near_offers(&mut self, handling: &Handling, margin: f64) -> Vec<Costed> {
        let limit = |_, found: &Costed| match found.first() {
            Some(best) if margin.is_finite() => {
                let last = found.get(MOST_NEAR).map_or(f64::INFINITY, |it| it.1);
                last.min((best.1 * (1.0 + margin)).next_up())
            }
            _ => f64::INFINITY,
        };
        self.survey(handling, limit, |id, mut found| {
            let limit = limit(id, &found);
            found.retain(|it| it.1 <= limit);
            found
        })
    }

    /// Each bundle's best offer in the dual's design, and at most `count` more within this share of it.
    pub(super) fn first_offers(
        &mut self,
        handling: &Handling,
        margin: f64,
        count: usize,
    ) -> Candidates {
        let (problem, mut near) = (self.shared.problem(), self.near_offers(handling, margin));
        if near
            .iter()
            .map(|own| own.len().saturating_sub(1))
            .sum::<usize>()
            > count
            && let Some(design) = self.dual.domain().largest()
        {
            balance(problem, &design, handling, &mut near);
            self.dual.add_work(500.0 * near.len() as f64);
        }
        let (mut candidates, mut others) = Self::best_and_others(near);
        self.take_alternatives(&mut others, count, true, &mut candidates);
        candidates
    }

    pub(super) fn best_and_others(near: Vec<Costed>) -> (Candidates, Vec<Alternative>) {
        let (mut best, mut others) = (Candidates::new(), Vec::new());
        for found in near {
            let bundle = best.push(found.first().map(|it| it.0).into_iter().collect());
            others.extend(found.iter().skip(1).map(|&(offer, cost)| Alternative {
                bundle,
                offer,
                regret: (cost - found[0].1).abs(),
            }));
        }
        (best, others)
    }

    /// Moves so many alternatives to the candidates: those of least regret, in all or by weight.
    pub(super) fn take_alternatives(
        &self,
        others: &mut Vec<Alternative>,
        count: usize,
        is_by_weight: bool,
        candidates: &mut Candidates,
    ) {
        let bundles = &self.shared.problem().demands.bundles;
        let regret = |it: &Alternative| match is_by_weight {
            true => it.regret / bundles[it.bundle].weight.max(f64::MIN_POSITIVE),
            false => it.regret,
        };
        let order = |one: &Alternative, other: &Alternative| regret(one).total_cmp(&regret(other));
        if count < others.len() {
            others.select_nth_unstable_by(count, order);
        }
        let count = count.min(others.len());
        others[..count].sort_by(order);
        for taken in others.drain(..count) {
            candidates[taken.bundle].push(taken.offer);
        }
    }

    /// At an LP's duals, a site's price for transfers is that of all its throughput.
    pub fn handling_at(&self, prices: &[f64]) -> Handling {
        let (problem, rows) = (self.shared.problem(), &self.shared.structure.rows);
        problem
            .sites()
            .map(|site| prices[rows.transfer(site)])
            .collect()
    }

    /// Sets each bundle's price to the cost of its best offer at the other prices.
    pub fn price_bundles(&mut self, prices: &mut [f64]) {
        self.dual.relaxation.update_routes(prices);
        let (bundles, handling) = (
            &self.shared.problem().demands.bundles,
            self.handling_at(prices),
        );
        let least = |id: BundleId, found: &Costed| {
            found
                .first()
                .map_or(f64::INFINITY, |it| it.1)
                .min(bundles[id].loss)
        };
        let costs = self.survey(&handling, least, |id, found| least(id, &found));
        for (price, cost) in prices.iter_mut().zip(costs) {
            *price = if cost.is_finite() { cost } else { 0.0 };
        }
    }

    /// After [`Self::price_bundles`]: takes in offers that beat the candidates. Tells whether there were any.
    pub(super) fn price_offers(&mut self, prices: &[f64], candidates: &mut Candidates) -> bool {
        let (problem, handling) = (self.shared.problem(), self.handling_at(prices));
        let paid = |(bundle, held): (&Bundle, &SmallVec<[Offer; 1]>)| {
            let cost = |offer: &Offer| {
                let way = self.dual.relaxation.routes.way(offer, handling[offer.site]);
                way.bundle_cost(problem.demands.needs_of(bundle))
            };
            held.iter().map(cost).fold(bundle.loss, f64::min) * (1.0 - 1e-11)
        };
        let paid: IndexVec<BundleId, f64> = problem
            .demands
            .bundles
            .iter()
            .zip(&*candidates)
            .map(paid)
            .collect();
        let limit = |id: BundleId, found: &Costed| match found.get(PRICED_PER_BUNDLE - 1) {
            _ if prices[id.index()] >= paid[id] => 0.0,
            Some(last) => last.1,
            None => paid[id],
        };
        let better = self.survey(&handling, limit, |bundle, found| {
            let best = found.into_iter().take(PRICED_PER_BUNDLE);
            let alternative = |(offer, cost)| Alternative {
                bundle,
                offer,
                regret: cost - paid[bundle],
            };
            best.map(alternative).collect::<Vec<_>>()
        });
        let mut better: Vec<_> = better.into_iter().flatten().collect();
        let has_grown = !better.is_empty();
        self.take_alternatives(&mut better, PRICED, true, candidates);
        has_grown
    }

    /// The offers whose use adds less to the bound at these prices than their site has `room` for.
    /// A share of a demand adds only a share, so where demand may split all are usable. What is
    /// left out has a bound of `cutoff`. `None` if there are more than `most`.
    pub(super) fn usable_offers(
        &mut self,
        prices: &[f64],
        (room, cutoff): (&IndexVec<SiteId, f64>, f64),
        most: usize,
    ) -> Option<Candidates> {
        let (problem, relaxation) = (self.shared.problem(), &self.dual.relaxation);
        let room = |site: SiteId| {
            if problem.is_single_sourced {
                room[site]
            } else {
                f64::INFINITY
            }
        };
        let open = problem.sites().filter(|&site| relaxation.may_open[site]);
        let (widest, free) = (open.map(room).fold(0.0, f64::max), problem.by_site(0.0));
        let audited = self.shared.audited.as_ref().zip(self.dual.auditor());
        let (mut candidates, mut count) = (Candidates::new(), 0);
        for (id, bundle) in problem.demands.bundles.iter_enumerated() {
            let (price, mut usable) = (prices[id.index()], SmallVec::new());
            let mut consider = |offer: &Offer, cost: f64| {
                if cost - price < room(offer.site) + 1e-12 * cost {
                    usable.push(*offer);
                } else if let Some((_, auditor)) =
                    audited.filter(|it| it.0.sources[id] == Some(offer.site))
                {
                    auditor.check_bound("fixing an assignment by reduced cost", cutoff);
                }
            };
            let (routes, sites, needs) = (
                &relaxation.routes,
                &relaxation.may_open,
                problem.demands.needs_of(bundle),
            );
            if bundle.is_flexible {
                // An offer that prices make dearer than the loss may still be in the best plan.
                let worth = needs
                    .iter()
                    .map(|need| need.loss / need.weight)
                    .fold(0.0, f64::max);
                problem.scan(bundle.customer, sites, [0.0, worth], |offer| {
                    let cost = routes.way(offer, 0.0).bundle_cost(needs);
                    if cost.is_finite() && problem.may_serve(offer, bundle) {
                        consider(offer, cost.min(bundle.loss));
                    }
                    worth
                });
            } else {
                // An audit must see the offers that are dropped, too.
                let limit = if audited.is_some() {
                    f64::INFINITY
                } else {
                    (price + widest) * (1.0 + 1e-9)
                };
                routes.scan(id, (sites, &free), limit, |offer, cost| {
                    consider(offer, cost);
                    limit
                });
            }
            count += usable.len();
            candidates.push(usable);
            if count > most {
                return None;
            }
        }
        Some(candidates)
    }
}

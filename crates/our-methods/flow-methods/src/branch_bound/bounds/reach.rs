//! The pairs of a site and a customer that could pay at the present prices.
//!
//! A customer's prices touch only the sites within some radius of it. Pairs are added as radii
//! grow, so memory and time follow what is in use.

use std::collections::HashMap;

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::CustomerId;

use super::tolls::{ClusterId, Registry};
use crate::branch_bound::problem::{FlowProblem, Offer, SiteSet};

/// A radius grows by at least this factor, so that it does not have to at every step.
const GROWTH: f64 = 1.08;

index_vec::define_index_type! {
    /// A site, as the way to one cluster's customers.
    pub(crate) struct ApproachId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub offer: Offer,
    /// Its position in the order of the bundles.
    pub customer: u32,
    pub approach: ApproachId,
}

pub(super) struct Reach<'a> {
    problem: &'a FlowProblem<'a>,
    /// Without tolls, all customers are of one cluster.
    registry: Option<&'a Registry>,
    /// The sites that it covers, among which are all that may open.
    sites: SiteSet,
    /// Each customer has its offers that cost less than this.
    radii: IndexVec<CustomerId, f64>,
    pub pairs: IndexVec<SiteId, Vec<Pair>>,
    pub approaches: IndexVec<ApproachId, (SiteId, ClusterId)>,
    pub by_cluster: IndexVec<ClusterId, Vec<ApproachId>>,
    pub by_site: IndexVec<SiteId, Vec<ApproachId>>,
    numbers: HashMap<(SiteId, ClusterId), ApproachId>,
    /// The sum of the radii that the last prices asked for, and of those that are kept.
    sizes: [f64; 2],
}

impl<'a> Reach<'a> {
    pub fn new(problem: &'a FlowProblem<'a>, registry: &'a Registry, has_tolls: bool) -> Self {
        Self {
            problem,
            registry: has_tolls.then_some(registry),
            sites: problem.by_site(false),
            radii: index_vec![0.0; problem.network.customers.len()],
            pairs: problem.by_site(Vec::new()),
            approaches: IndexVec::new(),
            by_cluster: index_vec![Vec::new(); if has_tolls { registry.cluster_count() } else { 1 }],
            by_site: problem.by_site(Vec::new()),
            numbers: HashMap::new(),
            sizes: [0.0; 2],
        }
    }

    pub fn restrict(&mut self, may_open: &SiteSet) {
        let count = |sites: &SiteSet| sites.iter().filter(|&&is_in| is_in).count();
        let lacks_site = may_open
            .iter()
            .zip(&self.sites)
            .any(|(&new, &old)| new && !old);
        if lacks_site || 2 * count(may_open) < count(&self.sites) {
            self.sites.clone_from(may_open);
            self.clear();
        }
    }

    /// Starts afresh if earlier prices have left far more pairs than the last ones needed.
    pub fn trim(&mut self) {
        if self.sizes[1] > 1.3 * self.sizes[0] {
            self.clear();
        }
    }

    fn clear(&mut self) {
        self.radii.raw.fill(0.0);
        self.pairs.iter_mut().for_each(Vec::clear);
        self.by_cluster.iter_mut().for_each(Vec::clear);
        self.by_site.iter_mut().for_each(Vec::clear);
        self.approaches.clear();
        self.numbers.clear();
    }

    /// Takes in every offer within these radii, in the order of the customers' bundles, and tells how many were new.
    pub fn extend(&mut self, radii: &[f64]) -> usize {
        let (problem, mut added) = (self.problem, 0);
        self.sizes = [0.0; 2];
        for ((position, &customer), &wanted) in (0..).zip(&problem.demands.customers).zip(radii) {
            let (old, cluster) = (
                self.radii[customer],
                self.registry
                    .map_or(ClusterId::new(0), |it| it.clusters[customer]),
            );
            if wanted > old {
                let new = GROWTH * wanted;
                self.radii[customer] = new;
                problem.scan(customer, &self.sites, [old, new], |&offer| {
                    let mut bundles = problem.demands.of(customer);
                    if bundles.any(|(_, bundle)| problem.may_serve(&offer, bundle)) {
                        let known = &self.by_site[offer.site];
                        let approach = match known.last() {
                            Some(&last) if self.approaches[last].1 == cluster => last,
                            _ => *self
                                .numbers
                                .entry((offer.site, cluster))
                                .or_insert_with(|| {
                                    let approach = self.approaches.push((offer.site, cluster));
                                    self.by_cluster[cluster].push(approach);
                                    self.by_site[offer.site].push(approach);
                                    approach
                                }),
                        };
                        self.pairs[offer.site].push(Pair {
                            offer,
                            customer: position,
                            approach,
                        });
                        added += 1;
                    }
                    new
                });
            }
            if wanted.is_finite() {
                self.sizes[0] += wanted;
                self.sizes[1] += self.radii[customer].min(4.0 * wanted);
            }
        }
        added
    }
}

//! The rows that are priced, and where each price lies in a vector.

use flow::SiteId;
use index_vec::IndexVec;
use instance::ProductId;

use crate::branch_bound::problem::{BundleId, FlowProblem, LinkId};

/// In order: a price for serving each bundle; per weight that each site sends on to DCs; per unit
/// of each product that leaves each site; and per weight on each link whose first lane can fill up.
/// The tolls come after these.
pub(crate) struct Rows {
    first_site: usize,
    first_supply: usize,
    first_link: usize,
    products: usize,
    limited: Vec<LinkId>,
    /// It ends at the last link that is limited.
    link_rows: IndexVec<LinkId, Option<u32>>,
    /// How fast each price moves, and the most that it may be.
    motion: Vec<(f64, f64)>,
}

impl Rows {
    pub fn new(problem: &FlowProblem) -> Self {
        let (sites, products) = (problem.network.sites.len(), problem.network.products.len());
        let first_site = problem.demands.bundles.len();
        let first_link = first_site + sites * (1 + products);
        let limited: Vec<_> = (problem.links.ids())
            .filter(|&link| problem.links.is_limited(link))
            .collect();
        let mut link_rows = IndexVec::new();
        for (&link, row) in limited.iter().zip(first_link as u32..) {
            link_rows.resize(link.index(), None);
            link_rows.push(Some(row));
        }
        Self {
            first_site,
            first_supply: first_site + sites,
            first_link,
            products,
            link_rows,
            motion: motion(problem, &limited),
            limited,
        }
    }

    pub fn len(&self) -> usize {
        self.motion.len()
    }

    #[inline]
    pub fn bundle(&self, bundle: BundleId) -> usize {
        bundle.index()
    }

    #[inline]
    pub fn transfer(&self, site: SiteId) -> usize {
        self.first_site + site.index()
    }

    #[inline]
    pub fn supply(&self, site: SiteId, product: ProductId) -> usize {
        self.first_supply + site.index() * self.products + product.index()
    }

    #[inline]
    pub fn link(&self, link: LinkId) -> Option<usize> {
        Some((*self.link_rows.get(link)?)? as usize)
    }

    pub fn limited_links(&self) -> impl Iterator<Item = (LinkId, usize)> {
        self.limited.iter().copied().zip(self.first_link..)
    }

    /// The nearest price that gives a valid bound.
    pub fn clamp(&self, row: usize, price: f64) -> f64 {
        price.max(0.0).min(self.motion[row].1)
    }

    /// How fast a price moves, and the most that it may be.
    pub fn motion(&self, row: usize) -> (f64, f64) {
        self.motion[row]
    }
}

/// What a unit of each product counts for in a step: its weight, or that of the lightest product.
pub(super) fn bulks(problem: &FlowProblem) -> IndexVec<ProductId, f64> {
    let weights = problem
        .network
        .products
        .iter()
        .map(|product| product.weight);
    let lightest = weights
        .clone()
        .filter(|&weight| weight > 0.0)
        .min_by(f64::total_cmp);
    weights
        .map(|weight| weight.max(lightest.unwrap_or(1.0)))
        .collect()
}

/// Every price, taken per unit of weight, moves by its row's violation as a share of the row.
fn motion(problem: &FlowProblem, limited: &[LinkId]) -> Vec<(f64, f64)> {
    let bulks = bulks(problem);
    let bulk = |product: ProductId| bulks[product];
    let per = |size: f64| if size > 0.0 { 1.0 / size } else { 0.0 };
    let mut motion = Vec::new();
    for bundle in &problem.demands.bundles {
        let needs = problem.demands.needs_of(bundle).iter();
        motion.push((
            needs.map(|need| need.quantity * bulk(need.product)).sum(),
            bundle.loss,
        ));
    }
    let transfers = |site: SiteId| !problem.links.transfers[site].is_empty();
    for site in problem.sites() {
        let scale = if transfers(site) {
            per(problem.most_throughput[site])
        } else {
            0.0
        };
        motion.push((scale, f64::INFINITY));
    }
    for site in problem.sites() {
        for (product, supply) in problem.network.sites[site].supply.iter_enumerated() {
            let is_limited = supply.is_some_and(|supply| supply.capacity.is_finite());
            let most = problem.most_sent[site][product];
            // Otherwise the site's knapsack holds the same limit.
            let says_more = is_limited
                || (transfers(site) && most * bulk(product) != problem.most_throughput[site]);
            motion.push((
                if says_more {
                    bulk(product) * per(most)
                } else {
                    0.0
                },
                f64::INFINITY,
            ));
        }
    }
    let mean_weight = problem
        .demands
        .bundles
        .iter()
        .map(|bundle| bundle.weight)
        .sum::<f64>()
        * per(problem.demands.bundles.len() as f64);
    for &link in limited {
        let lanes = problem.links.lanes_of(link);
        let unlimited = lanes.iter().find(|lane| lane.capacity.is_infinite());
        let most = unlimited.map_or(f64::INFINITY, |lane| lane.extra_cost);
        motion.push((per(lanes[0].capacity.max(mean_weight)), most));
    }
    motion
}

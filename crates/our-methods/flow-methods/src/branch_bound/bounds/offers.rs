//! The links that may serve each bundle, cheapest first, so that a scan can end early.

use flow::SiteId;
use index_vec::IndexVec;

use super::Routes;
use crate::branch_bound::problem::{BundleId, LinkId, Problem};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    /// Of serving the bundle with every site open and every price zero. It is never less.
    pub least_cost: f64,
    pub link: LinkId,
    pub site: SiteId,
}

#[derive(Clone, Default)]
pub(crate) struct Offers {
    offers: Vec<Offer>,
    starts: Vec<usize>,
}

impl Offers {
    /// `routes` are those without prices.
    pub fn new(problem: &Problem, routes: &Routes) -> Self {
        let (mut offers, mut starts) = (Vec::new(), vec![0]);
        for bundle in &problem.bundles {
            let start = offers.len();
            for &link in &problem.deliveries[bundle.customer] {
                let mut offer = Offer {
                    least_cost: 0.0,
                    link,
                    site: problem.links[link].from,
                };
                offer.least_cost = routes.bundle_cost(problem, bundle, &offer, 0.0);
                if offer.least_cost < bundle.loss && problem.may_serve(link, bundle) {
                    offers.push(offer);
                }
            }
            offers[start..].sort_by(|one, other| one.least_cost.total_cmp(&other.least_cost));
            starts.push(offers.len());
        }
        Self { offers, starts }
    }

    #[inline]
    pub fn of(&self, bundle: BundleId) -> &[Offer] {
        &self.offers[self.starts[bundle.index()]..self.starts[bundle.index() + 1]]
    }

    pub fn len(&self) -> usize {
        self.offers.len()
    }

    /// Becomes those of `all` that come from these sites.
    pub fn select(&mut self, all: &Self, sites: &IndexVec<SiteId, bool>) {
        self.offers.clear();
        self.starts.clear();
        self.starts.push(0);
        for range in all.starts.windows(2) {
            let offers = all.offers[range[0]..range[1]].iter();
            self.offers.extend(offers.filter(|offer| sites[offer.site]));
            self.starts.push(self.offers.len());
        }
    }
}

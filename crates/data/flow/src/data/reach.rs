//! Where goods can get to, and so how much of them can usefully leave each site.

use index_vec::{IndexVec, index_vec};
use instance::ProductId;

use super::drawing::Customers;
use super::{Destination, Network, SiteId};

type BySite<T> = IndexVec<SiteId, IndexVec<ProductId, T>>;

impl Network {
    /// The sites that goods can get to from `starts`, which count too, through those that pass them.
    fn reached(
        &self,
        starts: impl Iterator<Item = SiteId>,
        passes: impl Fn(SiteId) -> bool,
    ) -> IndexVec<SiteId, bool> {
        let mut is_reached = index_vec![false; self.sites.len()];
        let mut stack: Vec<_> = starts.collect();
        while let Some(site) = stack.pop() {
            if !is_reached[site] && passes(site) {
                is_reached[site] = true;
                stack.extend(self.held_from(site).iter().map_while(|lane| match lane.to {
                    Destination::Dc(dc) => Some(dc),
                    Destination::Customer(_) => None,
                }));
            }
        }
        is_reached
    }

    /// Whether each site can have the product to send, under the rules but whatever the capacities.
    pub(crate) fn availability(&self, product: ProductId) -> IndexVec<SiteId, bool> {
        let plants = self
            .sites
            .indices()
            .filter(|&site| self.sites[site].is_plant);
        self.reached(plants, |site| {
            self.rules.may_open(site) && self.sites[site].supply[product].is_some()
        })
    }

    fn customers_in_reach(&self, site: SiteId) -> Customers {
        let mut served = Customers::none(self.customers.len());
        let reached = self.reached([site].into_iter(), |site| self.rules.may_open(site));
        for from in self.sites.indices().filter(|&from| reached[from]) {
            if let Some(drawing) = &self.drawing {
                served.add_all(drawing.served_by(from));
            }
            for lane in self.held_from(from) {
                if let Destination::Customer(customer) = lane.to {
                    served.insert(customer);
                }
            }
            if served.len() == self.customers.len() {
                break;
            }
        }
        served
    }

    /// The units wanted by the customers that each site can reach; zero for what it cannot have.
    pub fn demand_in_reach(&self) -> BySite<f64> {
        let available: IndexVec<ProductId, _> = self
            .products
            .indices()
            .map(|product| self.availability(product))
            .collect();
        // Neighbouring sites often reach the same customers.
        let mut last: Option<(Customers, IndexVec<ProductId, f64>)> = None;
        let in_reach = |site: SiteId| {
            let served = self.customers_in_reach(site);
            last.take_if(|last| last.0 != served);
            let (_, units) = last.get_or_insert_with(|| {
                let mut units = index_vec![0.0; self.products.len()];
                for demand in self
                    .demands
                    .iter()
                    .filter(|it| served.contains(it.customer))
                {
                    units[demand.product] += demand.quantity;
                }
                (served, units)
            });
            (units.iter().zip(&available))
                .map(|(&units, available)| if available[site] { units } else { 0.0 })
                .collect()
        };
        self.sites.indices().map(in_reach).collect()
    }

    /// The most units that leave each site in a plan without cycles. Some best plan has none.
    pub fn most_sent(&self) -> BySite<f64> {
        let mut most = self.demand_in_reach();
        for (site, most) in self.sites.iter().zip(&mut most) {
            for ((most, supply), product) in most.iter_mut().zip(&site.supply).zip(&self.products) {
                *most = most.min(supply.map_or(0.0, |supply| supply.capacity));
                if product.weight > 0.0 {
                    *most = most.min(site.capacity() / product.weight);
                }
            }
        }
        most
    }
}

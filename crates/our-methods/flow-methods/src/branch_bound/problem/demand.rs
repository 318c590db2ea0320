//! Demand, in the bundles that the sourcing rule keeps together.

use std::ops::Range;

use flow::{Network, SiteId, Sourcing};
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId};

index_vec::define_index_type! {
    pub(crate) struct BundleId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

/// One product at one customer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub product: ProductId,
    pub quantity: f64,
    pub weight: f64,
    /// Its weight, or its quantity if it has none.
    pub size: f64,
    /// Of losing all of it; infinite if it must be met.
    pub loss: f64,
    pub pin: Option<SiteId>,
}

/// What one site serves together: one need, or under `per-customer` all of a customer's.
#[derive(Clone, Debug)]
pub(crate) struct Bundle {
    pub customer: CustomerId,
    pub weight: f64,
    /// Of losing all of it; infinite if any of it must be met.
    pub loss: f64,
    /// Whether any of it may be lost.
    pub is_flexible: bool,
    needs: Range<u32>,
}

pub(crate) struct Demands {
    pub bundles: IndexVec<BundleId, Bundle>,
    /// The cost of the demand that rules leave unserved.
    pub constant: f64,
    pub has_pins: bool,
    /// In the order of their bundles.
    pub customers: Vec<CustomerId>,
    needs: Vec<Need>,
    by_customer: IndexVec<CustomerId, Range<u32>>,
}

impl Need {
    pub fn must_be_met(&self) -> bool {
        self.loss.is_infinite()
    }
}

impl Demands {
    pub(super) fn new(network: &Network, customers: Vec<CustomerId>) -> Self {
        let (mut bundles, mut needs) = (IndexVec::<BundleId, Bundle>::new(), Vec::new());
        let (mut constant, mut by_customer) = (0.0, index_vec![0..0; network.customers.len()]);
        for id in customers
            .iter()
            .flat_map(|&customer| network.demands_of(customer))
        {
            let demand = &network.demands[id];
            let loss = demand.lost_sale_cost.filter(|_| network.may_lose(id));
            let loss = loss.map_or(f64::INFINITY, |cost| cost * demand.quantity);
            if network.rules.is_unserved(id) {
                constant += loss;
                continue;
            }
            let is_first = bundles
                .last()
                .is_none_or(|last| last.customer != demand.customer);
            if is_first {
                by_customer[demand.customer].start = bundles.len() as u32;
            }
            if is_first || network.sourcing != Sourcing::PerCustomer {
                bundles.push(Bundle {
                    customer: demand.customer,
                    weight: 0.0,
                    loss: 0.0,
                    is_flexible: false,
                    needs: needs.len() as u32..needs.len() as u32,
                });
                by_customer[demand.customer].end = bundles.len() as u32;
            }
            let (weight, last) = (network.weight_of(demand), bundles.last_idx());
            needs.push(Need {
                product: demand.product,
                quantity: demand.quantity,
                weight,
                size: if weight > 0.0 {
                    weight
                } else {
                    demand.quantity
                },
                loss,
                pin: network.rules.pin(id),
            });
            let bundle = &mut bundles[last];
            bundle.weight += weight;
            bundle.loss += loss;
            bundle.is_flexible |= loss.is_finite();
            bundle.needs.end += 1;
        }
        Self {
            bundles,
            constant,
            has_pins: needs.iter().any(|need: &Need| need.pin.is_some()),
            customers,
            needs,
            by_customer,
        }
    }

    #[inline]
    pub fn needs_of(&self, bundle: &Bundle) -> &[Need] {
        &self.needs[bundle.needs.start as usize..bundle.needs.end as usize]
    }

    #[inline]
    pub fn of(&self, customer: CustomerId) -> impl Iterator<Item = (BundleId, &Bundle)> + Clone {
        let Range { start, end } = self.by_customer[customer];
        let ids = (start..end).map(BundleId::from_raw_unchecked);
        ids.zip(&self.bundles.raw[start as usize..end as usize])
    }
}

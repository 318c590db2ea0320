//! A network with only some of its DCs, so that work on them costs nothing for the others.

use std::borrow::Cow;

use index_vec::IndexVec;
use instance::multi_echelon::Network;
use instance::{DcId, Rules};
use plan::multi_echelon::{Design, NetworkPlan};

pub(crate) struct Restriction<'a> {
    pub network: Cow<'a, Network>,
    /// What each DC is called in the whole network.
    pub sites: IndexVec<DcId, DcId>,
    whole: &'a Network,
}

impl<'a> Restriction<'a> {
    /// `sites` are in order, and hold every DC that must open.
    pub fn new(whole: &'a Network, sites: impl IntoIterator<Item = DcId>) -> Self {
        let sites: IndexVec<DcId, DcId> = sites.into_iter().collect();
        debug_assert!(sites.raw.is_sorted());
        let local = |dc: &DcId| sites.binary_search(dc).ok();
        let rules = &whole.rules;
        let network = if sites.len() == whole.dcs.len() {
            Cow::Borrowed(whole)
        } else {
            Cow::Owned(Network {
                name: None,
                safety_factor: whole.safety_factor,
                order_from: whole.order_from,
                plants: whole.plants.clone(),
                dcs: sites.iter().map(|&dc| whole.dcs[dc].clone()).collect(),
                retailers: whole.retailers.clone(),
                products: whole.products.clone(),
                periods: whole.periods.clone(),
                rules: Rules {
                    open: rules.open.iter().filter_map(local).collect(),
                    closed: rules.closed.iter().filter_map(local).collect(),
                    pins: (rules.pins.iter())
                        .filter_map(|(&demand, dc)| Some((demand, local(dc)?)))
                        .collect(),
                    ..rules.clone()
                },
            })
        };
        Self {
            network,
            sites,
            whole,
        }
    }

    /// The same plan for the whole network.
    pub fn widen(&self, mut plan: NetworkPlan) -> NetworkPlan {
        let mut design = Design::empty(self.whole);
        for (local, &dc) in self.sites.iter_enumerated() {
            design.levels[dc] = plan.design.levels[local];
            design.sourcing[dc] = std::mem::take(&mut plan.design.sourcing[local]);
        }
        design.assignment = plan.design.assignment;
        let assigned = design.assignment.iter_mut().flatten().flatten();
        let ordering = plan.orders.iter_mut().map(|order| &mut order.dc);
        assigned
            .chain(ordering)
            .for_each(|dc| *dc = self.sites[*dc]);
        NetworkPlan {
            design,
            orders: plan.orders,
        }
    }

    /// A plan of the whole network, unless it opens another DC.
    pub fn narrow_plan(&self, whole: &NetworkPlan) -> Option<NetworkPlan> {
        let (design, mut orders) = (self.narrow(whole.design.clone())?, whole.orders.clone());
        orders.retain_mut(|order| {
            self.sites
                .binary_search(&order.dc)
                .map(|dc| order.dc = dc)
                .is_ok()
        });
        Some(NetworkPlan { design, orders })
    }

    /// A design of the whole network, unless it opens another DC.
    pub fn narrow(&self, whole: Design) -> Option<Design> {
        let local = |dc: DcId| self.sites.binary_search(&dc).ok();
        let mut levels = whole.levels.iter_enumerated();
        if levels.any(|(dc, level)| level.is_some() && local(dc).is_none()) {
            return None;
        }
        let mut assignment = whole.assignment;
        for dc in assignment.iter_mut().flatten().flatten() {
            *dc = local(*dc)?;
        }
        let sites = || self.sites.iter();
        Some(Design {
            levels: sites().map(|&dc| whole.levels[dc]).collect(),
            sourcing: sites().map(|&dc| whole.sourcing[dc].clone()).collect(),
            assignment,
        })
    }
}

//! Tolls: the prices that tie what passes a site to that site's being open.
//!
//! Customers with the same nearest site form a cluster, and a cluster's demand for one product is a
//! group. Its members want much the same ways, so they share their tolls. A toll gets its row when
//! a solution first meets it, and all others are zero.

use std::collections::HashMap;
use std::sync::Mutex;

use flow::SiteId;
use index_vec::{IndexVec, index_vec};
use instance::{CustomerId, ProductId};
use lagrangian::locked;

use crate::branch_bound::problem::{FlowProblem, LinkId, SiteSet};

/// There are at most this many tolls, and two more for each bundle.
const MOST_TOLLS: usize = 100_000;

index_vec::define_index_type! {
    pub(crate) struct ClusterId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub cluster: ClusterId,
    pub product: ProductId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Toll {
    /// On each unit of the group that the site sends on to a DC.
    Group(Group, SiteId),
    /// On each unit of weight on the link. The site is one of its ends.
    Lane(LinkId, SiteId),
}

/// The groups, and the rows that any thread has given to tolls.
pub(crate) struct Registry {
    pub clusters: IndexVec<CustomerId, ClusterId>,
    units: IndexVec<ClusterId, IndexVec<ProductId, f64>>,
    /// The sites that send goods on, and have a choice.
    pub is_tollable: SiteSet,
    first_row: usize,
    most: usize,
    tolls: Mutex<(Vec<Toll>, HashMap<Toll, usize>)>,
}

impl Registry {
    pub fn new(problem: &FlowProblem, first_row: usize) -> Self {
        let is_tollable = |site: SiteId| {
            !problem.links.transfers[site].is_empty()
                && problem.resources.states_of(site).count() > 1
        };
        let is_tollable: SiteSet = problem.sites().map(is_tollable).collect();
        let (has_tolls, mut numbers) = (is_tollable.contains(&true), HashMap::new());
        let cluster = |customer| {
            let nearest = problem.nearest(customer).first().filter(|_| has_tolls);
            let next = ClusterId::new(numbers.len());
            *numbers
                .entry(nearest.map(|offer| offer.site))
                .or_insert(next)
        };
        let network = problem.network;
        let clusters: IndexVec<_, _> = network.customers.indices().map(cluster).collect();
        let mut units = index_vec![index_vec![0.0; network.products.len()]; numbers.len()];
        for bundle in &problem.demands.bundles {
            for need in problem.demands.needs_of(bundle) {
                units[clusters[bundle.customer]][need.product] += need.quantity;
            }
        }
        Self {
            clusters,
            units,
            is_tollable,
            first_row,
            most: MOST_TOLLS + 2 * problem.demands.bundles.len(),
            tolls: Mutex::default(),
        }
    }

    /// In the order of their rows.
    pub fn tolls(&self) -> Vec<Toll> {
        locked(&self.tolls).0.clone()
    }

    pub fn cluster_count(&self) -> usize {
        self.units.len()
    }

    pub fn units(&self, group: Group) -> f64 {
        self.units[group.cluster][group.product]
    }
}

/// A site's toll on a group.
#[derive(Clone, Copy)]
pub(super) struct GroupToll {
    pub row: usize,
    pub group: Group,
    /// The most of the group that can pass the site.
    pub units: f64,
    pub weight: f64,
}

/// One thread's index of the tolls that it has seen.
pub(super) struct Tolls<'a> {
    problem: &'a FlowProblem<'a>,
    registry: &'a Registry,
    /// Otherwise it sees none.
    pub is_on: bool,
    known: Vec<Toll>,
    by_group: IndexVec<ProductId, IndexVec<ClusterId, Vec<(SiteId, usize)>>>,
    pub by_site: IndexVec<SiteId, Vec<GroupToll>>,
    pub on_lanes: Vec<(LinkId, SiteId, usize)>,
}

impl<'a> Tolls<'a> {
    pub fn new(problem: &'a FlowProblem<'a>, registry: &'a Registry, is_on: bool) -> Self {
        let by_cluster = index_vec![Vec::new(); registry.cluster_count()];
        Self {
            problem,
            registry,
            is_on,
            known: Vec::new(),
            by_group: index_vec![by_cluster; problem.network.products.len()],
            by_site: problem.by_site(Vec::new()),
            on_lanes: Vec::new(),
        }
    }

    /// The number of all rows, the tolls' included.
    pub fn end(&self) -> usize {
        self.registry.first_row + self.known.len()
    }

    pub fn at(&self, row: usize) -> Option<Toll> {
        Some(self.known[row.checked_sub(self.registry.first_row)?])
    }

    /// The sites that toll a group, each with the row.
    pub fn of(&self, group: Group) -> &[(SiteId, usize)] {
        &self.by_group[group.product][group.cluster]
    }

    /// A toll's row, which it gets now if it has none. `None` if there are too many.
    pub fn register(&mut self, toll: Toll) -> Option<usize> {
        let row = {
            let (list, rows) = &mut *locked(&self.registry.tolls);
            if list.len() < self.registry.most && !rows.contains_key(&toll) {
                rows.insert(toll, self.registry.first_row + list.len());
                list.push(toll);
            }
            rows.get(&toll).copied()
        };
        self.catch_up();
        row
    }

    /// Takes in the tolls that were registered since the last call.
    pub fn catch_up(&mut self) {
        let registry = self.registry;
        if !self.is_on {
            return;
        }
        for &toll in &locked(&registry.tolls).0[self.known.len()..] {
            let row = self.end();
            self.known.push(toll);
            match toll {
                Toll::Lane(link, site) => self.on_lanes.push((link, site, row)),
                Toll::Group(group, site) => {
                    let units = registry
                        .units(group)
                        .min(self.problem.most_sent[site][group.product]);
                    self.by_group[group.product][group.cluster].push((site, row));
                    self.by_site[site].push(GroupToll {
                        row,
                        group,
                        units,
                        weight: units * self.problem.unit_weight(group.product),
                    });
                }
            }
        }
    }
}

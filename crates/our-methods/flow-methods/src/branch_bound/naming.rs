//! What a certificate calls this method's choices and prices.

use certificate::{Log, Row, State, Step, Tolled};
use flow::{Destination, SiteId, Sourcing};
use index_vec::IndexVec;
use lagrangian::{Naming, Recorder, StateId};

use super::bounds::{Group, Structure, Toll};
use super::problem::{BundleId, Domain};
use crate::certifying;

struct Names<'a> {
    structure: &'a Structure<'a>,
    states: IndexVec<StateId, Vec<State>>,
    /// A bundle's price stands on its first demand.
    bundles: IndexVec<BundleId, Row>,
    /// Under `per-customer`, a certificate's bundle also has the demands that a rule leaves unserved.
    unserved: Vec<(Row, f64)>,
}

/// Begins the certificate with the groups and the tiers.
pub(super) fn recorder<'a>(structure: &'a Structure<'a>, log: &'a Log) -> Recorder<'a, SiteId> {
    let (problem, network) = (&structure.problem, structure.problem.network);
    let row = |demand: flow::DemandId| Row::Demand {
        stage: 0,
        demand: demand.raw(),
    };
    let mut states: IndexVec<StateId, _> = problem.choices.iter().map(|_| Vec::new()).collect();
    for (id, site) in network.sites.iter_enumerated() {
        for level in site.levels.indices().map(Some).chain([None]) {
            let state = problem.state_of(id, level).into_iter();
            state.for_each(|it| states[it].push(certifying::state(id.index(), level)));
        }
    }
    let first_demand = |bundle| {
        let product = problem.demands.needs_of(bundle)[0].product;
        row(network
            .demand(bundle.customer, product)
            .expect("a need is a demand"))
    };
    let unserved = (network.demands.iter_enumerated())
        .filter(|it| network.sourcing == Sourcing::PerCustomer && network.rules.is_unserved(it.0))
        .filter_map(|(id, it)| Some((row(id), it.lost_sale_cost? * it.quantity)));
    let names = Names {
        structure,
        states,
        bundles: problem.demands.bundles.iter().map(first_demand).collect(),
        unserved: unserved.collect(),
    };
    names.add_groups(log);
    let recorder = Recorder::new(log, names);
    recorder.add_covers(&Domain::full(&problem.resources), network.sites.len());
    recorder
}

impl Names<'_> {
    fn number(&self, group: Group) -> usize {
        group.cluster.index() * self.structure.problem.network.products.len()
            + group.product.index()
    }

    fn add_groups(&self, log: &Log) {
        let (network, registry) = (self.structure.problem.network, &self.structure.registry);
        if !registry.is_tollable.contains(&true) {
            return;
        }
        let mut groups = vec![Vec::new(); registry.cluster_count() * network.products.len()];
        for (id, demand) in network
            .demands
            .iter_enumerated()
            .filter(|it| !network.rules.is_unserved(it.0))
        {
            let (cluster, product) = (registry.clusters[demand.customer], demand.product);
            groups[self.number(Group { cluster, product })].push((0, id.raw()));
        }
        groups
            .into_iter()
            .for_each(|it| _ = log.add(&Step::Group(it)));
    }
}

impl Naming<SiteId> for Names<'_> {
    fn states(&self, state: StateId) -> Vec<State> {
        self.states[state].clone()
    }

    fn prices(&self, domain: &Domain, prices: &[f64]) -> Vec<(Row, f64)> {
        let (
            Structure {
                problem,
                rows,
                registry,
                ..
            },
            stage,
        ) = (self.structure, 0);
        let may_open: IndexVec<SiteId, bool> =
            problem.sites().map(|it| domain.may_open(it)).collect();
        let mut named = self.unserved.clone();
        named.extend(
            self.bundles
                .iter_enumerated()
                .map(|(id, &row)| (row, prices[rows.bundle(id)])),
        );
        for id in problem.sites().filter(|&it| may_open[it]) {
            let site = id.raw();
            if !problem.links.transfers[id].is_empty() {
                named.push((Row::Transit { stage, site }, prices[rows.transfer(id)]));
            }
            let sent = |it: instance::ProductId| {
                (
                    Row::Sent {
                        stage,
                        site,
                        product: it.raw(),
                    },
                    prices[rows.supply(id, it)],
                )
            };
            named.extend(problem.network.products.indices().map(sent));
        }
        for (link, row) in rows.limited_links() {
            let lanes = problem.links.lanes_of(link).iter();
            for lane in lanes.filter(|it| it.capacity.is_finite() && it.extra_cost < prices[row]) {
                let of = certifying::lane(&lane.lane);
                named.push((Row::Load { stage, of }, prices[row] - lane.extra_cost));
            }
        }
        for (toll, &price) in registry.tolls().into_iter().zip(&prices[rows.len()..]) {
            let row = match toll {
                Toll::Group(group, site) if may_open[site] => Row::Toll {
                    stage,
                    group: self.number(group) as u32,
                    product: group.product.raw(),
                    at: Tolled::Site(site.raw()),
                },
                Toll::Lane(link, payee) if may_open[payee] => {
                    let Destination::Dc(to) = problem.links[link].to else {
                        continue;
                    };
                    Row::Link {
                        stage,
                        from: problem.links[link].from.raw(),
                        to: to.raw(),
                        payee: payee.raw(),
                    }
                }
                _ => continue,
            };
            named.push((row, price));
        }
        named
    }
}

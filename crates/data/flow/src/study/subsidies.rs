//! Where negative costs would make it pay to move or make goods that nobody wants.

use index_vec::{IndexVec, index_vec};
use instance::{ProductId, ScenarioId};

use super::Stage;
use super::ceilings::most_hoarded;
use crate::{Destination, Network, SiteId};

/// A gain of less than this share of the costs at hand is rounding.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Windfall {
    /// Sending the product round these sites pays, in the stage that the words name.
    Cycle(ProductId, Vec<SiteId>, String),
    /// Leaving a unit of the product in stock at the end gains this much, after discounting.
    Hoard(ProductId, SiteId, f64),
}

/// The least discounted cost of having a unit of each product at each site.
type Landed = IndexVec<ProductId, IndexVec<SiteId, f64>>;

/// The first cycle that pays, or else every hoard that does, whatever the rules and capacities.
pub(crate) fn windfalls(network: &Network, scenario: ScenarioId) -> Vec<Windfall> {
    if !network.study().is_some_and(|study| study.has_subsidies) {
        return Vec::new();
    }
    let mut landed: Landed =
        index_vec![index_vec![f64::INFINITY; network.sites.len()]; network.products.len()];
    for period in network.periods() {
        let stage = network.stage(period, scenario);
        for product in network.parents_first().into_iter().rev() {
            let arcs = transfers(&stage, product);
            if let Some(cycle) = relax(&arcs, &mut index_vec![0.0; network.sites.len()]) {
                return vec![Windfall::Cycle(product, cycle, stage.words())];
            }
            for (id, site) in stage.sites.iter_enumerated() {
                if let Some(line) = site.goods[product].line {
                    let parts = network.components(product).iter();
                    let parts: f64 = parts
                        .map(|part| part.quantity * landed[part.product][id])
                        .sum();
                    landed[product][id] =
                        landed[product][id].min(stage.discount * line.unit_cost + parts);
                }
            }
            relax(&arcs, &mut landed[product]);
        }
        for (product, costs) in landed.iter_mut_enumerated() {
            for (site, cost) in stage.sites.iter().zip(costs) {
                let storage = site.goods[product].storage;
                *cost += storage.map_or(f64::INFINITY, |it| stage.discount * it.holding_cost);
            }
        }
    }
    let hoards = landed.iter_enumerated().flat_map(|(product, costs)| {
        let sites = costs.iter_enumerated().filter(|pair| *pair.1 < 0.0);
        sites.map(move |(site, cost)| Windfall::Hoard(product, site, -cost))
    });
    hoards.collect()
}

/// Why the network's cost has no floor, or rests on a cycle that pays, with the remedy.
pub(crate) fn endless_gain(network: &Network) -> Option<(String, &'static str)> {
    network.scenarios().find_map(|scenario| {
        let windfalls = windfalls(network, scenario);
        let periods = network.periods().filter(|_| !windfalls.is_empty());
        let stages: Vec<_> = periods.map(|period| network.stage(period, scenario)).collect();
        windfalls.into_iter().find_map(|windfall| match windfall {
            Windfall::Cycle(product, sites, when) => {
                let sites: Vec<_> = sites.iter().chain(&sites[..1]).map(|&it| &*network.sites[it].id).collect();
                Some((
                    format!("it would pay to send {} round from {}{when}", network.product_words(product), sites.join(" to ")),
                    "lower the subsidy, or give it only to lanes from plants or to customers",
                ))
            }
            Windfall::Hoard(product, site, _) => most_hoarded(&stages, product).is_infinite().then(|| {
                (
                    format!("it would pay to make {} without end, and leave it in stock at {}", network.product_words(product), network.sites[site].id),
                    "lower the subsidy, or give every site that stores it a storage_capacity, or every line for it a capacity",
                )
            }),
        })
    })
}

/// The least discounted cost of a unit on each lane between sites, with its handling.
fn transfers(stage: &Stage, product: ProductId) -> Vec<(SiteId, SiteId, f64)> {
    let weight = stage.network.products[product].weight;
    let arcs = stage.lanes().iter().filter_map(|lane| {
        let (Destination::Dc(to), from) = (lane.to, &stage.sites[lane.from]) else {
            return None;
        };
        let handling = from
            .choices()
            .map(|pair| pair.1.handling_cost)
            .fold(f64::INFINITY, f64::min);
        (from.goods[product].may_send && stage.sites[to].goods[product].may_receive).then(|| {
            (
                lane.from,
                to,
                stage.discount * (stage.unit_cost(lane, product) + weight * handling),
            )
        })
    });
    arcs.collect()
}

/// Lowers the costs along the arcs as far as they go, and gives a cycle if that has no end.
fn relax(arcs: &[(SiteId, SiteId, f64)], costs: &mut IndexVec<SiteId, f64>) -> Option<Vec<SiteId>> {
    let mut sources: IndexVec<SiteId, SiteId> = costs.indices().collect();
    let mut last = None;
    for _ in 0..=costs.len() {
        last = None;
        for &(from, to, cost) in arcs {
            if costs[from] + cost + ROUNDING * (costs[from].abs() + cost.abs()) < costs[to] {
                (costs[to], sources[to], last) = (costs[from] + cost, from, Some(to));
            }
        }
        last?;
    }
    let start = (0..costs.len()).fold(last?, |site, _| sources[site]);
    let mut cycle = vec![start];
    while sources[cycle[cycle.len() - 1]] != start {
        cycle.push(sources[cycle[cycle.len() - 1]]);
    }
    cycle.reverse();
    Some(cycle)
}

//! Every assignment and sourcing of a network, each completed at least cost.

use instance::multi_echelon::Network;
use plan::multi_echelon::{Design, NetworkPlan};

use crate::GaveUp;
use crate::orders::Completion;

/// Every way to assign each demand and to source what each DC then serves, with no level chosen.
pub fn designs(network: &Network) -> Vec<Design> {
    let mut designs = vec![Design::empty(network)];
    for (retailer, demands) in network.retailers.iter_enumerated() {
        for product in network
            .products
            .indices()
            .filter(|&product| demands.demand[product].is_some())
        {
            let able = network.dcs.iter_enumerated().filter(|&(dc, site)| {
                site.outbound[retailer].is_some()
                    && site.stocking[product].is_some()
                    && network.may_serve(dc, retailer, product)
            });
            let able: Vec<_> = able.map(|(dc, _)| dc).collect();
            designs = designs
                .iter()
                .flat_map(|design| {
                    vary(design, &able, |design, dc| {
                        design.assignment[retailer][product] = Some(dc)
                    })
                })
                .collect();
        }
    }
    for (dc, site) in network.dcs.iter_enumerated() {
        let linked: Vec<_> = network
            .plants
            .indices()
            .filter(|&plant| site.inbound[plant].is_some())
            .collect();
        for product in network.products.indices() {
            let sourced = |design: &Design| {
                if design
                    .assignment
                    .iter()
                    .all(|served| served[product] != Some(dc))
                {
                    return vec![design.clone()];
                }
                vary(design, &linked, |design, plant| {
                    design.sourcing[dc][product] = Some(plant)
                })
            };
            designs = designs.iter().flat_map(sourced).collect();
        }
    }
    designs
}

fn vary<T: Copy>(design: &Design, choices: &[T], set: impl Fn(&mut Design, T)) -> Vec<Design> {
    let varied = choices.iter().map(|&choice| {
        let mut design = design.clone();
        set(&mut design, choice);
        design
    });
    varied.collect()
}

/// The cheapest plan of each design that has one, with its cost. It solves one MIP per design.
pub fn feasible_plans(network: &Network) -> impl Iterator<Item = (NetworkPlan, f64)> {
    let mut lps = u64::MAX;
    designs(network)
        .into_iter()
        .filter_map(move |design| Completion::new(network, design)?.solve(f64::INFINITY, &mut lps))
}

/// The least cost of any plan, or `None` if the network is infeasible.
pub fn optimum(network: &Network) -> Option<f64> {
    optimal_plan(network).map(|(_, cost)| cost)
}

/// A cheapest plan, with its cost.
pub fn optimal_plan(network: &Network) -> Option<(NetworkPlan, f64)> {
    optimal_plan_within(network, u64::MAX).expect("there is no limit")
}

/// The same, unless it takes so many LPs.
pub fn optimal_plan_within(
    network: &Network,
    mut lps: u64,
) -> Result<Option<(NetworkPlan, f64)>, GaveUp> {
    let completions = designs(network)
        .into_iter()
        .filter_map(|design| Completion::new(network, design));
    let mut completions: Vec<_> = completions.collect();
    completions.sort_by(|first, second| first.floor.total_cmp(&second.floor));
    let mut best: Option<(NetworkPlan, f64)> = None;
    for completion in completions {
        let cutoff = best.as_ref().map_or(f64::INFINITY, |best| best.1);
        if completion.floor < cutoff {
            let found = completion.solve(cutoff, &mut lps);
            best = found.filter(|found| found.1 < cutoff).or(best);
        }
    }
    if lps > 0 { Ok(best) } else { Err(GaveUp) }
}

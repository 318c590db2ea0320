//! The tiers of sites, and the weight that must pass each.

use flow::SiteId;
use lagrangian::Resources;

use super::{FlowProblem, SiteSet};

/// The plants, and the DCs at each number of steps from the customers.
pub(super) fn add_tiers(problem: &FlowProblem, resources: &mut Resources<SiteId>) {
    let mut is_placed: SiteSet = problem.sites().map(|site| problem.is_plant(site)).collect();
    let mut is_next: SiteSet = problem.sites().map(|site| problem.delivers(site)).collect();
    let mut tier: Vec<_> = problem.sites().filter(|&site| is_placed[site]).collect();
    while !tier.is_empty() {
        resources.add_tier(tier.iter().copied(), cut_off_weight(problem, &tier));
        tier = problem
            .sites()
            .filter(|&site| is_next[site] && !is_placed[site])
            .collect();
        tier.iter().for_each(|&site| is_placed[site] = true);
        let supplies = |site: SiteId| problem.links.transfers[site].iter().any(|it| is_next[it.1]);
        is_next = problem.sites().map(supplies).collect();
    }
}

/// The weight that must be delivered, and cannot be without these sites.
fn cut_off_weight(problem: &FlowProblem, tier: &[SiteId]) -> f64 {
    let mut is_reached = problem.by_site(false);
    let mut stack: Vec<_> = problem
        .sites()
        .filter(|&site| problem.is_plant(site))
        .collect();
    while let Some(site) = stack.pop() {
        if !is_reached[site] && tier.binary_search(&site).is_err() {
            is_reached[site] = true;
            stack.extend(problem.links.transfers[site].iter().map(|it| it.1));
        }
    }
    let has_bypass = problem
        .sites()
        .any(|site| is_reached[site] && problem.delivers(site));
    let mut weight = 0.0;
    for bundle in problem
        .demands
        .bundles
        .iter()
        .filter(|it| it.loss.is_infinite())
    {
        let mut is_served = false;
        if has_bypass {
            problem.scan(
                bundle.customer,
                &is_reached,
                [0.0, f64::INFINITY],
                |offer| {
                    is_served = problem.may_serve(offer, bundle);
                    if is_served { 0.0 } else { f64::INFINITY }
                },
            );
        }
        let needs = problem.demands.needs_of(bundle).iter();
        let cut_off = needs.filter(|need| need.must_be_met() && !is_served);
        weight += cut_off.map(|need| need.weight).sum::<f64>();
    }
    weight
}

//! Prices of room at which the sites' loads about fit, without an LP.
//!
//! A design's LP is small only if its first offers are nearly the right ones. So where very many
//! bundles lie between two sites, each site in turn takes the price at which it is just full.

use flow::SiteId;
use index_vec::IndexVec;

use super::candidates::{Costed, Handling};
use crate::branch_bound::problem::{Design, FlowProblem};

const MOST_SWEEPS: usize = 10;
/// The sweeps end once the loads are off by less than this share of all weight.
const NEAR_ENOUGH: f64 = 1e-3;

/// `offers` has each bundle's, with their costs at `handling`. They get their costs at the new
/// prices, and first comes the one that fits.
pub(super) fn balance(
    problem: &FlowProblem,
    design: &Design,
    handling: &Handling,
    offers: &mut [Costed],
) {
    let (bundles, shifts) = (
        &problem.demands.bundles.raw,
        price_room(problem, design, handling, offers),
    );
    let mut room: Handling = design
        .iter()
        .map(|&id| problem.choices[id].capacity)
        .collect();
    for (own, bundle) in offers.iter_mut().zip(bundles) {
        own.iter_mut()
            .for_each(|it| it.1 += bundle.weight * shifts[it.0.site]);
        own.sort_by(|one, other| one.1.total_cmp(&other.1));
        own.iter()
            .take(1)
            .for_each(|it| room[it.0.site] -= bundle.weight);
    }
    // Prices cannot divide bundles that tie, as those of twin sites do.
    let mut moves = Vec::new();
    for (index, own) in offers.iter().enumerate() {
        if own.first().is_some_and(|first| room[first.0.site] < 0.0) {
            let regret = |position: usize| (own[position].1 - own[0].1) / bundles[index].weight;
            moves.extend((1..own.len()).map(|it| (regret(it), index, own[0].0.site, it)));
        }
    }
    moves.sort_by(|one, other| one.0.total_cmp(&other.0));
    for (_, index, from, position) in moves {
        let (own, weight) = (&mut offers[index], bundles[index].weight);
        let to = own[position].0.site;
        if own[0].0.site == from && room[from] < 0.0 && room[to] >= weight {
            (room[from], room[to]) = (room[from] + weight, room[to] - weight);
            own.swap(0, position);
        }
    }
}

/// What to add to each site's handling.
fn price_room(
    problem: &FlowProblem,
    design: &Design,
    handling: &Handling,
    offers: &[Costed],
) -> Handling {
    let bundles = &problem.demands.bundles.raw;
    let (mut room, mut contested): (Handling, IndexVec<SiteId, Vec<usize>>) = (
        design
            .iter()
            .map(|&id| problem.choices[id].capacity)
            .collect(),
        problem.by_site(Vec::new()),
    );
    for (index, (bundle, own)) in bundles.iter().zip(offers).enumerate() {
        match &own[..] {
            [(only, _)] if !bundle.is_flexible => room[only.site] -= bundle.weight,
            _ if bundle.weight > 0.0 => own.iter().for_each(|it| contested[it.0.site].push(index)),
            _ => {}
        }
    }
    let (total, mut shifts) = (
        bundles.iter().map(|it| it.weight).sum::<f64>(),
        problem.by_site(0.0),
    );
    for _ in 0..MOST_SWEEPS {
        let mut misfit = 0.0;
        for site in problem
            .sites()
            .filter(|&site| problem.links.transfers[site].is_empty())
        {
            // The shift at which each bundle would leave, and its weight.
            let limit = |&index: &usize| {
                let (weight, mut own, mut elsewhere) =
                    (bundles[index].weight, 0.0, bundles[index].loss);
                for &(offer, cost) in &offers[index] {
                    match offer.site == site {
                        true => own = cost,
                        false => elsewhere = elsewhere.min(cost + weight * shifts[offer.site]),
                    }
                }
                ((elsewhere - own) / weight, weight)
            };
            let mut limits: Vec<(f64, f64)> = contested[site].iter().map(limit).collect();
            let least = problem.choices[design[site]].extra_handling - handling[site];
            let load: f64 = limits
                .iter()
                .filter(|it| it.0 > shifts[site])
                .map(|it| it.1)
                .sum();
            misfit += if shifts[site] > least {
                (load - room[site]).abs()
            } else {
                (load - room[site]).max(0.0)
            };
            limits.retain(|limit| limit.0 > least);
            limits.sort_unstable_by(|one, other| other.0.total_cmp(&one.0));
            let mut left = room[site];
            let first_out = limits.iter().find(|limit| {
                left -= limit.1;
                left < 0.0
            });
            shifts[site] = first_out.map_or(least, |limit| limit.0.min(f64::MAX.sqrt()));
        }
        if misfit <= NEAR_ENOUGH * total {
            break;
        }
    }
    shifts
}

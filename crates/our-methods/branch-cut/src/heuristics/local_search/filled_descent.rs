//! A last descent, in which each move is judged by the true cost of its plan with the loads filled.
//!
//! Under deep discounts the quick estimate of filling is off by more than the last moves gain. Filling a
//! whole plan is slow, so only the moves that look best get that.

use plan::multi_echelon::{NetworkPlan, evaluate};

use super::state::Step;
use super::{LEAST_GAIN, SWEEPS, Search, filling, moves};

/// The moves that are judged in one sweep.
const JUDGED: usize = 50;

/// The plan of a feasible state, with its loads filled.
pub(super) fn filled(search: &Search) -> NetworkPlan {
    let mut plan = search.state.plan();
    filling::fill(search.state.data, &mut plan, search.state.volumes());
    plan
}

/// Leaves a feasible state as it is unless its plan costs less than `ceiling`.
pub(super) fn descend(search: &mut Search, ceiling: f64) {
    let mut best = true_cost(search);
    for _ in (0..SWEEPS).filter(move |_| best < ceiling) {
        let before = best;
        for steps in likeliest_moves(search) {
            let delta = search.state.trial(&steps);
            if search.stop.is_due() || delta.excess > 0.0 {
                continue;
            }
            let back = search.commit(&steps, delta);
            let cost = true_cost(search);
            if cost < best - LEAST_GAIN * search.scale {
                best = cost;
            } else {
                search.force(&back);
            }
        }
        if best == before {
            break;
        }
    }
}

fn true_cost(search: &mut Search) -> f64 {
    let data = search.state.data;
    // It takes about as long as pricing a product for every second demand.
    search.state.work += data.purchases.iter().map(Vec::len).sum::<usize>() as u64 / 2;
    evaluate(data.network, &filled(search)).objective
}

/// Changes of a source, and the relaxation's other ways to serve a retailer.
fn likeliest_moves(search: &mut Search) -> Vec<Vec<Step>> {
    let (data, mut all) = (search.state.data, Vec::new());
    for product in data.items.indices() {
        for &dc in &search.open {
            let current = search.state.source(dc, product);
            let others =
                (data.sources(dc, product)).filter(|&it| current.is_some_and(|own| own != it));
            all.extend(others.map(|route| vec![Step::Source(product, route)]));
        }
    }
    all.extend((search.alternatives.iter()).map(|it| moves::steps_to(search, it)));
    let scored = all.into_iter().filter(|steps| !steps.is_empty());
    let mut scored: Vec<_> = scored.map(|it| (search.state.trial(&it), it)).collect();
    scored.retain(|(delta, _)| delta.excess <= 0.0);
    scored.sort_by(|first, second| first.0.cost.total_cmp(&second.0.cost));
    scored.into_iter().take(JUDGED).map(|it| it.1).collect()
}

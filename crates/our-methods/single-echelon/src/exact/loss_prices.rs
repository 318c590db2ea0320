//! Prices for an instance that must lose sales at a cost far above all others.
//!
//! Every unit of load is then worth about the same, and the ascent stalls on that ridge. The LP
//! misses it where capacity is short only because customers are whole.

use super::bounding::Bounder;
use crate::relaxation::Part;

/// About this many of the customers' losses per unit are tried as the worth of a unit.
const RATES: usize = 16;

/// Gives the part such prices if they bound it better than its own, and tells whether they do.
pub(super) fn reprice(bounder: &mut Bounder, part: &mut Part) -> bool {
    let clients = &bounder.core.customers;
    let rates = clients.iter().map(|it| it.unserved_cost / it.load);
    let mut rates: Vec<f64> = rates.filter(|&it| it > 0.0 && it.is_finite()).collect();
    rates.sort_by(f64::total_cmp);
    rates.dedup();
    if rates.is_empty() || !bounder.restrict(part) {
        return false;
    }
    let (mut best, mut is_better) = (bounder.dual.evaluate(&part.prices), false);
    for rate in rates.iter().step_by(rates.len().div_ceil(RATES)) {
        let prices = clients
            .iter()
            .map(|it| it.unserved_cost.min(rate * it.load));
        let prices: Vec<f64> = prices.collect();
        let bound = bounder.dual.evaluate(&prices);
        if bound > best {
            (best, part.prices, is_better) = (bound, prices.into(), true);
        }
    }
    is_better
}

//! Serve one product of one retailer from another DC.

use instance::{ProductId, RetailerId};

use super::Scope;
use crate::heuristics::local_search::Search;
use crate::heuristics::local_search::state::Step;

pub(super) fn sweep(search: &mut Search, scope: Scope) {
    for (retailer, products) in search.state.data.purchases.iter_enumerated() {
        products
            .iter()
            .for_each(|&product| try_demand(search, retailer, product, scope));
    }
}

pub(super) fn sweep_product(search: &mut Search, product: ProductId) {
    for &buyer in &search.state.data.items[product].buyers {
        try_demand(search, buyer, product, Scope::Everywhere);
    }
}

fn try_demand(search: &mut Search, retailer: RetailerId, product: ProductId, scope: Scope) {
    for position in 0..search.open.len() {
        let (to, Some(from)) = (search.open[position], search.state.dc_of(retailer, product))
        else {
            return;
        };
        let relieves = search.state.overflows(from) || search.state.is_short(product);
        if scope == Scope::Broken && !relieves {
            return;
        }
        let [there, here] = [to, from].map(|dc| search.estimates.cost(retailer, product, dc));
        if to != from && there.is_finite() && search.is_promising(there - here, here, relieves) {
            search.attempt(&[Step::Serve(product, retailer, to)]);
        }
    }
}

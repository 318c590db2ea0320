//! Serve one product of one retailer from another DC.

use super::Scope;
use crate::local_search::Search;

pub(super) fn sweep(search: &mut Search, scope: Scope) {
    let data = search.state.data;
    for retailer in data.network.retailers.indices() {
        for product in data.items.indices() {
            for position in 0..search.open.len() {
                let Some(from) = search.state.dc_of(retailer, product) else {
                    break;
                };
                let relieves = search.state.overflows(from) || search.state.is_short(product);
                if scope == Scope::Broken && !relieves {
                    break;
                }
                let (steps, added, now) =
                    search.transfer(retailer, [product].into_iter(), search.open[position]);
                if search.is_promising(added, now, relieves) {
                    search.attempt(&steps);
                }
            }
        }
    }
}

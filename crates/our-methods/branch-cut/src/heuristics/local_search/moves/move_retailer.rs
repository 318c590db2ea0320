//! Serve all of a retailer's products from one DC.

use super::Scope;
use crate::heuristics::local_search::Search;

pub(super) fn sweep(search: &mut Search, scope: Scope) {
    let data = search.state.data;
    for retailer in data.network.retailers.indices() {
        for position in 0..search.open.len() {
            let to = search.open[position];
            let mut dcs = data
                .items
                .indices()
                .filter_map(|product| search.state.dc_of(retailer, product));
            let relieves = dcs.any(|from| from != to && search.state.overflows(from));
            if relieves || scope == Scope::Everywhere {
                let (steps, added, now) = search.transfer(retailer, data.items.indices(), to);
                if search.is_promising(added, now, relieves) {
                    search.attempt(&steps);
                }
            }
        }
    }
}

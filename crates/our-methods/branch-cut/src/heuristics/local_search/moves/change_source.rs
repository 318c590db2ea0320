//! Source a product at a DC from another plant.

use super::Scope;
use crate::heuristics::local_search::Search;
use crate::heuristics::local_search::state::Step;

pub(super) fn sweep(search: &mut Search, scope: Scope) {
    let data = search.state.data;
    for product in data.items.indices() {
        let changes = |search: &Search, dc| {
            let current = search.state.source(dc, product);
            let others = data
                .sources(dc, product)
                .filter(move |&route| current.is_some_and(|current| current != route));
            others.map(move |route| Step::Source(product, route))
        };
        let open = search.open.clone();
        for (position, &dc) in open.iter().enumerate() {
            if scope == Scope::Broken
                && !search.state.is_short(product)
                && !search.state.overflows(dc)
            {
                continue;
            }
            for change in changes(search, dc) {
                if search.attempt(&[change]) {
                    continue;
                }
                // A plant that is full takes a DC only in exchange for another.
                for &other in &open[..position] {
                    changes(search, other).any(|exchange| search.attempt(&[change, exchange]));
                }
            }
        }
    }
}

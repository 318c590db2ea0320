//! Move many of a product's buyers from one DC to another. Where safety stock is dear, that can pay
//! although no single one of them does.

use instance::{DcId, ProductId};

use crate::heuristics::local_search::Search;
use crate::heuristics::local_search::state::Step;

pub(super) fn sweep(search: &mut Search) {
    let open = search.open.clone();
    for product in search.state.data.items.indices() {
        for (&from, &to) in open
            .iter()
            .flat_map(|from| open.iter().map(move |to| (from, to)))
        {
            let steps = pool_steps(search, product, from, to);
            search.attempt(&steps);
        }
    }
}

/// A step for each buyer that can move.
fn pool_steps(search: &Search, product: ProductId, from: DcId, to: DcId) -> Vec<Step> {
    let buyers = search.state.data.items[product].reach[to].iter().copied();
    let movers = buyers
        .filter(|&buyer| from != to && search.state.dc_of(buyer, product) == Some(from))
        .filter(|&buyer| search.estimates.cost(buyer, product, to).is_finite());
    movers
        .map(|buyer| Step::Serve(product, buyer, to))
        .collect()
}

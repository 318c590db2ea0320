//! Move many of a product's buyers from one DC to another. Where safety stock is dear, that can pay
//! although no single one of them does.

use instance::{DcId, ProductId, RetailerId};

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

/// A step for each buyer that can move, first those that lose least by it.
pub(in super::super) fn pool_steps(
    search: &Search,
    product: ProductId,
    from: DcId,
    to: DcId,
) -> Vec<Step> {
    let cost = |buyer: RetailerId, dc| search.estimates.cost(buyer, product, dc);
    let buyers = search.state.data.items[product].reach[to].iter().copied();
    let mut movers: Vec<(f64, RetailerId)> = buyers
        .filter(|&buyer| from != to && search.state.dc_of(buyer, product) == Some(from))
        .filter(|&buyer| cost(buyer, to).is_finite())
        .map(|buyer| (cost(buyer, to) / cost(buyer, from), buyer))
        .collect();
    movers.sort_by(|first, second| first.0.total_cmp(&second.0));
    (movers
        .into_iter()
        .map(|mover| Step::Serve(product, mover.1, to)))
    .collect()
}

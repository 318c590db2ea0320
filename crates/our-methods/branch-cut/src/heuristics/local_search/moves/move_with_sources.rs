//! Move a whole retailer, and mend each product that a plant then cannot supply: by another source,
//! or by leaving that product where it was.

use instance::ProductId;

use crate::heuristics::local_search::Search;
use crate::heuristics::local_search::state::Step;

pub(super) fn sweep(search: &mut Search) {
    let data = search.state.data;
    for (retailer, products) in data.purchases.iter_enumerated() {
        for position in 0..search.open.len() {
            let to = search.open[position];
            let (steps, added, now) = search.transfer(retailer, products.iter().copied(), to);
            if steps.len() < 2
                || !search.is_promising(added / 3.0, now, false)
                || !search.state.any_builds_ahead()
            {
                continue;
            }
            search.attempt_chain(|search| move_and_mend(search, &steps));
        }
    }
}

pub(in super::super) fn move_and_mend(search: &mut Search, steps: &[Step]) {
    for way_back in search.force(steps) {
        mend(search, way_back.product(), way_back);
    }
}

fn mend(search: &mut Search, product: ProductId, way_back: Step) {
    let data = search.state.data;
    let routes = search.open.iter().flat_map(|&dc| {
        let current = search.state.source(dc, product);
        data.sources(dc, product)
            .filter(move |&route| current.is_some_and(|current| current != route))
    });
    let steps: Vec<Step> = routes
        .map(|route| Step::Source(product, route))
        .chain([way_back])
        .collect();
    let scored: Vec<_> = steps
        .into_iter()
        .map(|step| (search.state.trial(&[step]), step))
        .collect();
    let best = scored
        .into_iter()
        .min_by(|first, second| search.value(first.0).total_cmp(&search.value(second.0)));
    if let Some((_, step)) = best {
        search.attempt(&[step]);
    }
}

//! Change a product's source at a DC together with who is served there: a small plant can take over
//! a DC once that sheds some retailers, and a large one lets it take them back.

use instance::{DcId, ProductId};

use crate::heuristics::local_search::Search;
use crate::heuristics::local_search::state::Step;
use crate::model::data::RouteId;

/// A DC that must shed more retailers than this is too large for the plant.
const MOST_SHED: usize = 12;

pub(super) fn sweep(search: &mut Search) {
    let data = search.state.data;
    for product in data.items.indices() {
        if data.items[product]
            .capacity
            .iter()
            .all(|&capacity| capacity == 0.0 || capacity >= 2.0)
        {
            continue;
        }
        for position in 0..search.open.len() {
            let dc = search.open[position];
            for route in data.sources(dc, product) {
                if search
                    .state
                    .source(dc, product)
                    .is_none_or(|current| current == route)
                {
                    continue;
                }
                let change = [Step::Source(product, route)];
                let delta = search.state.trial(&change);
                if delta.cost < 0.0 || search.state.builds_ahead(product) {
                    search.attempt_chain(|search| change_and_shed(search, product, route));
                }
            }
        }
    }
}

pub(in super::super) fn change_and_shed(search: &mut Search, product: ProductId, route: RouteId) {
    search.force(&[Step::Source(product, route)]);
    if shed(search, product, search.state.data.routes[route].dc) {
        super::move_product::sweep_product(search, product);
    }
}

/// Moves the buyers that relieve most for their cost, until the plants can supply the product.
fn shed(search: &mut Search, product: ProductId, from: DcId) -> bool {
    let data = search.state.data;
    for _ in 0..MOST_SHED {
        if !search.state.is_short(product) {
            return true;
        }
        let mut best = (f64::INFINITY, None);
        for &buyer in &data.items[product].reach[from] {
            if search.state.dc_of(buyer, product) != Some(from) {
                continue;
            }
            let cost = |dc: &DcId| search.estimates.cost(buyer, product, *dc);
            let others = search
                .open
                .iter()
                .filter(|dc| **dc != from && cost(dc).is_finite());
            let Some(&to) = others.min_by(|first, second| cost(first).total_cmp(&cost(second)))
            else {
                continue;
            };
            let step = Step::Serve(product, buyer, to);
            let delta = search.state.trial(&[step]);
            if delta.excess < 0.0 && delta.cost / -delta.excess < best.0 {
                best = (delta.cost / -delta.excess, Some(step));
            }
        }
        let Some(step) = best.1 else { break };
        search.force(&[step]);
    }
    !search.state.is_short(product)
}

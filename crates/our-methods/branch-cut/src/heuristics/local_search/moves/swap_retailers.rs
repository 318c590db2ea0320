//! Exchange two retailers between their DCs, which a full DC allows where a move does not.

use instance::{DcId, RetailerId};

use crate::heuristics::local_search::Search;
use crate::heuristics::local_search::state::Step;

/// The retailers tried in each direction between two DCs: those that lose least by moving.
const WILLING: usize = 4;

pub(super) fn sweep(search: &mut Search) {
    let open = search.open.clone();
    for (position, &first) in open.iter().enumerate() {
        for &second in &open[..position] {
            let returning = willing(search, second, first);
            for leaver in willing(search, first, second) {
                for &returner in &returning {
                    let (mut steps, added, now) = transfer(search, leaver, first, second);
                    let back = transfer(search, returner, second, first);
                    if leaver != returner
                        && !steps.is_empty()
                        && !back.0.is_empty()
                        && search.is_promising(added + back.1, now.min(back.2), false)
                    {
                        steps.extend(back.0);
                        steps.sort_by_key(|step| step.product());
                        search.attempt(&steps);
                    }
                }
            }
        }
    }
}

fn transfer(search: &Search, retailer: RetailerId, from: DcId, to: DcId) -> (Vec<Step>, f64, f64) {
    let products = search
        .state
        .data
        .items
        .indices()
        .filter(|&product| search.state.dc_of(retailer, product) == Some(from));
    search.transfer(retailer, products, to)
}

fn willing(search: &Search, from: DcId, to: DcId) -> Vec<RetailerId> {
    let losses = search
        .state
        .data
        .network
        .retailers
        .indices()
        .filter_map(|retailer| {
            let (_, added, now) = transfer(search, retailer, from, to);
            (now > 0.0).then(|| (added / now, retailer))
        });
    let mut losses: Vec<_> = losses.collect();
    losses.sort_by(|first, second| first.0.total_cmp(&second.0));
    losses
        .into_iter()
        .take(WILLING)
        .map(|loss| loss.1)
        .collect()
}

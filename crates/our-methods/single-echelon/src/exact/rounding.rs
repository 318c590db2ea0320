//! Rough layouts from an ascent's fractional plan.

use index_vec::{IndexVec, index_vec};
use instance::CustomerId;
use lagrangian::ByState;

use crate::layout::Layout;
use crate::relaxation::AssignmentRelaxation;
use crate::sites::{Sites, state};

/// The DCs of the last answer, each customer at the one that serves most of it on average.
pub(super) fn last_answer<'a>(relaxation: &AssignmentRelaxation<'a>) -> Layout<'a> {
    let mut layout = relaxation.layout();
    for block in relaxation.chosen() {
        for link in block
            .links
            .clone()
            .filter(|&link| relaxation.share(link) > 0.5)
        {
            layout.assign(relaxation.links[link].customer, Some(block.dc));
        }
    }
    layout
}

/// As many DCs as are open on average, and more if the demand needs them. Each in turn is the one
/// most open, less the part of its customers that earlier ones have claimed.
pub(super) fn most_open<'a>(
    relaxation: &AssignmentRelaxation<'a>,
    sites: &Sites,
    shares: &ByState,
) -> Layout<'a> {
    let (core, blocks, links) = (relaxation.core, &relaxation.blocks, &relaxation.links);
    let mut layout = relaxation.pairs.layout(core);
    let opening = |index: usize| shares[state(blocks[index].dc, true)];
    let required = (core.customers.iter().zip(&relaxation.pairs.settled))
        .filter(|(client, source)| client.must_be_served() || source.is_some());
    let demand = required.map(|(client, _)| client.load).sum::<f64>() * (1.0 - 1e-12);
    let mut claims: IndexVec<CustomerId, f64> = index_vec![0.0; core.customers.len()];
    let mut rest: Vec<usize> = (0..blocks.len())
        .filter(|&index| opening(index) > 1e-3)
        .collect();
    let count: f64 = rest.iter().map(|&index| opening(index)).sum();
    let count = core.nearest_count(count.round() as usize);
    let (mut opened, mut room) = (0, 0.0);
    while opened < count || (opened < *core.open_range.end() && room < demand) {
        let merit = |index: usize| {
            let (mut unclaimed, mut total) = (f64::MIN_POSITIVE, f64::MIN_POSITIVE);
            for link in blocks[index].links.clone() {
                unclaimed += relaxation.share(link) * (1.0 - claims[links[link].customer]);
                total += relaxation.share(link);
            }
            match sites.may_close(blocks[index].dc) {
                false => f64::INFINITY,
                true => opening(index) * unclaimed / total,
            }
        };
        let merits = rest.iter().map(|&index| merit(index)).enumerate();
        let Some((position, _)) = merits.max_by(|left, right| left.1.total_cmp(&right.1)) else {
            break;
        };
        let index = rest.swap_remove(position);
        let dc = blocks[index].dc;
        layout.open(dc);
        (opened, room) = (opened + 1, room + core.dcs[dc].capacity);
        for link in blocks[index].links.clone() {
            let (customer, claim) = (
                links[link].customer,
                relaxation.share(link) / opening(index),
            );
            if claim > claims[customer] {
                claims[customer] = claim;
                layout.assign(customer, Some(dc).filter(|_| claim > 0.3));
            }
        }
    }
    layout
}

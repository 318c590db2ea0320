//! Rough layouts from an ascent's fractional plan.

use index_vec::{IndexVec, index_vec};
use instance::CustomerId;

use super::ascent::VolumeAscent;
use crate::layout::Layout;
use crate::model::Status;
use crate::relaxation::{Domain, settled_layout};

/// The DCs of the last answer, each customer at the one that serves most of it on average.
pub(super) fn last_answer<'a>(ascent: &VolumeAscent<'a>, domain: &Domain) -> Layout<'a> {
    let relaxation = &ascent.relaxation;
    let mut layout = relaxation.layout(domain);
    for (_, block) in relaxation.chosen() {
        for link in block.links.clone().filter(|&link| ascent.share(link) > 0.5) {
            layout.assign(relaxation.links[link].customer, Some(block.dc));
        }
    }
    layout
}

/// As many DCs as are open on average, and more if the demand needs them. Each in turn is the one
/// most open, less the part of its customers that earlier ones have claimed.
pub(super) fn most_open<'a>(ascent: &VolumeAscent<'a>, domain: &Domain) -> Layout<'a> {
    let relaxation = &ascent.relaxation;
    let (core, blocks, links) = (relaxation.core, &relaxation.blocks, &relaxation.links);
    let mut layout = settled_layout(core, domain);
    let mut claims: IndexVec<CustomerId, f64> = index_vec![0.0; core.customers.len()];
    let mut rest: Vec<usize> = (0..blocks.len())
        .filter(|&index| ascent.opening(index) > 1e-3)
        .collect();
    let count: f64 = rest.iter().map(|&index| ascent.opening(index)).sum();
    let count = core.nearest_count(count.round() as usize);
    let (mut opened, mut room) = (0, 0.0);
    while opened < count || (opened < *core.open_range.end() && room < relaxation.demand()) {
        let merit = |index: usize| {
            let (mut unclaimed, mut total) = (f64::MIN_POSITIVE, f64::MIN_POSITIVE);
            for link in blocks[index].links.clone() {
                unclaimed += ascent.share(link) * (1.0 - claims[links[link].customer]);
                total += ascent.share(link);
            }
            match domain.status[blocks[index].dc] {
                Status::Open => f64::INFINITY,
                _ => ascent.opening(index) * unclaimed / total,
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
                ascent.share(link) / ascent.opening(index),
            );
            if claim > claims[customer] {
                claims[customer] = claim;
                layout.assign(customer, Some(dc).filter(|_| claim > 0.3));
            }
        }
    }
    layout
}

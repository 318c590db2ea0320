//! Each demand's share of the safety stock at a DC.
//!
//! The shares of a product and period are a mix of polymatroid cuts under the root of the pooled
//! variance, so no set of retailers is charged more than it truly needs. Each new cut takes the
//! retailers in the order in which the mean solution sends them there.

use index_vec::IndexVec;
use instance::{DcId, ProductId, RetailerId};

use super::layout::Layout;
use super::retailer::Retailer;
use crate::bounds::sites::NOISE;

struct Member {
    dc: DcId,
    product: ProductId,
    retailer: RetailerId,
    lane: usize,
    place: usize,
    /// Its weight in the mean solution or, with none, minus the share that it would pay more.
    rank: f64,
}

/// Moves the shares at the DCs that are `open` this part of the way to a new cut. Returns how many
/// there are.
pub(super) fn renew(
    layout: &Layout,
    retailers: &mut IndexVec<RetailerId, Retailer>,
    open: &IndexVec<DcId, bool>,
    novelty: f64,
) -> usize {
    let (arcs, mut members) = (layout.arcs, Vec::new());
    for ((retailer, state), buyer) in retailers.iter_enumerated().zip(&layout.buyers) {
        let best = state
            .in_play()
            .iter()
            .map(|it| it.cost)
            .fold(f64::MAX, f64::min);
        for (lane, terms) in buyer.lanes.iter().enumerate() {
            if state.shares[lane].is_none() || !open[terms.dc] {
                continue;
            }
            for (place, &id) in buyer.demands.iter().enumerate() {
                let (weight, cost) = state.standing(lane, place);
                let regret = (cost - best) / best.abs().max(f64::MIN_POSITIVE);
                members.push(Member {
                    dc: terms.dc,
                    product: arcs.demands[id].product,
                    retailer,
                    lane,
                    place,
                    rank: if weight > NOISE { weight } else { -regret },
                });
            }
        }
    }
    members.sort_by(|a, b| {
        (a.dc, a.product)
            .cmp(&(b.dc, b.product))
            .then(b.rank.total_cmp(&a.rank))
    });
    let periods = arcs.data.periods;
    let (mut pooled, mut roots) = (vec![0.0_f64; periods], vec![0.0; periods]);
    for pool in members.chunk_by(|a, b| (a.dc, a.product) == (b.dc, b.product)) {
        let variance = &arcs.data.items[pool[0].product].variance;
        pooled.fill(0.0);
        roots.fill(0.0);
        for member in pool {
            let Some(shares) = &mut retailers[member.retailer].shares[member.lane] else {
                continue;
            };
            let cells = shares[member.place]
                .iter_mut()
                .zip(&variance[member.retailer]);
            for ((share, own), (pooled, root)) in cells.zip(pooled.iter_mut().zip(&mut roots)) {
                *pooled += own;
                let new = pooled.sqrt() - std::mem::replace(root, pooled.sqrt());
                *share += novelty * (new - *share);
            }
        }
    }
    members.len() * periods
}

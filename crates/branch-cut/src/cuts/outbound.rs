//! The outbound freight cuts that a point breaks, as rows.

use solver::Row;

use super::Separation;
use super::lane::{Lane, LaneCut, TIE};
use crate::model::formulation::{Formulation, ShareRange, normalised};

/// Cuts at a jumping point make it jump further. So the cut at the average point is preferred, if
/// it is this share as deep.
const DEEP_ENOUGH: f64 = 0.3;

/// Each cut comes with the range of shares in which it holds, unless that is any.
pub(super) fn separate(
    at: &Separation,
    deliveries: impl Iterator<Item = usize>,
    worth: f64,
) -> Vec<(Row, Option<ShareRange>)> {
    let model = at.formulation;
    let cuts = at.pool.map(deliveries, |number| {
        let shares = model.shares(number, at.point);
        if shares.iter().all(|&share| share < TIE) {
            return None;
        }
        let mut lane = Lane::new(model, at.limits, number);
        let depth = |cut: &LaneCut| cut.at(&shares) - at.point[model.deliveries[number].1.index()];
        let is_worth_it = |cut: &LaneCut| depth(cut) > worth.max(3e-7);
        let deepest = Some(lane.deepest_cut(&shares, at.regrets)).filter(is_worth_it);
        let deepest = deepest.or_else(|| lane.logic_cut(&shares).filter(is_worth_it))?;
        let central = at
            .average
            .map(|average| lane.deepest_cut(&model.shares(number, average), at.regrets));
        let central = central.filter(|cut| depth(cut) > (DEEP_ENOUGH * depth(&deepest)).max(3e-7));
        Some((
            row(model, number, &central.unwrap_or(deepest)),
            at.limits.range(number),
        ))
    });
    cuts.into_iter().flatten().collect()
}

fn row(model: &Formulation, number: usize, cut: &LaneCut) -> Row {
    let (delivery, surcharge) = &model.deliveries[number];
    let mut terms = vec![(*surcharge, 1.0)];
    for (carried, price) in delivery.products.iter().zip(&cut.by_product) {
        let vars = model.assigned(delivery.dc, delivery.retailer, carried.0);
        terms.extend(vars.map(|var| (var, -price)));
    }
    normalised(Row::at_least(terms, cut.constant), 1.0)
}

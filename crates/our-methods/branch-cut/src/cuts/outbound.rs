//! The outbound freight cuts that a point breaks, as rows.

use solver::Row;

use super::Separation;
use super::lane::{Lane, LaneCut, TIE};
use crate::model::formulation::{Formulation, ShareRange, normalised};
use crate::model::tariffs::charge;

/// Each cut comes with the range of shares in which it holds, unless that is any.
pub(super) fn separate(at: &Separation, worth: f64) -> Vec<(Row, Option<ShareRange>)> {
    let model = at.formulation;
    let cuts = at.pool.map(0..model.deliveries.len(), |number| {
        let shares = model.shares(number, at.point);
        if is_paid(model, number, &shares, at.point, worth.max(3e-7)) {
            return None;
        }
        let mut lane = Lane::new(model, at.limits, number);
        let depth = |cut: &LaneCut| cut.at(&shares) - at.point[model.deliveries[number].1.index()];
        let is_worth_it = |cut: &LaneCut| depth(cut) > worth.max(3e-7);
        let deepest = Some(lane.deepest_cut(&shares, at.regrets)).filter(is_worth_it);
        let deepest = deepest.or_else(|| lane.logic_cut(&shares).filter(is_worth_it))?;
        Some((row(model, number, &deepest), at.limits.range(number)))
    });
    cuts.into_iter().flatten().collect()
}

/// A quick test, for a lane that carries nothing or only whole products.
pub(super) fn is_paid(
    model: &Formulation,
    number: usize,
    shares: &[f64],
    point: &[f64],
    slack: f64,
) -> bool {
    let (delivery, surcharge) = &model.deliveries[number];
    if shares.iter().all(|&share| share < TIE) {
        return true;
    } else if shares
        .iter()
        .any(|&share| (TIE..1.0 - TIE).contains(&share))
    {
        return false;
    }
    let carried = delivery
        .products
        .iter()
        .zip(shares)
        .filter(|it| *it.1 > 0.5)
        .map(|it| it.0);
    let loads = model
        .data
        .load(delivery.retailer, carried.clone().map(|it| it.0));
    let freight: f64 = loads
        .iter()
        .map(|&load| charge(delivery.tariff, load))
        .sum();
    (freight - carried.map(|it| it.1).sum::<f64>()) / model.money
        <= point[surcharge.index()] + slack
}

pub(crate) fn row(model: &Formulation, number: usize, cut: &LaneCut) -> Row {
    let (delivery, surcharge) = &model.deliveries[number];
    let mut terms = vec![(*surcharge, 1.0)];
    for (carried, price) in delivery.products.iter().zip(&cut.by_product) {
        let vars = model.assigned(delivery.dc, delivery.retailer, carried.0);
        terms.extend(vars.map(|var| (var, -price)));
    }
    normalised(Row::at_least(terms, cut.constant), 1.0)
}

//! One product's whole design: each DC's source and each buyer's DC.

use instance::ProductId;

use super::{Formulation, Var};
use crate::model::data::RouteId;
use crate::model::grid::add;

/// The formulation's variables that a pattern sets, with the true safety stock among them.
/// `serving` gives each buyer's route, which is one of `sources`.
pub(crate) fn entries(
    formulation: &Formulation,
    product: ProductId,
    sources: impl Iterator<Item = RouteId>,
    serving: &[RouteId],
) -> Vec<(Var, f64)> {
    let (item, periods) = (&formulation.data.items[product], formulation.data.periods);
    let mut entries = vec![(formulation.layout.planned(product), 1.0)];
    for route in sources {
        let slot = formulation.layout.slot(product, route);
        entries.push((slot.source(), 1.0));
        let [mut sales, mut mean, mut variance] = [(); 3].map(|()| vec![0.0; periods]);
        for (&buyer, _) in item
            .buyers
            .iter()
            .zip(serving)
            .filter(|&(_, &by)| by == route)
        {
            entries.extend(slot.serves(buyer).map(|var| (var, 1.0)));
            add(&mut sales, 1.0, &item.sales[buyer]);
            add(&mut mean, 1.0, &item.mean[buyer]);
            add(&mut variance, 1.0, &item.variance[buyer]);
        }
        let safety_factor = item.supply[route].map_or(0.0, |supply| supply.safety_factor);
        entries.extend((0..periods).map(|period| (slot.sales(period), sales[period])));
        entries.extend((0..periods).map(|period| (slot.mean(period), mean[period])));
        entries.extend(
            (0..periods)
                .map(|period| (slot.safety(period), safety_factor * variance[period].sqrt())),
        );
    }
    entries
}

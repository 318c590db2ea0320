//! From a point of the relaxation to decisions.

use instance::PeriodId;
use plan::multi_echelon::{Design, NetworkPlan, Order};

use crate::formulation::{Formulation, value_at};

fn heaviest<T>(options: impl Iterator<Item = (T, f64)>) -> Option<T> {
    options
        .reduce(|best, next| if next.1 > best.1 { next } else { best })
        .map(|best| best.0)
}

/// Every assignment and source at its heaviest option, and every DC at the smallest size that
/// holds what the point gives it.
pub(crate) fn design(model: &Formulation, point: &[f64]) -> Design {
    let data = model.data;
    let mut design = Design::empty(data.network);
    for (product, item) in data.items.iter_enumerated() {
        for &buyer in &item.buyers {
            let able = model
                .sizes
                .indices()
                .filter(|&dc| data.can_serve(dc, buyer, product));
            let shares = able.map(|dc| {
                (
                    dc,
                    model
                        .assigned(dc, buyer, product)
                        .map(|var| point[var.index()])
                        .sum(),
                )
            });
            let Some(dc) = heaviest(shares) else { continue };
            design.assignment[buyer][product] = Some(dc);
            let sources = data.sources(dc, product).map(|route| {
                (
                    data.routes[route].plant,
                    point[model.layout.slot(product, route).source().index()],
                )
            });
            design.sourcing[dc][product] = heaviest(sources);
        }
    }
    for (dc, sizes) in model.sizes.iter_enumerated() {
        if design.sourcing[dc].iter().any(Option::is_some) {
            let used = || sizes.iter().filter(|size| point[size.var.index()] > 1e-6);
            let room: f64 = used()
                .map(|size| size.capacity * point[size.var.index()])
                .sum();
            let fitting =
                used().find(|size| size.level.is_some() && size.capacity >= room * (1.0 - 1e-5));
            design.levels[dc] = fitting.or(sizes.last()).and_then(|size| size.level);
        }
    }
    design
}

/// The plan of a point whose assignments and sources are whole.
pub(crate) fn plan(model: &Formulation, point: &[f64]) -> NetworkPlan {
    let (data, design) = (model.data, design(model, point));
    let mut orders = Vec::new();
    for (product, route, _) in model.supplies() {
        let (plant, dc) = (data.routes[route].plant, data.routes[route].dc);
        let source = design.sourcing[dc][product];
        if source == Some(plant) || (source.is_some() && data.allows_any_plant()) {
            let lots = (0..data.periods).map(|period| {
                (
                    period,
                    value_at(model.shipped(product, route, period), point),
                )
            });
            orders.extend(
                lots.filter(|&(_, lots)| lots > 1e-11)
                    .map(|(period, lots)| Order {
                        plant,
                        dc,
                        product,
                        period: PeriodId::new(period),
                        quantity: lots * data.items[product].lot,
                    }),
            );
        }
    }
    NetworkPlan { design, orders }
}

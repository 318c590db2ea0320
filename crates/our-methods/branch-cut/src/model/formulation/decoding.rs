//! From a point of the relaxation to decisions.

use instance::PeriodId;
use instance::multi_echelon::Network;
use plan::multi_echelon::{Design, NetworkPlan, Order};

use super::{Formulation, value_at};
use crate::model::grid::heaviest;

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
    let (data, mut design) = (model.data, design(model, point));
    open_idle_dcs(data.network, &mut design);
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

/// Opens the DCs that what-if rules want though they serve nobody, as cheaply as can be.
pub(crate) fn open_idle_dcs(network: &Network, design: &mut Design) {
    let closed = network
        .dcs
        .iter_enumerated()
        .filter(|&(dc, _)| design.levels[dc].is_none() && network.may_open(dc));
    let cheapest_levels = closed.filter_map(|(dc, site)| {
        let level = heaviest(
            site.levels
                .iter_enumerated()
                .map(|(level, terms)| (level, -terms.fixed_cost)),
        )?;
        Some((
            network.must_open(dc),
            site.levels[level].fixed_cost,
            dc,
            level,
        ))
    });
    let mut idle: Vec<_> = cheapest_levels.collect();
    idle.sort_by(|first, second| second.0.cmp(&first.0).then(first.1.total_cmp(&second.1)));
    for (is_forced, _, dc, level) in idle {
        if is_forced || design.levels.iter().flatten().count() < *network.open_range().start() {
            design.levels[dc] = Some(level);
        }
    }
}

//! Who serves whom: (2)–(7) and (13).

use std::collections::BTreeMap;

use good_lp::{Constraint, Expression, constraint};

use crate::algebra::{Builder, label};
use crate::choices::{Choice, Choices, Pool, Source, served, total, weighted};

pub(crate) fn add(builder: &mut Builder, choices: &Choices) {
    add_with(builder, choices, routes);
}

/// For a model whose routes stand for X. Rows (3), (5) and (7) then follow from (6), which is
/// stated once per source as `Σ_k U ≤ |K| · X′`: the same at whole values, in far fewer rows.
pub(crate) fn add_for_routes(builder: &mut Builder, choices: &Choices) {
    add_with(builder, choices, |builder, pool| {
        for (position, source) in pool.sources.iter().enumerate() {
            let routed = total(pool.customers.iter().map(|c| c.routes[position]));
            let allowed = weighted([(pool.customers.len() as f64, source.chosen)]);
            let label = label!("route_needs_source", source.plant, pool.dc, pool.product);
            builder.require(label, constraint!(routed <= allowed));
        }
    });
}

fn add_with(builder: &mut Builder, choices: &Choices, link: impl Fn(&mut Builder, &Pool)) {
    single_assignment(builder, choices);
    one_level(builder, choices);
    rules(builder, choices);
    for pool in &choices.pools {
        sourcing(builder, choices, pool);
        link(builder, pool);
    }
}

/// (2) `Σ_j X = 1` for each retailer and product with demand.
fn single_assignment(builder: &mut Builder, choices: &Choices) {
    let mut options: BTreeMap<_, Vec<Choice>> = BTreeMap::new();
    for pool in &choices.pools {
        for customer in &pool.customers {
            let pair = (customer.retailer, pool.product);
            options.entry(pair).or_default().extend(customer.serving());
        }
    }
    for (retailer, shop) in choices.network.retailers.iter_enumerated() {
        for (product, _) in shop.demand.iter_enumerated().filter(|d| d.1.is_some()) {
            let served = total(options.remove(&(retailer, product)).unwrap_or_default());
            let label = label!("single_assignment", retailer, product);
            builder.require(label, constraint!(served == 1));
        }
    }
}

/// (13) `Σ_l Y ≤ 1`.
fn one_level(builder: &mut Builder, choices: &Choices) {
    for dc in choices.network.dcs.indices() {
        builder.require(
            label!("one_level", dc),
            constraint!(choices.is_open(dc) <= 1),
        );
    }
}

/// Not in the paper: the what-if rules on DCs. A pin needs no row, as it leaves one X.
fn rules(builder: &mut Builder, choices: &Choices) {
    let rules = &choices.network.rules;
    for &dc in &rules.open {
        builder.require(
            label!("rule_open", dc),
            constraint!(choices.is_open(dc) >= 1),
        );
    }
    for &dc in &rules.closed {
        builder.require(
            label!("rule_close", dc),
            constraint!(choices.is_open(dc) <= 0),
        );
    }
    let count = || -> Expression { choices.levels.indices().map(|dc| choices.is_open(dc)).sum() };
    if let Some(least) = rules.min_dcs {
        builder.require(label!("rule_min_dcs"), constraint!(count() >= least as f64));
    }
    if let Some(most) = rules.max_dcs {
        builder.require(label!("rule_max_dcs"), constraint!(count() <= most as f64));
    }
}

/// (4) `Σ_i X′ ≤ Σ_l Y`. Not in the paper: `Σ_i X′ ≤ Σ_k X`, without which a DC could fill a lorry
/// with a product that it serves to nobody.
fn sourcing(builder: &mut Builder, choices: &Choices, pool: &Pool) {
    let (dc, product) = (pool.dc, pool.product);
    builder.require(
        label!("open_dc", dc, product),
        constraint!(pool.is_sourced() <= choices.is_open(dc)),
    );
    let served = served(pool.customers.iter().map(|customer| (1.0, customer)));
    builder.require(
        label!("source_in_use", dc, product),
        constraint!(pool.is_sourced() <= served),
    );
}

/// (3) `Σ_i X′ ≥ X`, and `U = X · X′` as (5) `Σ_i U ≤ X`, (6) `U ≤ X′` and
/// (7) `Σ_i U ≥ Σ_i X′ + X − 1`.
fn routes(builder: &mut Builder, pool: &Pool) {
    let (dc, product) = (pool.dc, pool.product);
    for customer in &pool.customers {
        let (retailer, served) = (customer.retailer, customer.is_served());
        builder.require(
            label!("source_required", dc, retailer, product),
            constraint!(served.clone() <= pool.is_sourced()),
        );
        let routed = total(customer.routes.iter().copied());
        builder.require(
            label!("route_needs_assignment", dc, retailer, product),
            constraint!(routed.clone() <= served.clone()),
        );
        for (source, &route) in pool.sources.iter().zip(&customer.routes) {
            builder.require(
                label!("route_needs_source", source.plant, dc, retailer, product),
                route_needs_source(source, route),
            );
        }
        builder.require(
            label!("route_required", dc, retailer, product),
            constraint!(pool.is_sourced() + served - 1 <= routed),
        );
    }
}

pub(crate) fn route_needs_source(source: &Source, route: Choice) -> Constraint {
    constraint!(total([route]) <= total([source.chosen]))
}

//! The optimum by trying every plan, priced by the plan check alone.

use std::sync::LazyLock;

use instance::CustomerId;
use instance::location::Territory;
use plan::location::{LocationPlan, Route, evaluate};

use super::samples::awkward;

/// Tiny instances with their optima; `None` where there is no plan.
pub static SOLVED: LazyLock<Vec<(Territory, Option<f64>)>> = LazyLock::new(|| {
    let territories = (0..240).map(|seed| awkward([1, 2, 3, 4, 4, 5, 5, 5][seed % 8], seed as u64));
    territories
        .map(|territory| {
            let optimum = optimum(&territory);
            (territory, optimum)
        })
        .collect()
});

pub fn optimum(territory: &Territory) -> Option<f64> {
    Some(complete(territory, &mut Vec::new(), CustomerId::new(0))).filter(|cost| cost.is_finite())
}

/// Puts the next customer at every place of every route, and on a new route of every DC.
fn complete(territory: &Territory, routes: &mut Vec<Route>, next: CustomerId) -> f64 {
    if next.index() == territory.customers.len() {
        return with_best_open_dcs(territory, routes);
    }
    let mut best = f64::INFINITY;
    for route in 0..routes.len() {
        for position in 0..=routes[route].stops.len() {
            routes[route].stops.insert(position, next);
            best = best.min(complete(territory, routes, next + 1));
            routes[route].stops.remove(position);
        }
    }
    for dc in territory.dcs.indices() {
        let stops = vec![next];
        routes.push(Route { dc, stops });
        best = best.min(complete(territory, routes, next + 1));
        routes.pop();
    }
    best
}

fn with_best_open_dcs(territory: &Territory, routes: &[Route]) -> f64 {
    let mut plan = LocationPlan::empty(territory);
    plan.routes = routes.to_vec();
    let mut in_use = 0;
    for route in routes {
        in_use |= 1 << route.dc.index();
        for &stop in &route.stops {
            plan.assignment[stop] = Some(route.dc);
        }
    }
    let sets = (0..1 << territory.dcs.len()).filter(|open| open & in_use == in_use);
    sets.filter_map(|open: usize| {
        plan.open = (0..territory.dcs.len())
            .map(|dc| open >> dc & 1 == 1)
            .collect();
        let verdict = evaluate(territory, &plan);
        verdict.violations.is_empty().then_some(verdict.objective)
    })
    .fold(f64::INFINITY, f64::min)
}

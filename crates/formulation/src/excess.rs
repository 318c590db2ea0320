//! The plan that exceeds an infeasible network's limits by least.
//!
//! Each limit may be exceeded, at the cost of its worst period's excess as a share of the limit. A
//! model with cuts under safety stock proposes a design, an LP finds that design's true excess,
//! and the design's own cuts join the model, until the two agree.

use instance::multi_echelon::Network;
use method::Settings;
use plan::multi_echelon::{Design, NetworkPlan};
use solver::{MipStatus, SolverError, Stop, solve_mip};

use crate::assembly::Assembly;
use crate::{Formulation, before_pricing, mip_options};

const GAP: f64 = 5e-4;
/// Of the time left, for the search of a model whose cuts are still few.
const ROUND_SHARE: f64 = 0.5;

/// Hands ever better plans to `found`. Returns a bound on the sum of the shares, which is infinite
/// if no raise of the limits gives a plan.
pub fn least_excess(
    network: &Network,
    settings: &Settings,
    stop: &Stop,
    found: &mut dyn FnMut(NetworkPlan),
) -> Result<f64, SolverError> {
    let (mut seen, mut bound) = (Vec::new(), 0.0_f64);
    let mut best: Option<(f64, Design)> = None;
    let searching = before_pricing(stop);
    while !searching.is_due() {
        let master = Formulation::lower(Assembly::excess_master(network, &seen));
        let share = if best.is_some() { ROUND_SHARE } else { 1.0 };
        let mut options = mip_options(
            settings,
            &searching.within(share * searching.seconds_left()),
        );
        (options.gap, options.node_limit) = (GAP, None);
        options.start = best
            .as_ref()
            .map_or_else(Vec::new, |best| master.start(&best.1));
        let result = solve_mip(master.model(), &options, &mut |_| {})?;
        bound = bound.max(master.to_money(result.bound));
        let Some(values) = result.values else { break };
        let design = at_largest_levels(network, master.design(&values));
        if seen.contains(&design) {
            break;
        }
        if let Some((excess, plan)) = complete(network, &design, settings, stop)?
            && best.as_ref().is_none_or(|best| excess < best.0)
        {
            best = Some((excess, design.clone()));
            found(plan);
        }
        if best
            .as_ref()
            .is_some_and(|best| best.0 <= bound * (1.0 + GAP))
        {
            break;
        }
        seen.push(design);
    }
    Ok(bound)
}

/// Cost plays no role here, so a smaller level gains nothing.
fn at_largest_levels(network: &Network, mut design: Design) -> Design {
    for (level, site) in design.levels.iter_mut().zip(&network.dcs) {
        let sizes = site.levels.iter_enumerated();
        let largest = sizes.max_by(|one, other| one.1.capacity.total_cmp(&other.1.capacity));
        *level = level.and(largest.map(|(level, _)| level));
    }
    design
}

/// The orders that exceed the limits by least under true safety stock, with that excess.
fn complete(
    network: &Network,
    design: &Design,
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<(f64, NetworkPlan)>, SolverError> {
    let orders = Formulation::lower(Assembly::elastic(network, design).minimise_excess());
    let result = solve_mip(orders.model(), &mip_options(settings, stop), &mut |_| {})?;
    let values = result
        .values
        .filter(|_| result.status == MipStatus::Optimal);
    Ok(values.map(|values| {
        let plan = NetworkPlan {
            design: design.clone(),
            orders: orders.orders(&values),
        };
        (orders.to_money(orders.model().objective(&values)), plan)
    }))
}

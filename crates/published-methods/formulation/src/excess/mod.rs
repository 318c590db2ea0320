//! The plan that exceeds an infeasible network's limits by least.
//!
//! Each limit may be exceeded, at the cost of its worst period's excess as a share of the limit. A
//! model with cuts under safety stock proposes a design, an LP finds that design's true excess,
//! and the design's own cuts join the model, until the two agree.

mod spread;

use instance::multi_echelon::Network;
use method::Parameters;
use plan::multi_echelon::{Design, NetworkPlan};
use solver::{MipOptions, MipStatus, SolverError, Stop};

use crate::assembly::Assembly;
use crate::{Formulation, before_pricing, mip_options};

const GAP: f64 = 5e-4;

/// Hands ever better plans to `found`. Returns a bound on the sum of the shares, which is infinite
/// if no raise of the limits gives a plan.
pub fn least_excess_with(
    network: &Network,
    parameters: &Parameters,
    stop: &Stop,
    found: &mut dyn FnMut(NetworkPlan),
) -> Result<f64, SolverError> {
    let (mut seen, mut bound) = (Vec::new(), 0.0_f64);
    let mut best = f64::INFINITY;
    let (searching, mut next) = (before_pricing(stop), spread::design(network));
    loop {
        if let Some(design) = next {
            if let Some((excess, plan)) = complete(network, &design, parameters, stop)?
                && excess < best
            {
                best = excess;
                found(plan);
            }
            seen.push(design);
        }
        if searching.is_due() || best <= bound * (1.0 + GAP) {
            return Ok(bound);
        }
        let master = Formulation::lower(Assembly::excess_master(network, &seen));
        // No start: given one, HiGHS has been seen to call it optimal where it is not.
        let options = MipOptions {
            gap: GAP,
            node_limit: None,
            ..mip_options(parameters, &searching)
        };
        let result = parameters
            .solver()
            .solve_mip(master.model(), &options, &mut |_| {})?;
        bound = bound.max(master.to_money(result.bound));
        next = result
            .values
            .map(|values| at_largest_levels(network, master.design(&values)));
        if next.as_ref().is_none_or(|design| seen.contains(design)) {
            return Ok(bound);
        }
    }
}

/// Cost plays no role here, so a smaller level gains nothing.
fn at_largest_levels(network: &Network, mut design: Design) -> Design {
    for (level, site) in design.levels.iter_mut().zip(&network.dcs) {
        *level = level.and(spread::largest_level(site));
    }
    design
}

/// The orders that exceed the limits by least under true safety stock, with that excess.
fn complete(
    network: &Network,
    design: &Design,
    parameters: &Parameters,
    stop: &Stop,
) -> Result<Option<(f64, NetworkPlan)>, SolverError> {
    let orders = Formulation::lower(Assembly::elastic(network, design).minimise_excess());
    let result = parameters.solver().solve_mip(
        orders.model(),
        &mip_options(parameters, stop),
        &mut |_| {},
    )?;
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

//! The terms of the objective, (1), apart from freight.

use good_lp::{Expression, Variable};

use super::Table;
use super::orders::Orders;
use super::safety::Safety;
use crate::choices::{Choices, weighted};

/// What the design alone decides, as in (32): location, cycle stock and outbound security.
pub(crate) fn of_design(choices: &Choices) -> Expression {
    let network = choices.network;
    let mut terms = Vec::new();
    for (site, levels) in network.dcs.iter().zip(&choices.levels) {
        terms.extend(
            levels
                .iter()
                .map(|&(level, open)| (site.levels[level].fixed_cost, open)),
        );
    }
    for pool in &choices.pools {
        let cycle = pool.stocking.holding_cost * pool.stocking.review_days / 2.0;
        for customer in &pool.customers {
            let lane = network.dcs[pool.dc].outbound[customer.retailer].as_ref();
            let security = lane.map_or(0.0, |lane| lane.security_rate);
            let per_unit = security * network.products[pool.product].value;
            let means = customer.demand.mean.iter_enumerated();
            let cost = means.map(|(period, mean)| cycle * mean + per_unit * customer.sales(period));
            let cost: f64 = cost.sum();
            terms.extend(customer.serving().iter().map(|&choice| (cost, choice)));
        }
    }
    weighted(terms)
}

/// `Σ h · SS`.
pub(crate) fn of_safety(choices: &Choices, safety: &Safety) -> Expression {
    let mut cost = Expression::default();
    for (pool, stocks) in choices.pools.iter().zip(safety) {
        for stock in stocks {
            cost.add_mul(pool.stocking.holding_cost, stock);
        }
    }
    cost
}

/// `Σ h (I_(t−1) + I_t) / 2`, in which the last period's stock counts half.
pub(crate) fn of_anticipation(choices: &Choices, ahead: &Table<Variable>) -> Expression {
    let mut cost = Expression::default();
    for (pool, stocks) in choices.pools.iter().zip(ahead) {
        for (period, &stock) in stocks.iter_enumerated() {
            let share = if period == stocks.last_idx() {
                0.5
            } else {
                1.0
            };
            cost.add_mul(share * pool.stocking.holding_cost, stock);
        }
    }
    cost
}

/// `Σ c′ ρ Q`.
pub(crate) fn of_inbound_security(choices: &Choices, orders: &Orders) -> Expression {
    let network = choices.network;
    let mut cost = Expression::default();
    for (pool, periods) in choices.pools.iter().zip(orders) {
        for purchase in periods.iter().flatten() {
            let lane = network.dcs[pool.dc].inbound[purchase.plant].as_ref();
            let security = lane.map_or(0.0, |lane| lane.security_rate);
            cost.add_mul(
                security * network.products[pool.product].value,
                purchase.quantity,
            );
        }
    }
    cost
}

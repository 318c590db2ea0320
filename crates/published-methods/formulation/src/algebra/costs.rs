//! Keeps prohibitive and negligible prices out of a model's objective.

use good_lp::{Expression, IntoAffineExpression};
use solver::scaling::power_of_two;

use super::Builder;

/// No column is confined to less than this share of its typical amount, which solvers could not
/// tell from zero.
const LEAST_AMOUNT: f64 = 1.0 / (1 << 16) as f64;

/// Confines each variable to what costs `ceiling` at most, and returns `cost` as the model may
/// then state it. For plans up to the ceiling, the result is a relaxation.
pub(crate) fn confine(builder: &mut Builder, cost: &Expression, ceiling: f64) -> Expression {
    let mut confined = Expression::from(cost.constant());
    for (variable, mut price) in cost.linear_coefficients() {
        let index = builder.col(variable).index();
        let column = &mut builder.sized.model.columns[index];
        let unit = &mut builder.sized.sizes[index];
        *unit = power_of_two(*unit);
        let affordable = ceiling / price;
        if price > 0.0 && affordable < unit.min(column.upper) {
            if column.integer {
                column.upper = 0.0;
            } else {
                column.upper = affordable.max(LEAST_AMOUNT * *unit).min(column.upper);
                (price, *unit) = (ceiling / column.upper, power_of_two(column.upper));
            }
        } else if price * *unit > ceiling && column.upper > 0.0 {
            *unit = power_of_two(column.upper);
        }
        confined.add_mul(price, variable);
    }
    confined
}

/// `cost` without the terms whose typical amount costs less than `least`. It is never higher.
pub(crate) fn without_small_terms(builder: &Builder, cost: &Expression, least: f64) -> Expression {
    let mut kept = Expression::from(cost.constant());
    for (variable, price) in cost.linear_coefficients() {
        let index = builder.col(variable).index();
        let is_small = (0.0..least).contains(&(price * power_of_two(builder.sized.sizes[index])));
        if !is_small || builder.sized.model.columns[index].lower < 0.0 {
            kept.add_mul(price, variable);
        }
    }
    kept
}

/// The median cost of a typical amount of one variable; a few prohibitive prices do not move it.
pub(crate) fn typical_cost(builder: &Builder, costs: &[&Expression]) -> f64 {
    let terms = costs.iter().flat_map(|cost| cost.linear_coefficients());
    let mut sizes: Vec<f64> = terms
        .map(|(variable, cost)| (builder.col(variable).index(), cost))
        .filter(|&(index, cost)| cost != 0.0 && builder.sized.model.columns[index].upper > 0.0)
        .map(|(index, cost)| cost.abs() * power_of_two(builder.sized.sizes[index]))
        .collect();
    sizes.sort_by(f64::total_cmp);
    power_of_two(sizes.get(sizes.len() / 2).copied().unwrap_or(1.0))
}

//! Stock at the DCs: (8), (10), (12), (25) and (26), for any stand-in for safety stock.

use good_lp::{Expression, IntoAffineExpression, Variable, constraint};
use instance::{DcId, LevelId, PeriodId, within};
use method::settings::published::Form;

use super::orders::Orders;
use super::safety::Safety;
use super::{Capacities, Table, allowance};
use crate::algebra::{Builder, label};
use crate::choices::{Choice, Choices, Pool, weighted};

/// (25) I, the stock that is bought ahead.
pub(crate) fn anticipation(builder: &mut Builder, choices: &Choices) -> Table<Variable> {
    let network = choices.network;
    let of_pool = |pool: &Pool| {
        let unit = pool.unit(network);
        let label = |period| label!("anticipation", pool.dc, pool.product, period);
        let periods = network.periods.indices();
        periods
            .map(|t| builder.amount(label(t), f64::INFINITY, unit))
            .collect()
    };
    choices.pools.iter().map(of_pool).collect()
}

/// (10) `Σ_i Q_t = Σ_k η μ X + I_t − I_(t−1) + SS_t − SS_(t−1)`, from empty shelves. With other
/// stand-ins for SS this is (34), (41), (62), (68), (74), (78) and (B3).
pub(crate) fn inventory_balance(
    builder: &mut Builder,
    choices: &Choices,
    orders: &Orders,
    ahead: &Table<Variable>,
    safety: &Safety,
) {
    for (position, pool) in choices.pools.iter().enumerate() {
        let mut opening = Expression::default();
        for (period, purchases) in orders[position].iter_enumerated() {
            let received: Expression = purchases.iter().map(|purchase| purchase.quantity).sum();
            let closing = safety[position][period].clone() + ahead[position][period];
            builder.require(
                label!("inventory_balance", pool.dc, pool.product, period),
                constraint!(received + opening == pool.sales(period) + closing.clone()),
            );
            opening = closing;
        }
    }
}

/// (8) `S = Σ_ik (T + ℓ) μ U + SS`, also (39), (61) and (73). The compact form substitutes S.
pub(crate) fn target_level(
    builder: &mut Builder,
    choices: &Choices,
    safety: &Safety,
    form: Form,
) -> Table<Expression> {
    let mut table = safety.clone();
    for (pool, targets) in choices.pools.iter().zip(&mut table) {
        let unit = pool.unit(choices.network);
        for (period, target) in targets.iter_mut_enumerated() {
            *target += pool.covered(|demand| demand.mean[period]);
            if form == Form::Printed {
                let label = |family| label!(family, pool.dc, pool.product, period);
                let variable = builder.amount(label("target"), f64::INFINITY, unit);
                let definition = std::mem::replace(target, variable.into());
                builder.require(label("target_level"), constraint!(definition == variable));
            }
        }
    }
    table
}

/// (12) `Σ_p v (S + I) ≤ Σ_l q Y`, also (35), (42), (63), (69) and (B4).
pub(crate) fn dc_capacity(
    builder: &mut Builder,
    choices: &Choices,
    orders: &Orders,
    (targets, ahead): (&Table<Expression>, &Table<Variable>),
    capacities: &mut Capacities,
) {
    let network = choices.network;
    for dc in network.dcs.indices() {
        for period in network.periods.indices() {
            let mut used = Expression::default();
            for (position, pool) in choices.pools_at(dc) {
                let volume = network.products[pool.product].volume;
                used.add_mul(volume, &targets[position][period]);
                used.add_mul(volume, ahead[position][period]);
            }
            if (&used).linear_coefficients().next().is_some() {
                let room = room(choices, orders, dc, period);
                capacities.cap(builder, label!("dc_capacity", dc, period), used, room);
            }
        }
    }
}

/// `Σ_l q Y` and its largest value. A level counts for no more than the DC can ever hold, which
/// also gives an unlimited level a number.
fn room(choices: &Choices, orders: &Orders, dc: DcId, period: PeriodId) -> (Expression, f64) {
    let network = choices.network;
    let (target, mut bought) = (choices.most_target_volume(dc, period), 0.0);
    for (position, pool) in choices.pools_at(dc) {
        let volume = network.products[pool.product].volume;
        let so_far = orders[position].iter().take(period.index() + 1).flatten();
        bought += volume * so_far.map(|purchase| purchase.most).sum::<f64>();
    }
    let size = |&(level, choice): &(LevelId, Choice)| {
        let capacity = network.dcs[dc].levels[level].capacity;
        // The plan checker's tolerance decides which designs fit, but no order may lean on it.
        let capacity = match choice {
            Choice::Open(_) => capacity + allowance(capacity),
            Choice::Made if within(target, capacity) => capacity.max(target),
            Choice::Made => capacity,
        };
        (capacity.min(target + bought), choice)
    };
    let sizes: Vec<(f64, Choice)> = choices.levels[dc].iter().map(size).collect();
    let largest = sizes.iter().map(|size| size.0).fold(0.0, f64::max);
    (weighted(sizes), largest)
}

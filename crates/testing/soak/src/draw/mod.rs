//! Small instances of each model, with their what-if rules.

mod flow;
mod location;
mod multi_echelon;

use instance::{Pin, WhatIf};

pub(crate) use flow::flow;
pub(crate) use location::location;
pub(crate) use multi_echelon::multi_echelon;

use crate::dice::Dice;
use crate::tables::Tables;

/// An empty cell: no limit, or no value.
const EMPTY: f64 = f64::INFINITY;

/// Now and then makes the last of these a copy of the first.
fn twins(dice: &mut Dice, tables: &mut Tables, ids: &[String]) {
    if let [first, .., last] = ids
        && dice.chance(0.25)
    {
        tables.make_twin(first, last);
    }
}

/// Most instances have none. `optional` are the customers that may go unserved.
fn rules(dice: &mut Dice, dcs: &[String], customers: &[String], optional: &[String]) -> WhatIf {
    let mut rules = WhatIf::default();
    if dcs.is_empty() || dice.chance(0.6) {
        return rules;
    }
    for dc in dcs {
        match dice.between(0, 9) {
            0 => rules.open.push(dc.clone()),
            1 => rules.close.push(dc.clone()),
            _ => {}
        }
    }
    let pinned = dice.pick(&[0.0, 0.0, 0.15, 0.4]);
    for customer in customers {
        let dc = dice.pick(dcs);
        if !dice.chance(pinned) || rules.close.contains(&dc) {
            continue;
        }
        match optional.contains(customer) && dice.chance(0.4) {
            true => rules.unserved.push(customer.clone()),
            false => rules.pin.push(Pin::Text(format!("{customer}={dc}"))),
        }
    }
    let count = dice.between(1, dcs.len());
    (rules.min_dcs, rules.max_dcs) = dice.pick(&[
        (None, None),
        (None, Some(count)),
        (None, Some(count)),
        (Some(count), None),
        (Some(count), Some(count)),
    ]);
    rules
}

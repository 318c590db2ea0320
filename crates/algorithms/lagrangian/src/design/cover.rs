//! Giving a tier the capacity that it needs.
//!
//! The LP implies this row. Keeping it with whole resources makes the bound stronger than the LP's.

use index_vec::Idx;

use super::covering::{Covering, Upgrade};
use crate::resources::Tier;
use crate::{ByState, Design, Domain, Resources};

/// A need counts as met when this share of it is missing. Capacities that meet it exactly are
/// common, and no order of adding them up may decide against them.
const SLACK: f64 = 1e-9;

pub(super) fn deficit<R>(tier: &Tier<R>, capacities: impl Iterator<Item = f64>) -> f64 {
    tier.need * (1.0 - SLACK) - capacities.sum::<f64>()
}

fn deficit_of<R: Idx>(tier: &Tier<R>, resources: &Resources<R>, design: &Design<R>) -> f64 {
    let capacity = |&id: &R| resources.states()[design[id]].capacity;
    deficit(tier, tier.members.iter().map(capacity))
}

pub(super) fn is_met<R: Idx>(tier: &Tier<R>, resources: &Resources<R>, design: &Design<R>) -> bool {
    deficit_of(tier, resources, design) <= 0.0
}

/// How many must be open for the need; `None` if all of them do not meet it.
pub(super) fn fewest_open<R: Idx>(tier: &Tier<R>, domain: &Domain<R>) -> Option<usize> {
    let largest = |&id: &R| {
        let state = domain.states(id).next_back();
        state.map_or(0.0, |state| domain.resources().states()[state].capacity)
    };
    let (free, open): (Vec<R>, Vec<R>) = tier.members.iter().partition(|&&id| domain.may_close(id));
    let mut capacities: Vec<f64> = free.iter().map(largest).collect();
    capacities.sort_unstable_by(f64::total_cmp);
    let (mut deficit, mut added) = (deficit(tier, open.iter().map(largest)), 0);
    while deficit > 0.0 {
        (deficit, added) = (deficit - capacities.pop()?, added + 1);
    }
    Some(if added > 0 { open.len() + added } else { 0 })
}

/// Enlarges a design in which each member has its cheapest state, and gives a bound on what that
/// must add. It is infinite if the need cannot be met.
pub(super) fn enforce<R: Idx>(
    tier: &Tier<R>,
    resources: &Resources<R>,
    values: &ByState,
    design: &mut Design<R>,
    work: &mut f64,
) -> f64 {
    let (deficit, states) = (deficit_of(tier, resources, design), resources.states());
    if deficit <= 0.0 {
        return 0.0;
    }
    // More than this is of no use. It is above the deficit by the slack, so that one upgrade still
    // covers after any rounding.
    let useful = deficit + SLACK * tier.need;
    let mut upgrades = Vec::new();
    for &id in tier.members.iter() {
        for state in resources.states_of(id).filter(|&it| values[it].is_finite()) {
            let capacity = (states[state].capacity - states[design[id]].capacity).min(useful);
            let cost = values[state] - values[design[id]];
            upgrades.extend((capacity > 0.0).then(|| Upgrade {
                state,
                resource: id.index(),
                capacity,
                cost,
                ratio: cost / capacity,
            }));
        }
    }
    let covering = Covering::new(upgrades, deficit);
    for upgrade in &covering.taken {
        design[states[upgrade.state].resource] = upgrade.state;
    }
    *work += 25.0 * covering.labels as f64;
    covering.bound
}

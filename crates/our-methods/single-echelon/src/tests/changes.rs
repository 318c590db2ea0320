//! Changes to an instance: other units, and extreme values.

use instance::location::{LaneCost, Lanes, Model, Site, Territory};
use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

pub(super) fn lanes(territory: &mut Territory) -> impl Iterator<Item = (&(Site, Site), &mut f64)> {
    match &mut territory.lanes {
        Lanes::Listed(lanes) => lanes.iter_mut(),
        Lanes::Measured { .. } => unreachable!("the samples list their lanes"),
    }
}

pub(super) fn scale_money(territory: &mut Territory, factor: f64) {
    lanes(territory).for_each(|(_, cost)| *cost *= factor);
    for dc in &mut territory.dcs {
        dc.fixed_cost *= factor;
        dc.order_cost *= factor;
        dc.shipment_cost *= factor;
        dc.inbound_rate *= factor;
        dc.holding_cost *= factor;
        dc.penalty *= factor;
    }
    for customer in &mut territory.customers {
        customer.price *= factor;
        customer.lost_sale_cost = customer.lost_sale_cost.map(|cost| cost * factor);
    }
}

/// Counts goods in a unit that is `factor` times smaller.
pub(super) fn scale_goods(territory: &mut Territory, factor: f64) {
    if territory.lane_cost == LaneCost::PerUnit {
        lanes(territory).for_each(|(_, cost)| *cost /= factor);
    }
    for dc in &mut territory.dcs {
        dc.capacity *= factor;
        dc.inbound_rate /= factor;
        dc.holding_cost /= factor;
        dc.penalty /= factor;
        // Random yield takes demand for its own variance, which grows with the unit's square.
        if territory.model == Model::RandomYield {
            dc.lead_time *= factor;
        }
    }
    for customer in &mut territory.customers {
        customer.demand *= factor;
        customer.variance *= factor * factor;
        customer.price /= factor;
        customer.lost_sale_cost = customer.lost_sale_cost.map(|cost| cost / factor);
    }
}

/// States demand, and the lead times that go with it, per day.
pub(super) fn count_in_days(territory: &mut Territory) {
    territory.days_per_year *= 365.0;
    for customer in &mut territory.customers {
        customer.demand /= 365.0;
        customer.variance /= 365.0;
    }
    if territory.model == Model::LeadTime {
        for dc in &mut territory.dcs {
            dc.lead_time *= 365.0;
            dc.lead_time_variance *= 365.0 * 365.0;
        }
    }
}

/// Sets one number, in any column, to a value between 10⁻¹⁵ and 10¹⁵.
pub(super) fn disturb(territory: &mut Territory, random: &mut ChaCha8Rng) {
    let value = *[1e-15, 1e-9, 3e-7, 1e6, 999_999_999.0, 1e12, 1e15]
        .choose(random)
        .unwrap();
    let (dc, customer) = (territory.dcs.len(), territory.customers.len());
    let dc = &mut territory.dcs[random.random_range(0..dc)];
    let customer = &mut territory.customers[random.random_range(0..customer)];
    let mut cells = vec![
        &mut dc.fixed_cost,
        &mut dc.capacity,
        &mut dc.order_cost,
        &mut dc.shipment_cost,
        &mut dc.inbound_rate,
        &mut dc.holding_cost,
        &mut dc.lead_time,
        &mut dc.lead_time_variance,
        &mut dc.penalty,
        &mut customer.demand,
        &mut customer.variance,
        &mut customer.price,
    ];
    cells.extend(&mut customer.lost_sale_cost);
    if let Lanes::Listed(lanes) = &mut territory.lanes {
        cells.extend(lanes.values_mut().choose_multiple(random, 4));
    }
    *cells.swap_remove(random.random_range(0..cells.len())) = value;
}

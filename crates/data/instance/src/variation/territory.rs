//! Varying a location instance.

use super::{Variation, at_most, scale, set, set_variance};
use crate::RecipeError;
use crate::generate::{check_size, scenarios};
use crate::limits::COMBINATIONS;
use crate::location::{Lanes, Territory};

pub(super) fn vary(territory: &mut Territory, variation: &Variation) -> Result<(), RecipeError> {
    at_most("open_dcs", variation.open_dcs, territory.dcs.len())?;
    territory.open_dcs = variation.open_dcs.or(territory.open_dcs);
    set(&mut territory.safety_factor, variation.safety_factor);
    set(&mut territory.transport_weight, variation.transport_weight);
    set(&mut territory.inventory_weight, variation.inventory_weight);
    for customer in &mut territory.customers {
        set_variance(&mut customer.variance, customer.demand, variation.cv);
        set(&mut customer.price, variation.price);
        customer.lost_sale_cost = variation.lost_sale_cost.or(customer.lost_sale_cost);
    }
    for dc in &mut territory.dcs {
        scale(&mut dc.fixed_cost, variation.opening_cost);
        scale(&mut dc.holding_cost, variation.holding_cost);
        scale(&mut dc.shipment_cost, variation.transport_cost);
        scale(&mut dc.inbound_rate, variation.transport_cost);
        set(&mut dc.penalty, variation.penalty);
    }
    match &mut territory.lanes {
        Lanes::Listed(costs) => costs
            .values_mut()
            .for_each(|cost| scale(cost, variation.transport_cost)),
        Lanes::Measured {
            scale: per_length, ..
        } => scale(per_length, variation.transport_cost),
    }
    if let Some(fleet) = &mut territory.fleet {
        scale(&mut fleet.route_cost, variation.transport_cost);
        set(&mut fleet.backorder_share, variation.backorder_share);
    }
    vary_scenarios(territory, variation)
}

fn vary_scenarios(territory: &mut Territory, variation: &Variation) -> Result<(), RecipeError> {
    if variation.disruptions == Some(false) {
        territory.scenarios.clear();
    } else if variation.scenarios.is_some()
        || variation.disruption_probability.is_some()
        || variation.seed.is_some()
    {
        let count = variation
            .scenarios
            .or(Some(territory.scenarios.len()).filter(|&count| count > 0));
        check_size(
            "DCs × scenarios",
            &[territory.dcs.len(), count.unwrap_or(0)],
            COMBINATIONS,
        )?;
        scenarios::draw(
            territory,
            count,
            variation.disruption_probability,
            variation.seed.unwrap_or(1),
        );
    }
    Ok(())
}

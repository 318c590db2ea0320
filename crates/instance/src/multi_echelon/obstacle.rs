//! Cheap proofs that a network has no plan. Each compares the least that any plan needs with the
//! most that the network offers.

use super::pool::Pool;
use super::{Dc, Network, OrderFrom};
use crate::words::amount;
use crate::{ProductId, RetailerId, exceeds};

pub(crate) fn obstacle(network: &Network) -> Option<String> {
    unreachable_demand(network)
        .or_else(|| overloaded_retailer(network))
        .or_else(|| short_in_total(network))
}

/// The first period by whose end more is due than `rate` a period delivers, with both amounts.
fn falls_behind(
    network: &Network,
    due: impl IntoIterator<Item = f64>,
    rate: f64,
) -> Option<(&str, f64, f64)> {
    let periods = network.periods.iter().zip(due).zip(1..);
    periods
        .map(|((period, due), count)| (&*period.id, due, rate * f64::from(count)))
        .find(|&(_, due, most)| exceeds(due, most))
}

/// The fewest days of demand that a DC's stock can cover, if it can stock the product at all.
fn shortest_cover(dc: &Dc, product: ProductId) -> Option<f64> {
    let leads = dc.inbound.iter().flatten().map(|lane| lane.lead_days);
    Some(dc.stocking[product]?.review_days + leads.reduce(f64::min)?)
}

fn largest_level(dc: &Dc) -> Option<f64> {
    dc.levels
        .iter()
        .map(|level| level.capacity)
        .reduce(f64::max)
}

fn unreachable_demand(network: &Network) -> Option<String> {
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        for (product, demand) in buyer.demand.iter_enumerated() {
            let Some(demand) = demand else { continue };
            let pool = Pool::of(network, [(buyer, demand)]);
            let excuse = |dc: &Dc| {
                Some(format!(
                    "{} {}",
                    dc.id,
                    excuse(network, dc, retailer, product, &pool)?
                ))
            };
            if let Some(mut excuses) = network.dcs.iter().map(excuse).collect::<Option<Vec<_>>>() {
                if excuses.len() > 5 {
                    let more = excuses.split_off(4).len();
                    excuses.push(format!("and so on for {more} more"));
                }
                let goods = &network.products[product].id;
                return Some(format!(
                    "no DC can serve {goods} to {}: {}",
                    buyer.id,
                    excuses.join("; ")
                ));
            }
        }
    }
    None
}

/// Why a DC cannot serve one demand, even if it serves nothing else.
fn excuse(
    network: &Network,
    dc: &Dc,
    retailer: RetailerId,
    product: ProductId,
    pool: &Pool,
) -> Option<String> {
    let Some(lane) = &dc.outbound[retailer] else {
        return Some("has no lane there".into());
    };
    let Some(room) = largest_level(dc) else {
        return Some("has no level to open at".into());
    };
    if dc.stocking[product].is_none() {
        return Some("does not stock it".into());
    }
    let Some(cover) = shortest_cover(dc, product) else {
        return Some("has no lane from any plant".into());
    };
    let goods = &network.products[product];
    for (period, when) in network.periods.iter().enumerate() {
        let (load, limit) = (goods.weight * pool.sales[period], lane.tariff.limit());
        if exceeds(load, limit) {
            return Some(format!(
                "would ship a weight of {} in {}, and the tariff ends at {limit}",
                amount(load),
                when.id
            ));
        }
        let volume = goods.volume * pool.held(network, cover, period);
        if exceeds(volume, room) {
            return Some(format!(
                "would hold a volume of {} in {}, and takes at most {room}",
                amount(volume),
                when.id
            ));
        }
    }
    let linked = network
        .plants
        .iter()
        .zip(&dc.inbound)
        .filter(|(_, lane)| lane.is_some());
    let capacities = linked.filter_map(|(plant, _)| plant.capacity[product]);
    let rate = match network.order_from {
        OrderFrom::Source => capacities.reduce(f64::max),
        OrderFrom::AnyPlant => capacities.reduce(|sum, capacity| sum + capacity),
    };
    let (period, due, most) = falls_behind(network, pool.due(network, cover), rate.unwrap_or(0.0))?;
    Some(match rate {
        None => "has no lane from a plant that makes it".into(),
        Some(_) => format!(
            "would need {} units by the end of {period}, and plant capacity allows {}",
            amount(due),
            amount(most)
        ),
    })
}

fn overloaded_retailer(network: &Network) -> Option<String> {
    for (retailer, buyer) in network.retailers.iter_enumerated() {
        let lanes = network
            .dcs
            .iter()
            .filter_map(|dc| dc.outbound[retailer].as_ref());
        let limit: f64 = lanes.map(|lane| lane.tariff.limit()).sum();
        for (period, when) in network.periods.iter_enumerated() {
            let daily = network.products.iter().zip(&buyer.demand);
            let daily = daily
                .filter_map(|(goods, demand)| Some(goods.weight * demand.as_ref()?.mean[period]));
            let load = daily.sum::<f64>() * buyer.working_days[period];
            if exceeds(load, limit) {
                return Some(format!(
                    "{} needs a weight of {} in {}, and the tariffs of all its lanes end at {} together",
                    buyer.id,
                    amount(load),
                    when.id,
                    amount(limit)
                ));
            }
        }
    }
    None
}

fn short_in_total(network: &Network) -> Option<String> {
    let mut volumes = vec![0.0; network.periods.len()];
    let mut weights_due = volumes.clone();
    for (product, goods) in network.products.iter_enumerated() {
        let covers = network
            .dcs
            .iter()
            .filter_map(|dc| shortest_cover(dc, product));
        let Some(cover) = covers.reduce(f64::min) else {
            continue;
        };
        let demands = network
            .retailers
            .iter()
            .filter_map(|buyer| Some((buyer, buyer.demand[product].as_ref()?)));
        let pool = Pool::of(network, demands);
        let rate = network
            .plants
            .iter()
            .filter_map(|plant| plant.capacity[product])
            .sum();
        if let Some((period, due, most)) = falls_behind(network, pool.due(network, cover), rate) {
            return Some(format!(
                "plant capacity is short by {} units of {}: sales and safety stock need {} by the end of {period}, and all plants can make {}",
                amount(due - most),
                goods.id,
                amount(due),
                amount(most)
            ));
        }
        for (period, due) in pool.due(network, cover).enumerate() {
            volumes[period] += goods.volume * pool.held(network, cover, period);
            weights_due[period] += goods.weight * due;
        }
    }
    short_of_room(network, &volumes).or_else(|| short_of_lanes(network, weights_due))
}

fn short_of_room(network: &Network, volumes: &[f64]) -> Option<String> {
    let room = network.dcs.iter().filter_map(largest_level).sum();
    let mut periods = network.periods.iter().zip(volumes);
    let (period, &volume) = periods.find(|&(_, &volume)| exceeds(volume, room))?;
    Some(format!(
        "DC capacity is short by {}: stock takes a volume of at least {} in {}, and all DCs at their largest levels hold {}",
        amount(volume - room),
        amount(volume),
        period.id,
        amount(room)
    ))
}

fn short_of_lanes(network: &Network, weights_due: Vec<f64>) -> Option<String> {
    let lanes = network
        .dcs
        .iter()
        .flat_map(|dc| dc.inbound.iter().flatten());
    let rate = lanes.map(|lane| lane.tariff.limit()).sum();
    let (period, due, most) = falls_behind(network, weights_due, rate)?;
    Some(format!(
        "a weight of {} must leave the plants by the end of {period}, and the tariffs of their lanes allow {}",
        amount(due),
        amount(most)
    ))
}

//! Cheap proofs that a network has no plan. Each compares the least that any plan needs with the
//! most that the network offers.

use std::collections::BTreeMap;

use super::pool::Pool;
use super::{Dc, Network, OrderFrom};
use crate::words::{amount, counted};
use crate::{DcId, ProductId, RetailerId, exceeds};

pub(crate) fn obstacle(network: &Network) -> Option<String> {
    too_few_can_open(network)
        .or_else(|| unreachable_demand(network))
        .or_else(|| overfull_with_pins(network))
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
pub(crate) fn shortest_cover(dc: &Dc, product: ProductId) -> Option<f64> {
    let leads = dc.inbound.iter().flatten().map(|lane| lane.lead_days);
    Some(dc.stocking[product]?.review_days + leads.reduce(f64::min)?)
}

fn largest_level(dc: &Dc) -> Option<f64> {
    dc.levels
        .iter()
        .map(|level| level.capacity)
        .reduce(f64::max)
}

/// The DCs that the rules leave.
fn usable(network: &Network) -> impl Iterator<Item = &Dc> {
    let dcs = network.dcs.iter_enumerated();
    dcs.filter_map(|(dc, site)| network.may_open(dc).then_some(site))
}

fn too_few_can_open(network: &Network) -> Option<String> {
    let mut dcs = network.dcs.iter_enumerated();
    if let Some((_, site)) = dcs.find(|&(dc, site)| site.levels.is_empty() && network.must_open(dc))
    {
        return Some(format!(
            "{} must open, and has no level to open at",
            site.id
        ));
    }
    let (least, most) = network.open_range().into_inner();
    let able = usable(network).filter_map(largest_level).count();
    let mut demands = network.retailers.iter().flat_map(|buyer| &buyer.demand);
    if able < least {
        let able = counted(able, "DC");
        return Some(format!(
            "min_dcs is {least}, and the rules leave {able} with a level to open at"
        ));
    }
    (most == 0 && demands.any(Option::is_some)).then(|| "the rules let no DC open".to_owned())
}

fn overfull_with_pins(network: &Network) -> Option<String> {
    let mut pinned = BTreeMap::<(DcId, ProductId), Pool>::new();
    for (&(retailer, product), &dc) in &network.rules.pins {
        let buyer = &network.retailers[retailer];
        let pool = pinned
            .entry((dc, product))
            .or_insert_with(|| Pool::of(network, []));
        pool.add(buyer, buyer.demand[product].as_ref()?);
    }
    let mut volumes = BTreeMap::<(DcId, usize), f64>::new();
    for (&(dc, product), pool) in &pinned {
        let cover = shortest_cover(&network.dcs[dc], product)?;
        for period in 0..network.periods.len() {
            *volumes.entry((dc, period)).or_default() +=
                network.products[product].volume * pool.held(network, cover, period);
        }
    }
    let room = |dc: DcId| largest_level(&network.dcs[dc]).unwrap_or(0.0);
    let overfull = volumes
        .into_iter()
        .filter(|&((dc, _), volume)| exceeds(volume, room(dc)));
    let ((dc, period), volume) = overfull
        .max_by(|one, other| (one.1 - room(one.0.0)).total_cmp(&(other.1 - room(other.0.0))))?;
    Some(format!(
        "{} is short by {}: the stock for what is pinned to it takes a volume of at least {} in {}, and its largest level holds {}",
        network.dcs[dc].id,
        amount(volume - room(dc)),
        amount(volume),
        network.periods[period].id,
        room(dc)
    ))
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
            let allowed = network
                .dcs
                .indices()
                .filter(|&dc| network.may_serve(dc, retailer, product));
            let excuses = allowed.map(|dc| excuse(&network.dcs[dc]));
            if let Some(mut excuses) = excuses.collect::<Option<Vec<_>>>() {
                if excuses.len() < network.dcs.len() {
                    excuses.insert(
                        0,
                        match network.rules.pins.get(&(retailer, product)) {
                            Some(&dc) => format!("it is pinned to {}", network.dcs[dc].id),
                            None => format!(
                                "the rules close {}",
                                counted(network.rules.closed.len(), "DC")
                            ),
                        },
                    );
                }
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
        let lanes = usable(network).filter_map(|dc| dc.outbound[retailer].as_ref());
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
        let covers = usable(network).filter_map(|dc| shortest_cover(dc, product));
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
    let mut rooms: Vec<f64> = usable(network).filter_map(largest_level).collect();
    rooms.sort_by(|one, other| other.total_cmp(one));
    let which = match network.rules.max_dcs {
        Some(most) if most < rooms.len() => format!("with max_dcs = {most} the largest DCs"),
        _ if network.rules.closed.is_empty() => "all DCs".to_owned(),
        _ => "all DCs that may open".to_owned(),
    };
    let room = rooms.iter().take(*network.open_range().end()).sum();
    let mut periods = network.periods.iter().zip(volumes);
    let (period, &volume) = periods.find(|&(_, &volume)| exceeds(volume, room))?;
    Some(format!(
        "DC capacity is short by {}: stock takes a volume of at least {} in {}, and {which} at their largest levels hold {}",
        amount(volume - room),
        amount(volume),
        period.id,
        amount(room)
    ))
}

fn short_of_lanes(network: &Network, weights_due: Vec<f64>) -> Option<String> {
    let lanes = usable(network).flat_map(|dc| dc.inbound.iter().flatten());
    let rate = lanes.map(|lane| lane.tariff.limit()).sum();
    let (period, due, most) = falls_behind(network, weights_due, rate)?;
    Some(format!(
        "a weight of {} must leave the plants by the end of {period}, and the tariffs of their lanes allow {}",
        amount(due),
        amount(most)
    ))
}

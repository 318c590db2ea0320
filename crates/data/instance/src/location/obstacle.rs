//! Cheap proofs that a territory has no plan.

use std::collections::{BTreeMap, BTreeSet};

use super::{Fleet, Lanes, Site, Territory};
use crate::words::{amount, counted};
use crate::{CustomerId, DcId, TOLERANCE, exceeds, within};

pub(crate) fn obstacle(territory: &Territory) -> Option<String> {
    let dcs = territory.dcs.len();
    if let Some(wanted) = territory.open_dcs.filter(|&wanted| wanted > dcs) {
        return Some(format!(
            "open_dcs asks for {wanted} DCs, and the instance has {dcs}"
        ));
    }
    let customers = territory.customers.indices();
    let bound: Vec<_> = customers
        .filter(|&customer| territory.must_serve(customer))
        .collect();
    (bound
        .iter()
        .find_map(|&customer| fits_no_dc(territory, customer)))
    .or_else(|| overfull_with_pins(territory))
    .or_else(|| short_of_capacity(territory, &bound))
    .or_else(|| short_of_vehicles(territory, territory.fleet?))
    .or_else(|| short_of_vehicles_for_pins(territory, territory.fleet?))
    .or_else(|| off_every_route(territory))
}

fn fits_no_dc(territory: &Territory, customer: CustomerId) -> Option<String> {
    let (id, demand) = (
        &territory.customers[customer].id,
        territory.yearly_demand(customer),
    );
    if territory.open_dcs == Some(0) {
        return Some(format!("customer {id} must be served, and open_dcs is 0"));
    }
    if *territory.open_range().end() == 0 {
        return Some(format!(
            "customer {id} must be served, and the rules let no DC open"
        ));
    }
    let mut largest = None::<f64>;
    let dcs = territory.dcs.iter_enumerated();
    for (dc, site) in dcs.filter(|&(dc, _)| territory.may_serve(dc, customer)) {
        // A route may reach a customer by way of others.
        if territory.fleet.is_some()
            || territory
                .lane(Site::Dc(dc), Site::Customer(customer))
                .is_some()
        {
            if within(demand, site.capacity) {
                return None;
            }
            largest = Some(largest.map_or(site.capacity, |other| other.max(site.capacity)));
        }
    }
    let pin = territory.rules.pins.get(&customer);
    Some(match (largest, pin.map(|&dc| &territory.dcs[dc].id)) {
        (None, Some(dc)) => format!("customer {id} is pinned to {dc}, which has no lane to it"),
        (Some(largest), Some(dc)) => format!(
            "customer {id} is pinned to {dc}: its demand is {}, and {dc} takes {largest}",
            amount(demand)
        ),
        (None, None) if !territory.rules.closed.is_empty() => {
            format!("customer {id} must be served, and no DC that may open has a lane to it")
        }
        (None, None) => format!("customer {id} must be served, and no DC has a lane to it"),
        (Some(largest), None) => format!(
            "customer {id} fits no DC: its demand is {}, and the largest capacity within its reach is {largest}",
            amount(demand)
        ),
    })
}

/// The demand that is pinned to each DC that has any.
fn pinned_demand(territory: &Territory) -> BTreeMap<DcId, f64> {
    let mut demands = BTreeMap::new();
    for (&customer, &dc) in &territory.rules.pins {
        *demands.entry(dc).or_default() += territory.customers[customer].demand;
    }
    demands
}

fn overfull_with_pins(territory: &Territory) -> Option<String> {
    pinned_demand(territory)
        .into_iter()
        .find_map(|(dc, demand)| {
            let (site, demand) = (&territory.dcs[dc], territory.days_per_year * demand);
            exceeds(demand, site.capacity).then(|| {
                format!(
                    "{} is short by {}: a demand of {} is pinned to it, and it takes {}",
                    site.id,
                    amount(demand - site.capacity),
                    amount(demand),
                    site.capacity
                )
            })
        })
}

fn short_of_vehicles_for_pins(territory: &Territory, fleet: Fleet) -> Option<String> {
    let (vehicles, most_load) = (fleet.vehicles?, fleet.vehicle_capacity);
    let most_load = most_load * (1.0 + 100.0 * TOLERANCE);
    let demands = pinned_demand(territory).into_values();
    let needed: f64 = demands
        .map(|demand| (demand / most_load).ceil().max(1.0))
        .sum();
    (needed > vehicles as f64).then(|| {
        format!("too few vehicles: the DCs need at least {needed} for the customers pinned to them, and vehicles is {vehicles}")
    })
}

fn short_of_capacity(territory: &Territory, bound: &[CustomerId]) -> Option<String> {
    let demand = bound
        .iter()
        .map(|&customer| territory.yearly_demand(customer))
        .sum();
    let usable = territory.dcs.indices().filter(|&dc| territory.may_open(dc));
    let mut capacities: Vec<_> = usable.map(|dc| territory.dcs[dc].capacity).collect();
    capacities.sort_by(|left, right| right.total_cmp(left));
    // Each DC that serves anybody takes a vehicle of its own.
    let vehicles = territory
        .fleet
        .and_then(|fleet| fleet.vehicles)
        .filter(|&vehicles| vehicles > 0);
    let limits = [
        (territory.open_dcs, "open_dcs"),
        (territory.rules.max_dcs, "max_dcs"),
        (vehicles, "vehicles"),
    ];
    let limits = limits
        .iter()
        .filter_map(|&(limit, key)| Some((limit?, key)));
    let limit = limits.min().filter(|&(limit, _)| limit < capacities.len());
    capacities.truncate(limit.map_or(usize::MAX, |(limit, _)| limit));
    let capacity = capacities.iter().sum();
    exceeds(demand, capacity).then(|| {
        let which = match limit {
            Some((limit, key)) => format!("with {key} = {limit} the largest DCs"),
            None if territory.rules.closed.is_empty() => "all DCs together".to_owned(),
            None => "all DCs that may open".to_owned(),
        };
        format!(
            "DC capacity is short by {}: a demand of {} must be served, and {which} take {}",
            amount(demand - capacity),
            amount(demand),
            amount(capacity)
        )
    })
}

fn short_of_vehicles(territory: &Territory, fleet: Fleet) -> Option<String> {
    let capacity = fleet.vehicle_capacity;
    let customers = || territory.customers.iter();
    if let Some(customer) = customers().find(|customer| !within(customer.demand, capacity)) {
        return Some(format!(
            "customer {} fits no vehicle: its demand is {}, and vehicle_capacity is {capacity}",
            customer.id, customer.demand
        ));
    }
    let vehicles = fleet.vehicles?;
    let demand = customers().map(|customer| customer.demand).sum();
    let carried = capacity * vehicles as f64;
    if vehicles == 0 || exceeds(demand, carried) {
        return Some(format!(
            "too few vehicles: the demand is {}, and {} can carry {}",
            amount(demand),
            counted(vehicles, "vehicle"),
            amount(carried)
        ));
    }
    // A vehicle takes at most `share` of the customers that are above 1 / (share + 1) of it.
    (1..=10).find_map(|share: usize| {
        let large = customers().filter(|customer| exceeds(customer.demand * (share + 1) as f64, capacity)).count();
        (large > share.saturating_mul(vehicles)).then(|| {
            format!(
                "too few vehicles: {large} customers are so large that a vehicle takes at most {share} of them, and vehicles is {vehicles}"
            )
        })
    })
}

fn off_every_route(territory: &Territory) -> Option<String> {
    let (Some(_), Lanes::Listed(costs)) = (territory.fleet, &territory.lanes) else {
        return None;
    };
    let outward = reached(territory, costs.keys().copied());
    let homeward = reached(territory, costs.keys().map(|&(from, to)| (to, from)));
    territory
        .customers
        .iter_enumerated()
        .find_map(|(customer, site)| {
            let way = match Site::Customer(customer) {
                stop if !outward.contains(&stop) => "to it from a DC",
                stop if !homeward.contains(&stop) => "from it back to a DC",
                _ => return None,
            };
            Some(format!(
                "no route can visit customer {}: no lanes lead {way}",
                site.id
            ))
        })
}

/// The sites that these lanes lead to from any DC that may open.
fn reached(territory: &Territory, lanes: impl Iterator<Item = (Site, Site)>) -> BTreeSet<Site> {
    let mut next = BTreeMap::<_, Vec<_>>::new();
    for (from, to) in lanes {
        next.entry(from).or_default().push(to);
    }
    let usable = territory.dcs.indices().filter(|&dc| territory.may_open(dc));
    let mut waiting: Vec<_> = usable.map(Site::Dc).collect();
    let mut reached = BTreeSet::new();
    while let Some(site) = waiting.pop() {
        reached.insert(site);
        waiting.extend(next.remove(&site).unwrap_or_default());
    }
    reached
}

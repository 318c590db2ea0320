//! The order of the numbers in each benchmark format.

use std::collections::BTreeMap;

use super::numbers::{Numbers, Read};
use crate::location::{
    Customer, Dc, Distance, Fleet, LaneCost, Lanes, Model, Place, Site, Territory,
};
use crate::table::Range;
use crate::{CustomerId, DcId, Fault};

type Costs = BTreeMap<(Site, Site), f64>;

/// All demands, then the costs DC by DC.
pub(super) fn holmberg(numbers: &mut Numbers) -> Read<Territory> {
    let (mut territory, customers) = warehouses(numbers, true)?;
    if let [false, true] = line_breaks(numbers, &territory, customers) {
        return Err(other_layout(numbers, "orlib-cap"));
    }
    for _ in 0..customers {
        add_customer(numbers, &mut territory)?;
    }
    let mut costs = Costs::new();
    for dc in territory.dcs.indices() {
        for customer in territory.customers.indices() {
            add_cost(numbers, &mut costs, dc, customer)?;
        }
    }
    territory.lanes = Lanes::Listed(costs);
    Ok(territory)
}

pub(super) fn orlib_cap(numbers: &mut Numbers) -> Read<Territory> {
    orlib(numbers, true)
}

pub(super) fn orlib_uncap(numbers: &mut Numbers) -> Read<Territory> {
    orlib(numbers, false)
}

/// Customer by customer, its demand and then its costs.
fn orlib(numbers: &mut Numbers, capacitated: bool) -> Read<Territory> {
    let (mut territory, customers) = warehouses(numbers, capacitated)?;
    if let [true, false] = line_breaks(numbers, &territory, customers) {
        return Err(other_layout(numbers, "holmberg"));
    }
    let mut costs = Costs::new();
    for _ in 0..customers {
        let customer = add_customer(numbers, &mut territory)?;
        for dc in territory.dcs.indices() {
            add_cost(numbers, &mut costs, dc, customer)?;
        }
    }
    territory.lanes = Lanes::Listed(costs);
    Ok(territory)
}

/// The start that Holmberg's and OR-Library's files share, and their number of customers.
fn warehouses(numbers: &mut Numbers, capacitated: bool) -> Read<(Territory, usize)> {
    let (dcs, customers) = (numbers.count("DCs")?, numbers.count("customers")?);
    let mut territory = Territory::new(Model::FacilityLocation, Lanes::Listed(Costs::new()));
    territory.lane_cost = LaneCost::PerCustomer;
    for number in 1..=dcs {
        let mut dc = Dc::numbered(number);
        if capacitated {
            dc.capacity = numbers.amount(format_args!("the capacity of DC {number}"))?;
        } else {
            // OR-Library's largest files have the word "capacity" here.
            numbers.word(format_args!("the capacity of DC {number}"))?;
        }
        dc.fixed_cost = numbers.amount(format_args!("the fixed cost of DC {number}"))?;
        territory.dcs.push(dc);
    }
    Ok((territory, customers))
}

/// Whether the lines break as in a Holmberg file, and as in an OR-Library file. The two hold
/// equally many numbers, so nothing else tells them apart.
fn line_breaks(numbers: &Numbers, territory: &Territory, customers: usize) -> [bool; 2] {
    let dcs = territory.dcs.len();
    [
        numbers.start_lines(customers, dcs, customers),
        numbers.start_lines(0, customers, dcs + 1),
    ]
}

fn other_layout(numbers: &Numbers, format: &str) -> Box<Fault> {
    let fault = numbers.refuse_next(format!("starts lines that break as in the {format} format"));
    Box::new(fault.remedy(format!(
        "import it as {format}; if it is not, put all numbers on one line"
    )))
}

fn add_customer(numbers: &mut Numbers, territory: &mut Territory) -> Read<CustomerId> {
    let number = territory.customers.len() + 1;
    let demand = numbers.amount(format_args!("the demand of customer {number}"))?;
    Ok(territory.customers.push(Customer {
        demand,
        ..Customer::numbered(number)
    }))
}

fn add_cost(numbers: &mut Numbers, costs: &mut Costs, dc: DcId, customer: CustomerId) -> Read<()> {
    let (from, to) = (dc.index() + 1, customer.index() + 1);
    let cost = numbers.amount(format_args!("the cost from DC {from} to customer {to}"))?;
    costs.insert((Site::Dc(dc), Site::Customer(customer)), cost);
    Ok(())
}

fn place(numbers: &mut Numbers, noun: &str, number: usize) -> Read<Option<Place>> {
    let x = numbers.number(Range::Any, format_args!("x of {noun} {number}"))?;
    let y = numbers.number(Range::Any, format_args!("y of {noun} {number}"))?;
    Ok(Some(Place::Plane { x, y }))
}

pub(super) fn orlib_pmedcap(numbers: &mut Numbers) -> Read<Territory> {
    numbers.amount(format_args!("the problem's number"))?;
    numbers.amount(format_args!("the best known value"))?;
    let points = numbers.count("points")?;
    let lanes = Lanes::Measured {
        distance: Distance::EuclideanFloor,
        scale: 1.0,
    };
    let mut territory = Territory::new(Model::FacilityLocation, lanes);
    territory.lane_cost = LaneCost::PerCustomer;
    territory.open_dcs = Some(numbers.whole(1, points, format_args!("the number of medians"))?);
    let capacity = numbers.amount(format_args!("the capacity of a median"))?;
    for number in 1..=points {
        numbers.whole(0, points, format_args!("the id of point {number}"))?;
        let place = place(numbers, "point", number)?;
        let customer = add_customer(numbers, &mut territory)?;
        territory.customers[customer].place = place;
        territory.dcs.push(Dc {
            place,
            capacity,
            ..Dc::numbered(number)
        });
    }
    Ok(territory)
}

pub(super) fn prodhon(numbers: &mut Numbers) -> Read<Territory> {
    let (customers, dcs) = (numbers.count("customers")?, numbers.count("depots")?);
    let mut territory = Territory::new(Model::LocationRouting, Lanes::Listed(Costs::new()));
    for number in 1..=dcs {
        let place = place(numbers, "depot", number)?;
        territory.dcs.push(Dc {
            place,
            ..Dc::numbered(number)
        });
    }
    let places = (1..=customers).map(|number| place(numbers, "customer", number));
    let places = places.collect::<Read<Vec<_>>>()?;
    let mut fleet = Fleet::new(numbers.amount(format_args!("the capacity of a vehicle"))?);
    for (number, dc) in (1..).zip(&mut territory.dcs) {
        dc.capacity = numbers.amount(format_args!("the capacity of depot {number}"))?;
    }
    for place in places {
        let customer = add_customer(numbers, &mut territory)?;
        territory.customers[customer].place = place;
    }
    for (number, dc) in (1..).zip(&mut territory.dcs) {
        dc.fixed_cost = numbers.amount(format_args!("the opening cost of depot {number}"))?;
    }
    fleet.route_cost = numbers.amount(format_args!("the cost of a route"))?;
    territory.fleet = Some(fleet);
    territory.lanes = match numbers.whole(0, 1, format_args!("the flag for real distances"))? {
        0 => Lanes::Measured {
            distance: Distance::EuclideanCeil,
            scale: 100.0,
        },
        _ => Lanes::Measured {
            distance: Distance::Euclidean,
            scale: 1.0,
        },
    };
    Ok(territory)
}

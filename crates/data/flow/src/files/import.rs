//! Instances from the formats of public benchmarks.

use std::path::Path;

use index_vec::index_vec;
use instance::toolkit::{Numbers, read_numbers};
use instance::{Code, CustomerId, Fault, Faults, ImportOptions, ProductId};

use crate::data::StatedLane;
use crate::{Customer, Demand, Destination, Level, ModeId, Network, Site, SiteId, Supply};

const FERNANDES: &str = "fernandes";
const ORLIB_SPLIT: &str = "orlib-split";
pub const IMPORTS: &[&str] = &[FERNANDES, ORLIB_SPLIT];

type Read<T> = Result<T, Box<Fault>>;

/// Reads one file, whose name the instance takes. `None` unless the format is one of [`IMPORTS`].
pub fn import(
    format: &str,
    path: &Path,
    options: &ImportOptions,
) -> Option<Result<Network, Faults>> {
    let layout = match format {
        FERNANDES => fernandes,
        ORLIB_SPLIT => orlib_split,
        _ => return None,
    };
    let (file, mut faults) = (
        path.file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
        Faults::new(path),
    );
    if let Some(model) = options.model {
        let fault = Fault::new(
            Code::BadSetting,
            &file,
            format!("format {format} has no data for model {model}"),
        );
        faults.add(fault.remedy("leave the model out, and it becomes a flow instance"));
    }
    let network =
        read_numbers(path, &file, format, layout, &mut faults).map(|mut network: Network| {
            network.name = path
                .file_stem()
                .map(|stem| stem.to_string_lossy().into_owned());
            network
                .stated_lanes
                .sort_by_key(|lane| (lane.from, lane.to));
            network.lanes = network
                .stated_lanes
                .iter()
                .map(|lane| lane.lane(None, None))
                .collect();
            network
        });
    Some(faults.conclude(network))
}

/// Two tiers with capacities and fixed costs, and rates per unit.
fn fernandes(numbers: &mut Numbers) -> Read<Network> {
    let (plants, dcs, customers) = (
        numbers.count("plants")?,
        numbers.count("DCs")?,
        numbers.count("customers")?,
    );
    let mut network = Network::empty();
    for _ in 0..customers {
        add_customer(&mut network, numbers)?;
    }
    add_sites(&mut network, numbers, plants, true)?;
    for (plant, dc) in (0..plants).flat_map(|plant| (0..dcs).map(move |dc| (plant, dc))) {
        let rate = numbers.amount(format_args!(
            "the rate from plant {} to DC {}",
            plant + 1,
            dc + 1
        ))?;
        add_lane(
            &mut network,
            plant,
            Destination::Dc(SiteId::new(plants + dc)),
            rate,
        );
    }
    add_sites(&mut network, numbers, dcs, false)?;
    for (dc, customer) in (0..dcs).flat_map(|dc| (0..customers).map(move |customer| (dc, customer)))
    {
        let rate = numbers.amount(format_args!(
            "the rate from DC {} to customer {}",
            dc + 1,
            customer + 1
        ))?;
        add_lane(
            &mut network,
            plants + dc,
            Destination::Customer(CustomerId::new(customer)),
            rate,
        );
    }
    Ok(network)
}

/// The warehouses become DCs behind one free plant, so that rules can count them. The file's costs
/// are for a customer's whole demand.
fn orlib_split(numbers: &mut Numbers) -> Read<Network> {
    let (dcs, customers) = (numbers.count("DCs")?, numbers.count("customers")?);
    let mut network = Network::empty();
    network
        .sites
        .push(site("Supply".to_owned(), true, f64::INFINITY, 0.0));
    add_sites(&mut network, numbers, dcs, false)?;
    (1..=dcs).for_each(|dc| add_lane(&mut network, 0, Destination::Dc(SiteId::new(dc)), 0.0));
    for number in 1..=customers {
        let (customer, quantity) = add_customer(&mut network, numbers)?;
        for dc in 1..=dcs {
            let cost = numbers.amount(format_args!("the cost of customer {number} at DC {dc}"))?;
            add_lane(
                &mut network,
                dc,
                Destination::Customer(customer),
                if quantity > 0.0 { cost / quantity } else { 0.0 },
            );
        }
    }
    Ok(network)
}

fn site(id: String, is_plant: bool, capacity: f64, fixed_cost: f64) -> Site {
    Site {
        id,
        is_plant,
        group: None,
        position: None,
        closing_cost: 0.0,
        levels: Level::only(capacity, fixed_cost, 0.0),
        supply: index_vec![Some(Supply::FREE)],
    }
}

fn add_sites(
    network: &mut Network,
    numbers: &mut Numbers,
    count: usize,
    are_plants: bool,
) -> Read<()> {
    let (noun, prefix) = if are_plants {
        ("plant", "P")
    } else {
        ("DC", "D")
    };
    for number in 1..=count {
        let capacity = numbers.amount(format_args!("the capacity of {noun} {number}"))?;
        let fixed_cost = numbers.amount(format_args!("the fixed cost of {noun} {number}"))?;
        network.sites.push(site(
            format!("{prefix}{number}"),
            are_plants,
            capacity,
            fixed_cost,
        ));
    }
    Ok(())
}

/// Gives its demand too.
fn add_customer(network: &mut Network, numbers: &mut Numbers) -> Read<(CustomerId, f64)> {
    let number = network.customers.len() + 1;
    let quantity = numbers.amount(format_args!("the demand of customer {number}"))?;
    let customer = network.customers.push(Customer {
        id: format!("C{number}"),
        group: None,
        position: None,
    });
    network.demands.extend((quantity > 0.0).then(|| Demand {
        customer,
        product: ProductId::new(0),
        quantity,
        lost_sale_cost: None,
    }));
    Ok((customer, quantity))
}

fn add_lane(network: &mut Network, from: usize, to: Destination, rate: f64) {
    network.stated_lanes.push(StatedLane {
        rate: Some(rate),
        ..StatedLane::blank(SiteId::new(from), to, ModeId::new(0))
    });
}

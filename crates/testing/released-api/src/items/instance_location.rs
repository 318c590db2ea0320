//! The public items of `instance`: location.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::str::FromStr;

use index_vec::IndexVec;
use instance::location::{
    Customer, Dc, Distance, Fleet, LaneCost, Lanes, Model, Place, Scenario, Site, Territory,
};
use instance::{CustomerId, DcId, Position, Rules, ScenarioId};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{AutoTraits, is};

fn customer(
    id: String,
    place: Option<Place>,
    demand: f64,
    variance: f64,
    price: f64,
    lost_sale_cost: Option<f64>,
    shortage_cost: f64,
) -> Customer {
    Customer {
        id,
        place,
        demand,
        variance,
        price,
        lost_sale_cost,
        shortage_cost,
    }
}

implements!(Customer: Clone + Debug + Default + PartialEq + AutoTraits);

fn dc(
    id: String,
    place: Option<Place>,
    fixed_cost: f64,
    capacity: f64,
    order_cost: f64,
    shipment_cost: f64,
    inbound_rate: f64,
    holding_cost: f64,
    lead_time: f64,
    lead_time_variance: f64,
    yields: [f64; 2],
    mode_rates: [f64; 2],
    penalty: f64,
) -> Dc {
    Dc {
        id,
        place,
        fixed_cost,
        capacity,
        order_cost,
        shipment_cost,
        inbound_rate,
        holding_cost,
        lead_time,
        lead_time_variance,
        yields,
        mode_rates,
        penalty,
    }
}

implements!(Dc: Clone + Debug + PartialEq + Default + AutoTraits);

fn distance(value: Distance) {
    match value {
        Distance::GreatCircleMiles
        | Distance::GreatCircleKm
        | Distance::Euclidean
        | Distance::EuclideanCeil
        | Distance::EuclideanFloor => {}
    }
}

implements!(Distance: Clone + Copy + Debug + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn fleet(
    vehicle_capacity: f64,
    vehicles: Option<usize>,
    route_cost: f64,
    trips_per_year: f64,
    backorder_share: f64,
) -> Fleet {
    Fleet {
        vehicle_capacity,
        vehicles,
        route_cost,
        trips_per_year,
        backorder_share,
    }
}

fn fleet_new(vehicle_capacity: f64) -> Fleet {
    Fleet::new(vehicle_capacity)
}

implements!(Fleet: Clone + Copy + Debug + PartialEq + AutoTraits);

fn lane_cost(value: LaneCost) {
    match value {
        LaneCost::PerUnit | LaneCost::PerCustomer => {}
    }
}

implements!(LaneCost: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn lanes(value: Lanes) {
    match value {
        Lanes::Listed(field) => is::<BTreeMap<(Site, Site), f64>>(field),
        Lanes::Measured { distance, scale } => is::<(Distance, f64)>((distance, scale)),
    }
}

implements!(Lanes: Clone + Debug + PartialEq + AutoTraits);

fn model(value: Model) {
    match value {
        Model::FacilityLocation
        | Model::RandomYield
        | Model::Disruption
        | Model::LeadTime
        | Model::LocationRouting => {}
    }
}

implements!(Model: Clone + Copy + Debug + PartialEq + Eq + Display + FromStr + Serialize + DeserializeOwned + AutoTraits);

fn place(value: Place) {
    match value {
        Place::Globe(field) => is::<Position>(field),
        Place::Plane { x, y } => is::<(f64, f64)>((x, y)),
    }
}

implements!(Place: Clone + Copy + Debug + PartialEq + AutoTraits);

fn scenario(id: String, probability: f64, lost: IndexVec<DcId, f64>) -> Scenario {
    Scenario {
        id,
        probability,
        lost,
    }
}

implements!(Scenario: Clone + Debug + PartialEq + AutoTraits);

fn site(value: Site) {
    match value {
        Site::Dc(field) => is::<DcId>(field),
        Site::Customer(field) => is::<CustomerId>(field),
    }
}

implements!(Site: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);

fn territory(
    name: Option<String>,
    model: Model,
    customers: IndexVec<CustomerId, Customer>,
    dcs: IndexVec<DcId, Dc>,
    scenarios: IndexVec<ScenarioId, Scenario>,
    lanes: Lanes,
    lane_cost: LaneCost,
    safety_factor: f64,
    transport_weight: f64,
    inventory_weight: f64,
    days_per_year: f64,
    open_dcs: Option<usize>,
    fleet: Option<Fleet>,
    rules: Rules<CustomerId>,
) -> Territory {
    Territory {
        name,
        model,
        customers,
        dcs,
        scenarios,
        lanes,
        lane_cost,
        safety_factor,
        transport_weight,
        inventory_weight,
        days_per_year,
        open_dcs,
        fleet,
        rules,
    }
}

fn territory_new(model: Model, lanes: Lanes) -> Territory {
    Territory::new(model, lanes)
}

fn territory_lane(this: &Territory, from: Site, to: Site) -> Option<f64> {
    Territory::lane(this, from, to)
}

fn territory_id(this: &Territory, site: Site) -> &str {
    Territory::id(this, site)
}

fn territory_yearly_demand(this: &Territory, customer: CustomerId) -> f64 {
    Territory::yearly_demand(this, customer)
}

fn territory_must_serve(this: &Territory, customer: CustomerId) -> bool {
    Territory::must_serve(this, customer)
}

fn territory_must_open(this: &Territory, dc: DcId) -> bool {
    Territory::must_open(this, dc)
}

fn territory_may_open(this: &Territory, dc: DcId) -> bool {
    Territory::may_open(this, dc)
}

fn territory_may_serve(this: &Territory, dc: DcId, customer: CustomerId) -> bool {
    Territory::may_serve(this, dc, customer)
}

fn territory_open_range(this: &Territory) -> RangeInclusive<usize> {
    Territory::open_range(this)
}

fn territory_exact_open_count(this: &Territory) -> Option<usize> {
    Territory::exact_open_count(this)
}

implements!(Territory: Clone + Debug + PartialEq + AutoTraits);
